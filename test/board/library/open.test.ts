import { expect, test } from "vitest";
import { type OpenOptions, openBoard } from "../../../src/index.js";
import { until } from "../../rigs/until.js";
import { type Workspace, workspace } from "../../rigs/workspace.js";

/** A board whose Linux is a shell on this machine. A reset ends the shell, and is noted. */
const BOARD = {
  machine: `#!/bin/sh\ntrap : INT QUIT TSTP\nwhile :; do sh -c 'echo $$ >pid; exec dash -i +m'; done\n`,
  reset:
    "#!/bin/sh\nuntil [ -s pid ]; do sleep 0.05; done\npid=$(cat pid); rm pid; echo reset >>resets; kill -KILL $pid\n",
  resets: "",
};

async function open(ws: Workspace, { options, ...rest }: OpenOptions = {}) {
  const board = await openBoard({
    cwd: ws.dir,
    env: ws.env,
    timeout: 800_000,
    options: { remoteCmd: `exec ${ws.path("machine")}`, resetCmd: "./reset", ...options },
    ...rest,
  });
  ws.scope.defer(board.close);
  return board;
}

const resets = (ws: Workspace) => ws.read("resets").split("\n").length - 1;

test("a running Linux is reused, also after a failed command; after a timeout the next request gets a fresh boot", async () => {
  const ws = workspace(BOARD);
  const board = await open(ws);
  const linux = await board.linux();
  await expect(linux.run("mark=old; false")).rejects.toMatchObject({ kind: "target", programStatus: 1 });
  await expect(linux.run("sleep 9999", { timeout: 100 })).rejects.toMatchObject({ kind: "timeout" });
  expect(await linux.run("echo $mark")).toBe("old\n");
  expect(await (await board.linux()).run("echo $mark")).toBe("old\n");
  expect(resets(ws)).toBe(0);

  await expect(board.console.expect("never", { timeout: 100 })).rejects.toThrow("after 0.1 s waiting for 'never'");
  expect(await (await board.linux()).run("echo $mark")).toBe("\n");
  expect(resets(ws)).toBe(1);
  await expect(linux.run("true")).rejects.toMatchObject({ kind: "usage", hint: "get a new one from board.linux()" });
});

test.each([
  [{}, 1],
  [{ reset: false }, 0],
])("a Linux that is not the script's, with the options %o, gets %i resets", async (options, count) => {
  const ws = workspace({ ...BOARD, myos: "load kernel\nEXITON=#\n", kernel: "new" });
  const board = await open(ws, { script: "myos", options });
  expect(await (await board.linux()).run("echo up")).toBe("up\n");
  expect(resets(ws)).toBe(count);
});

test("misuse is told apart, and close ends a call that still runs", async () => {
  const ws = workspace(BOARD);
  const board = await open(ws);
  const linux = await board.linux();
  await expect(board.uboot()).rejects.toMatchObject({ kind: "usage", hint: "give it the option uboot" });
  await expect(board.off()).rejects.toThrow("nothing can switch this target off");
  await expect(linux.run("true", { timeout: -1 })).rejects.toThrow("-1 is no timeout");
  await expect(linux.run([1] as never)).rejects.toThrow("a command must be a string");
  const running = linux.run("touch started; sleep 9999").catch((error) => error);
  await until("the command to start", () => ws.exists("started"));
  await expect(linux.run("true")).rejects.toThrow("the board is busy waiting for `touch started; sleep 9999' to end");
  expect(await board.host.tryRun(["sh", "-c", "ls started; echo bad >&2; exit 4"])).toEqual({
    status: 4,
    output: "started\nbad\n",
  });
  await board.close();
  expect(await running).toMatchObject({ message: "the board is closed" });
  await expect(board.linux()).rejects.toThrow("the board is closed");
});

test("the watchdog ends a silent wait, and the reports have the steps and the verdict", async () => {
  const ws = workspace();
  const board = await open(ws, { options: { remoteCmd: "cat", idleTimeout: 0.1, events: "events" } });
  await expect(board.console.expect("never")).rejects.toThrow("after 0.1 s waiting for any output from the target");
  await expect(board.host.run("exit 2")).rejects.toMatchObject({ kind: "lab", programStatus: 2 });
  await board.close();
  const lines = ws
    .read("events")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(expect.objectContaining({ type: "step", name: "expect 'never'" }));
  expect(lines.at(-1)).toMatchObject({ type: "end", status: 124 });
});

test("options that open no board are refused", async () => {
  const { dir: cwd, env } = workspace();
  await expect(openBoard({ cwd, env })).rejects.toThrow("these options open no board");
  await expect(openBoard({ cwd, env, options: { serail: "x" } })).rejects.toThrow("unknown option serail");
  await expect(openBoard({ cwd, env, taget: "pi" })).rejects.toMatchObject({ hint: "did you mean target?" });
});

const lastEvent = (ws: Workspace) => JSON.parse(ws.read("events").trim().split("\n").at(-1) ?? "");

test.each(["board", "call"])("a wait that the %s's signal ends is reported as interrupted", async (whose) => {
  const ws = workspace();
  const controller = new AbortController();
  const signalOf = (owner: string) => (owner === whose ? controller.signal : undefined);
  const options = { remoteCmd: "cat", events: "events" };
  const board = await open(ws, { options, signal: signalOf("board") });
  const waiting = board.console.expect("never", { signal: signalOf("call") }).catch((error) => error);
  controller.abort();
  expect(await waiting).toBe(controller.signal.reason);
  await board.close();
  expect(lastEvent(ws)).toMatchObject({ type: "end", status: 130, failure: { kind: "interrupt" } });
  expect(ws.read("events")).not.toContain("internal");
});

test("a listener's error ends the calls, and close gives the board up all the same", async () => {
  const ws = workspace();
  const options = { remoteCmd: "cat" };
  const slip = new Error("a slip in the listener");
  const onEvent: OpenOptions["onEvent"] = (event) => {
    if (event.type === "console" || (event.type === "phase" && event.name === "close")) throw slip;
  };
  const board = await openBoard({ cwd: ws.dir, env: ws.env, options, onEvent });
  await expect(board.console.send("x\n").then(() => board.console.expect("never"))).rejects.toBe(slip);
  await expect(board.close()).rejects.toBe(slip);
  await open(ws, { options });
});

test("a Linux that was not started by us is not marked as the script's", async () => {
  const ws = workspace({ ...BOARD, myos: "load kernel\n", kernel: "new" });
  const board = await open(ws, { script: "myos", options: { reset: false } });
  await board.boot();
  expect(await (await board.linux()).run('echo "$_nb_booted"')).toBe("\n");
  expect(await (await board.linux({ fresh: true })).run('echo "$_nb_booted"')).toMatch(/^\w{32}\n$/);
});
