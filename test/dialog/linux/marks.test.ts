import { expect, test } from "vitest";
import { readable } from "../../../src/core/terminal-codes.js";
import { SHELLS, shellConsole } from "../../rigs/shell-console.js";
import { workspace } from "../../rigs/workspace.js";

test.each(Object.entries(SHELLS))("the user sees the output of %s, and the log its marks too", async (_, program) => {
  const line = await shellConsole(workspace(), program, { fromTarget: (text) => [...text], env: { PS1: "me# " } });
  const shell = await line.logIn();
  await shell.run("printf '[%s]\\n' build error:1; printf 'open ['", line.wait);
  await shell.run("printf '[    5.000000] probed\\r\\n'", line.wait);
  await shell.release();
  await line.session.expect(["me# "], { ...line.wait, awaited: "the prompt" });
  const shown = readable(line.shown()).replace(/\n+/g, "\n");
  expect(shown.slice(shown.indexOf("[build]"))).toBe("[build]\n[error:1]\nopen [\n[    5.000000] probed\nme# ");
  expect(line.screen()).toMatch(/open \[\[\w{5}:0\]/);
});

test("what may have begun a mark is shown when the command is given up, and a tail has no marks", async () => {
  const line = await shellConsole(workspace(), SHELLS.busybox);
  const shell = await line.logIn();
  const stop = new AbortController();
  line.session.watch(["wait [ab"], () => stop.abort(new Error("enough")));
  const waiting = shell.run("printf 'wait [%s' ab; sleep 9999", { signal: stop.signal });
  await expect(waiting).rejects.toThrow("enough");
  expect(line.shown()).toContain("wait [ab");
  expect(line.session.tail()).toContain("wait [ab");
  expect(line.session.tail()).not.toMatch(/\[\w{5}(:0)?\]/);
});

test("a boot that reaches no shell does not quote the marks of the one before", async () => {
  const line = await shellConsole(workspace(), SHELLS.dash);
  await (await line.logIn()).run("echo before", line.wait);
  await expect(line.logIn({ timeoutMs: 1 })).rejects.toMatchObject({ tail: expect.stringMatching(/^[#$\s]*before$/) });
});
