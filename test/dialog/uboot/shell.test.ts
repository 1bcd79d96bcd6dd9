// Against Debian's U-Boot, on one board for all tests.
import { once } from "node:events";
import { connect } from "node:net";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { loadAndBoot } from "../../../src/board/uboot/load.js";
import { Feed } from "../../../src/core/feed.js";
import { expandingWord, setVariable } from "../../../src/core/hush.js";
import { reachPrompt } from "../../../src/dialog/uboot/prompt.js";
import type { UbootShell } from "../../../src/dialog/uboot/shell.js";
import { Session } from "../../../src/expect/session.js";
import { inspectImage } from "../../../src/image/inspect.js";
import { ubootBoard } from "../../rigs/uboot-board.js";
import { moduleOf, planOf } from "../../rigs/uboot-entry.js";
import { Workspace } from "../../rigs/workspace.js";

const ws = new Workspace();
const context = ws.context();
let uboot: UbootShell;

beforeAll(async () => {
  const board = await ubootBoard(ws, { serial: "unix" });
  const socket = connect(board.serial).on("error", () => undefined);
  ws.scope.defer(() => socket.destroy());
  await once(socket, "connect");
  const feed = new Feed();
  feed.follow(socket);
  const session = new Session({ name: "board", feed, write: async (data) => void socket.write(data) }, context.events);
  uboot = await reachPrompt(context, session, { ubootTimeout: 600_000 }, { wasReset: false });
});
afterAll(ws.close);

/** `printenv` cuts long values, so they are read from memory. */
async function variable(name: string) {
  const dump = await uboot.run(`env export -t 41000000 ${name}; md.b 41000000 $filesize`);
  const bytes = dump.split("\n").map((line) => line.slice(10, 57).replaceAll(" ", ""));
  const text = Buffer.from(bytes.join(""), "hex").toString();
  return text.slice(name.length + 1, text.lastIndexOf("\n")).replaceAll("\\\\", "\\");
}

const awkward = (maxLength: number, ...more: string[]) =>
  fc.string({ unit: fc.constantFrom(..."ab ;#&|'\"\\$(){}<>*?[=", ...more), minLength: 1, maxLength, size: "max" });

test("commands give their output and status", async () => {
  expect(await uboot.run("echo one; echo two;")).toBe("one\ntwo\n");
  expect(await uboot.run("echo -n '=> '")).toBe("=> ");
  expect(await uboot.run("echo a # remark")).toBe("a\n");
  expect(await uboot.run("if itest 1 > 0; then\n\n  echo y\nfi")).toBe("y\n");
  expect(await uboot.run("mw.b 41000000 0 4; crc32 41000000 4")).toMatch(/==> 2144df1c\n$/);
  expect(await uboot.tryRun("false")).toEqual({ status: 1, output: "" });
  expect(await uboot.tryRun("echo a | b")).toEqual({ status: 1, output: "syntax error\n" });
  await uboot.run("true");
  expect(await uboot.tryRun("echo a | b # remark")).toEqual({ status: 1, output: "syntax error\n" });
  await expect(uboot.run("nope")).rejects.toMatchObject({ programStatus: 1, tail: expect.stringContaining("Unknown") });
  await expect(uboot.run(" ")).rejects.toThrow("empty command");
  await expect(uboot.run(["echo", "a\nreset"])).rejects.toThrow("control character 0x0a");
});

test("the shell is usable after a timeout", async () => {
  await expect(uboot.run("echo 'open", { timeout: 50 })).rejects.toThrow();
  expect(await uboot.run("echo next")).toBe("next\n");
  await expect(uboot.run("sleep 9999", { timeout: 200 })).rejects.toThrow();
  expect(await uboot.run("echo last")).toBe("last\n");
});

test("words arrive as written", async () => {
  for (const word of fc.sample(awkward(30, "${x}"), 20))
    expect(await uboot.run(["echo", "=", word])).toBe(`= ${word}\n`);
});

test("a line longer than the input buffer runs whole", async () => {
  const word = "it's \\ ${x};".repeat(50);
  await uboot.run(["setenv", "long", word]);
  expect(await variable("long")).toBe(word);
});

test("values of any length arrive as written, but for variables", async () => {
  await uboot.run("setenv x X");
  const values = [...fc.sample(awkward(20, "${x}"), 12), ...fc.sample(awkward(400, "${x}"), 3), "'\\".repeat(60)];
  for (const value of values) {
    for (const command of setVariable("v", value)) await uboot.run(command);
    expect(await variable("v")).toBe(value.replaceAll("${x}", "X").replace(/\$\{[ab]+\}/g, ""));
  }
  expect(await uboot.run(`echo \${x} ${expandingWord("it's a\\b", "${x}")}`)).toBe("X it's a\\b\n");
});

test("loady brings a file over the serial line", async () => {
  const data = Buffer.from(Array.from({ length: 2500 }, (_, i) => (i > 2490 ? 0x1a : i * 7)));
  const path = ws.write("small", data);
  const settings = { ubootLoad: "loady", ubootCmd: "", ubootAddr: { kernel: "0x4C000000" } } as const;
  await loadAndBoot(context, uboot, planOf([{ ...moduleOf("small", inspectImage(path)), path }], settings));
  expect(await uboot.run("crc32 4C000000 $filesize")).toContain(crc32(data).toString(16));
});
