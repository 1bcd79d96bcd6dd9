import { afterAll, beforeAll, expect, test } from "vitest";
import { bundle } from "../../scripts/build/bundle.mjs";
import { Workspace, workspace } from "../rigs/workspace.js";

const built = new Workspace();
const SAMPLE = built.path("sample.mjs");
afterAll(built.close);
beforeAll(async () => {
  await bundle("test/cli/sample-program.ts", SAMPLE, { external: /attach\.js$/ });
});

function start(mode: string) {
  const ws = workspace();
  return { ws, program: ws.spawn(["node", SAMPLE, mode]) };
}

test.each([
  ["quiet", 7, /^$/],
  ["no-display", 1, /^sample: early\nsample: too soon\n$/],
  ["exec", 0, /Running: echo built\nbuilt\n$/],
  ["pass-status", 3, /sample: failed\n$/],
  ["bug", 125, /sample: internal error: .*JSON/],
  ["stuck", 125, /sample: internal error: the work waits/],
])("a main that is %s ends with %i, cleaned up", async (mode, status, stderr) => {
  const { ws, program } = start(mode);
  expect(await program.done).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(stderr) });
  expect(ws.exists("cleaned")).toBe(true);
});

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
  ["SIGHUP", 129],
] as const)("%s ends it with %i, and a second signal does not skip the clean-up", async (signal, status) => {
  const { ws, program } = start("slow-clean-up");
  await program.stderr.waitFor("waiting");
  program.kill(signal);
  await program.stderr.waitFor("cleaning");
  program.kill("SIGINT");
  expect(await program.done).toMatchObject({ status, stderr: expect.stringContaining(`interrupted by ${signal}`) });
  expect(ws.exists("cleaned")).toBe(true);
});

test("all output arrives before the exit", async () => {
  const { status, bytes } = await start("flood").program.done;
  expect([status, bytes.length]).toEqual([0, 8192 + (8 << 20) + 1]);
});

test("a reader that leaves ends it silently with 141", async () => {
  const ws = workspace();
  const { stderr } = await ws.exec(["sh", "-c", `{ node ${SAMPLE} flood; echo $? >status; } | head -c1`]);
  expect([ws.read("status"), ws.exists("cleaned")]).toEqual(["141\n", true]);
  expect(stderr).not.toMatch(/PIPE|error/);
});

test("a stalled reader does not keep it from obeying a signal, even after a child had the pipe", async () => {
  const { program } = start("flood");
  program.child.stdout?.pause();
  await program.stderr.waitFor("flooded");
  program.kill("SIGTERM");
  expect(await program.exited).toBe(143);
});

test("a stdout on a full disk is an error", async () => {
  const { status, stderr } = await workspace().exec(["sh", "-c", "novaboot-test help >/dev/full"]);
  expect([status, stderr]).toEqual([125, "novaboot-test: cannot write to stdout: no space left on device\n"]);
});

test("colour is for a terminal, unless NO_COLOR is set", async () => {
  const ws = workspace();
  const screens = [];
  for (const NO_COLOR of ["", "1"]) {
    const { screen, done } = await ws.onTerminal(`node ${SAMPLE} no-display`, { NO_COLOR });
    await done;
    screens.push(screen.text.split("\r\n")[1]);
  }
  expect(screens).toEqual(["\x1b[31msample: too soon\x1b[0m", "sample: too soon"]);
});
