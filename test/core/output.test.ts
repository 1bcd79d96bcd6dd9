import { expect, onTestFinished, test, vi } from "vitest";
import { byLines, LastWords, Tail } from "../../src/core/output.js";

test("lines come whole, even if a chunk ends inside a character", () => {
  const lines: string[] = [];
  const add = byLines((line) => lines.push(line));
  for (const byte of Buffer.from("žluť\n\nb\nunended")) add(Buffer.of(byte));
  expect(lines).toEqual(["žluť", "", "b"]);
});

test("a tail has the last ten lines", () => {
  const tail = new Tail();
  for (let i = 1; i <= 5000; i++) tail.add(Buffer.from(`${i}\n`));
  expect(tail.lines).toMatch(/^4991\n[\d\n]*\n5000$/);
});

test("a line is shown when the next comes or after a moment, unless an error takes it", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const shown: string[] = [];
  const words = new LastWords((line) => shown.push(line));
  for (const line of ["banner", "touch the key\r"]) words.add(line);
  expect(shown).toEqual(["banner"]);
  vi.runAllTimers();
  expect(shown).toEqual(["banner", "touch the key"]);
  for (const line of ["denied", ""]) words.add(line);
  expect(words.take()).toBe("denied");
  words.flush();
  vi.runAllTimers();
  expect(shown).toHaveLength(2);
});
