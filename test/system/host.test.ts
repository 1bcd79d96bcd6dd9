import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { LabError } from "../../src/core/errors.js";
import { decode } from "../../src/core/text.js";
import { processInfo } from "../../src/system/processes.js";
import { drained } from "../../src/system/spawn.js";
import { Transcript } from "../rigs/running.js";
import { workspace } from "../rigs/workspace.js";

function listen(program) {
  const output = new Transcript();
  const ending = new Promise((end) => program.feed.listen({ data: (chunk) => output.add(chunk), end }));
  return { output, ending };
}

test("run gives status and output, and announces the command", async () => {
  const context = workspace().context();
  const options = { stdin: Buffer.from("in"), stdout: "capture", stderr: "capture" };
  const result = await context.host.run(context, "cat; echo err >&2; exit 3", options);
  expect(result).toEqual({ status: 3, stdout: Buffer.from("in"), stderr: "err\n" });
  expect(context.seen).toEqual([{ type: "command", line: "cat; echo err >&2; exit 3" }]);
});

test("bytes that are not UTF-8 reach a program's arguments", async () => {
  const context = workspace().context();
  const bytes = Buffer.from("a\xe9 \\n'\xc3\xa9", "latin1");
  const result = await context.host.run(context, ["printf", "%s", decode(bytes)], { stdout: "capture" });
  expect(result.stdout).toEqual(bytes);
});

test("a missing program names its package", async () => {
  const context = workspace().context();
  const error = await context.host.run(context, ["no-such-thing"], { package: "things" }).catch((error) => error);
  expect(error).toBeInstanceOf(LabError);
  expect(error.hint).toContain("things");
});

test("run does not wait for a daemon that keeps its output open", async () => {
  const context = workspace().context();
  const result = await context.host.run(context, "setsid sleep 1000 & seq 100000", { stdout: "capture" });
  expect(result.stdout.toString().endsWith("\n100000\n")).toBe(true);
});

test("a stream that never pauses or ends counts as drained too", async () => {
  const flood = new Readable({ read: () => setImmediate(() => flood.push(Buffer.alloc(65536))) }).resume();
  await drained(flood);
  expect(flood.readableEnded).toBe(false);
  flood.destroy();
});

test("an abort ends a command with its children and orphans", async () => {
  const context = workspace().context();
  const output = new Transcript();
  context.events.on((event) => event.type === "output" && output.add(event.data));
  const running = context.host.run(context, `trap '' TERM; (sleep 1000 & echo $!); sleep 1000 & echo $!; wait`);
  const [, ...pids] = await output.waitFor(/(\d+)\n(\d+)\n/);
  context.abort(new Error("stop"));
  await expect(running).rejects.toThrow("stop");
  expect(pids.map((pid) => processInfo(Number(pid)))).toEqual([undefined, undefined]);
});

for (const terminal of [undefined, "raw"]) {
  const where = terminal ? "on a terminal" : "on pipes";

  test(`a program ${where} loses none of its output when it exits`, async () => {
    const context = workspace().context();
    for (const size of [1, 6000, 60_000, 200_000]) {
      const program = await context.host.start(context, `head -c ${size} /dev/zero; exit 7`, { terminal });
      if (size < 10_000) await program.exited;
      const { output, ending } = listen(program);
      expect(await ending).toEqual({ status: 7 });
      expect(output.bytes.length).toBe(size);
    }
  });

  test(`every byte value passes both ways ${where}`, async () => {
    const context = workspace().context();
    const bytes = Buffer.from(Array.from({ length: 100_000 }, (_, i) => i % 256));
    const program = await context.host.start(context, `head -c ${bytes.length}`, { terminal });
    const { output, ending } = listen(program);
    await program.write(bytes);
    await ending;
    expect(output.bytes.equals(bytes)).toBe(true);
  });

  test(`a program ${where} that ignores HUP and TERM is gone with its scope`, async () => {
    const context = workspace().context();
    const line = `trap '' HUP TERM; sleep 1000 & echo $$ $!; wait`;
    const { output } = listen(await context.host.start(context, line, { terminal }));
    const [, ...pids] = await output.waitFor(/(\d+) (\d+)\n/);
    await context.scope.close();
    expect(pids.map((pid) => processInfo(Number(pid)))).toEqual([undefined, undefined]);
  });
}
