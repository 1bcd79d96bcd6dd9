import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { z } from "zod";
import { readEventLog } from "../../src/report/event-log/read.js";
import { header, storedEvent } from "../../src/report/event-log/schema.js";
import { mergeReports } from "../../src/report/merge.js";
import { newContext } from "../../src/system/context.js";
import { ROOT } from "../rigs/paths.js";
import { workspace } from "../rigs/workspace.js";
import { FAILED_RUN, FAILURE, ORIGIN, shortRun, tell, xpath } from "./sample.js";

const SCHEMA = join(ROOT, "config/events.schema.json");
/** Written by release 1.0.0. Never change it: it stands for the logs that users have kept. */
const STORED = join(ROOT, "test/stored/events-v1.jsonl");
const stored = readFileSync(STORED, "utf8");

async function storyIn(path: string) {
  const story = [];
  for await (const { at, event } of readEventLog(newContext(), path))
    story.push([Math.round(at - ORIGIN) / 1000, event]);
  return story.slice(1);
}

test("the published schema is the one that we read by (vitest -u writes it)", async () => {
  const line = z.union([header, storedEvent]).meta({ title: "One line of a novaboot event log" });
  await expect(`${JSON.stringify(z.toJSONSchema(line, { io: "input" }), null, 2)}\n`).toMatchFileSnapshot(SCHEMA);
});

test("every line that we write, or once wrote, fits the published schema", () => {
  const ws = workspace();
  tell(ws, FAILED_RUN, { events: "e" });
  const valid = new Ajv({ validateFormats: false }).compile(JSON.parse(readFileSync(SCHEMA, "utf8")));
  const lines = (ws.read("e") + stored).trimEnd().split("\n");
  expect(lines.filter((line) => !valid(JSON.parse(line)))).toEqual([]);
  expect(valid({ t: 0, type: "end" })).toBe(false);
});

test("a log of format version 1 opens whole", async () => {
  expect(await storyIn(STORED)).toEqual(FAILED_RUN);
});

test.each([
  ["CRLF, a BOM and blank lines", `\ufeff${stored.replaceAll("\n", "\r\n\r\n")}`],
  ["UTF-16", Buffer.from(`\ufeff${stored}`, "utf16le")],
  ["its time in another zone", stored.replace("12:00:00.000Z", "17:30:00+05:30")],
  ["no last newline", stored.trimEnd()],
  ["types and fields of a later release", stored.replace('\n{"t":0,', '\n{"t":0,"type":"new"}\n{"new":1,"t":0,')],
])("a log with %s reads like a clean one", async (_, content) => {
  expect(await storyIn(workspace({ e: content }).path("e"))).toEqual(FAILED_RUN);
});

test.each([
  ["", "is empty", undefined],
  ["hello\n", "not the header of an event log", 1],
  [stored.replace('"version":1', '"version":2'), "has format version 2", 1],
  [stored.replace("\n", "\n{oops\n"), "not an event in JSON", 2],
  [stored.replace('"level":"info"', '"level":7'), "bad level in the note line", 2],
])("a bad log is refused, and an older report stays (%#)", async (content, message, line) => {
  const ws = workspace({ e: content, "old.xml": "old" });
  const files = { junit: ws.path("old.xml"), html: ws.path("new.html") };
  const error = await mergeReports(newContext(), [{ path: ws.path("e") }], files).catch((error) => error);
  expect([error.kind, error.message, error.place?.line]).toEqual(["usage", expect.stringContaining(message), line]);
  expect([ws.list(), ws.read("old.xml")]).toEqual([["e", "old.xml"], "old"]);
});

test("a log that is cut off anywhere after its header never passes", async () => {
  const ws = workspace();
  tell(ws, shortRun("os"), { events: "whole" });
  const whole = ws.read("whole");
  for (let length = whole.indexOf("\n"); length < whole.length - 1; length += 7) {
    const runs = await mergeReports(newContext(), [{ path: ws.write("cut", whole.slice(0, length)) }], {});
    expect(runs.map((run) => run.failure?.message)).toEqual([expect.stringContaining("is cut off")]);
  }
});

test("a merge tells a flaky pass, a failed test and a lab fault apart, and so does the merged log", async () => {
  const ws = workspace();
  tell(ws, shortRun("a", FAILURE), { events: "a1" });
  tell(ws, shortRun("a"), { events: "a2" });
  const logs = [
    { path: ws.path("a1") },
    { path: STORED },
    { path: ws.path("a2"), attempt: 2 },
    { path: ws.path("never-written"), name: "c", verdict: { status: 125, failure: { kind: "lab", message: "busy" } } },
  ] as const;
  await mergeReports(newContext(), logs, { junit: ws.path("j.xml"), events: ws.path("all") });
  const suites = "concat(//flakyFailure/../../@name, '|', //failure/../../@name, '|', //error/../../@name)";
  expect(await xpath(ws, "j.xml", suites)).toBe("a|myos on board1|c");
  expect(await xpath(ws, "j.xml", "concat(count(//testsuite), /*/@failures, /*/@errors)")).toBe("311");
  await mergeReports(newContext(), [{ path: ws.path("all") }], { junit: ws.path("again.xml") });
  expect(await xpath(ws, "again.xml", suites)).toBe("a|myos on board1|c");
});

test("novaboot-test report merges logs, also joined ones, and never overwrites one", async () => {
  const ws = workspace({ one: stored.replace('"input"', '"novel"'), two: stored + stored });
  const merged = await ws.exec(["novaboot-test", "report", "one", "two", "--junit=j.xml"]);
  expect(merged).toMatchObject({ status: 0, stderr: expect.stringMatching(/warning: one:11: .* such as novel/) });
  expect(await xpath(ws, "j.xml", "count(//testsuite[@failures=1])")).toBe("3");
  const { status, stderr } = await ws.exec(["novaboot-test", "report", "one", "two", "--events", "two"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("would overwrite the event log two")]);
  expect(ws.read("two")).toBe(stored + stored);
});
