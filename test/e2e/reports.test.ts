import { expect, test } from "vitest";
import { xpath } from "../report/sample.js";
import { workspace } from "../rigs/workspace.js";

const REPORTS = ["--log=l", "--timestamps", "--junit=j", "--html=h", "--events=e", "--timings"];
const waitingOn = (command: string) => ["/dev/null", `--remote-cmd=${command}`, "--exiton=never", ...REPORTS];

test("a failed run is in every report, with the messages from before the options were known", async () => {
  const ws = workspace({ ".novaboot.json": "{}" });
  const { status, stderr } = await ws.run(waitingOn("printf '\\033[1mhello\\033[0m <b>'"));
  expect([status, stderr]).toEqual([1, expect.stringContaining("Timings:")]);
  expect(ws.read("l")).toMatch(/^\[ *\d+\.\d{3}\] hello <b>\n$/);
  expect(await xpath(ws, "j", "string(//failure/../system-out)")).toBe("hello <b>");
  expect(ws.read("h")).toContain("hello</span> &lt;b&gt;");
  expect(ws.read("e")).toMatch(/^\{"type":"header".*"text":"Read .*"type":"end","status":1,[^\n]*\n$/s);
});

test("the reports are whole after a timeout", async () => {
  const ws = workspace();
  expect(await ws.run([...waitingOn("cat"), "--exiton-timeout=0.1"])).toMatchObject({ status: 124 });
  expect(await xpath(ws, "j", "string(//failure/@type)")).toBe("timeout");
  expect(ws.read("h")).toMatch(/<title>Timed out.*<\/html>\n$/s);
});

test("a report that cannot be opened stops the run before it starts; a full disk fails it afterwards", async () => {
  const ws = workspace();
  const run = (option: string) => ws.run(["/dev/null", "--remote-cmd=touch ran; echo done", "--exiton=done", option]);
  expect([(await run("--html=.")).status, ws.exists("ran")]).toEqual([2, false]);
  expect(await run("--html=/dev/full")).toMatchObject({
    status: 125,
    stderr: expect.stringContaining("cannot write the HTML report /dev/full: no space left on device"),
  });
});

test.each(["s --log=s", "s --junit=./k", "--html myos", "--log s"])("%s costs no script or module", async (words) => {
  const files = { s: "load k\n", k: "kernel", myos: "#!/usr/bin/env novaboot\nload k\n" };
  const ws = workspace(files);
  const { status, stderr } = await ws.run([...words.split(" "), "--gen-only"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("would overwrite")]);
  expect(Object.keys(files).map(ws.read)).toEqual(Object.values(files));
});

test.each(["--attach", "--no-script"])("with %s an old log is replaced even if it reads like a script", async (how) => {
  const ws = workspace({ log: "TEMP=20\n" });
  const { status } = await ws.run([how, "--remote-cmd=echo TEMP=21; cat", "--exiton=21", "--log=log"]);
  expect([status, ws.read("log")]).toEqual([0, expect.stringContaining("TEMP=21")]);
});

test("a lab server that cannot be reached is in the report, in place of the last run", async () => {
  const ws = workspace({ "bin/ssh": "#!/bin/sh\nexit 255\n", j: "<passed/>" });
  const env = { PATH: `${ws.path("bin")}:${ws.env.PATH}` };
  expect(await ws.run(["/dev/null", "--ssh=board@lab.invalid", "--junit=j"], { env })).toMatchObject({ status: 125 });
  expect(await xpath(ws, "j", "string(//error/@type)")).toBe("lab");
});
