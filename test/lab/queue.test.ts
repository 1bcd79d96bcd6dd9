import { expect, test } from "vitest";
import { processInfo } from "../../src/system/processes.js";
import { ECHO_CONSOLE, startLab } from "../rigs/lab.js";
import { until } from "../rigs/until.js";
import { workspace } from "../rigs/workspace.js";

async function oneBoard(board: object = {}, parts: object = {}) {
  const ws = workspace({ "lab/power": "" });
  const commands = Object.fromEntries(["reset", "on", "off"].map((a) => [`${a}-cmd`, `echo ${a} $NB_USER >>power`]));
  const lab = await startLab(ws, {
    boards: { pi: { "remote-cmd": ECHO_CONSOLE, ...commands, ...board } },
    ...parts,
  });
  return { ws, ...lab, power: () => ws.read("lab/power").split("\n").slice(0, -1) };
}

test("twenty clients for two boards are served in order, and never overlap", async () => {
  const ws = workspace();
  // The child that ignores HUP and TERM keeps the lock until the server has killed it.
  const board = (name: string) => ({
    "remote-cmd": `exec 9>${ws.path(`${name}.lock`)}; flock -n 9 || echo overlap >>${name}.served
      trap '' HUP TERM; sleep 1000 & read -r number; echo $number >>${name}.served`,
  });
  const lab = await startLab(ws, { boards: { a: board("a"), b: board("b") } });
  const serve = async (name: string) => {
    const clients = [await lab.hold(`${name}@ann`)];
    for (let place = 1; place < 10; place++) {
      clients.push(lab.open(`${name}@bob console`));
      await clients[place].stdout.waitFor(`You are number ${place} in the queue; ann holds ${name}`);
    }
    for (const [place, client] of [...clients.entries()].reverse()) client.write(`${place}\n`);
    const outcomes = await Promise.all(clients.map(({ done }) => done));
    expect(outcomes.map(({ status }) => status)).toEqual(Array(10).fill(0));
    expect(ws.read(`lab/${name}.served`)).toBe("0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n");
    expect(outcomes[9].stdout).toMatch(
      /^Target is occupied by:\nPID +USER +LOGIN_TIME +FROM\n\d+ +ann +\d{4}-\S+_\S+ +127/,
    );
    expect(outcomes[9].stdout).toContain(`You are number 1 in the queue; bob holds ${name}`);
  };
  await Promise.all([serve("a"), serve("b")]);
});

test("a killed holder frees the board, and a killed or interrupted waiter leaves the queue", async () => {
  const { server, hold, open } = await oneBoard();
  const holder = await hold("pi@ann");
  const waiters = [];
  for (const place of [1, 2, 3]) {
    waiters.push(open("-tt pi@bob"));
    await waiters.at(-1).stdout.waitFor(`number ${place} in`);
  }
  waiters[0].kill("SIGKILL");
  await waiters[2].stdout.waitFor("number 2 in");
  waiters[1].write("\x03");
  expect((await waiters[1].done).status).toBe(1);
  await waiters[2].stdout.waitFor("number 1 in");
  holder.kill("SIGKILL");
  await waiters[2].stdout.waitFor("novaboot-shell: Connected\r\n");
  await server.stderr.waitFor(/Z pi: taken by ann .*\n(.*\n)*.*Z pi: freed by ann .* after .*\n(.*\n)*.*taken by bob/);
});

test("a holder that goes silent loses the board", async () => {
  // Long enough for the waiter to answer on a machine that stalls.
  const { server, hold } = await oneBoard({}, { limits: { silence: "20s" } });
  (await hold("pi@ann")).kill("SIGSTOP");
  await hold("pi@bob");
  await server.stderr.waitFor(/dropped ann .*: it has gone silent/);
});

test("only the holder's connection switches or copies: others wait for their turn", async () => {
  const { ws, hold, open, ssh, power } = await oneBoard();
  const holder = await hold("-M -S socket pi@ann");
  const reset = open("pi@ann reset");
  await reset.stdout.waitFor("number 1 in");
  const off = open("pi@bob off");
  await off.stdout.waitFor("number 2 in");
  const copy = ws.spawn(["rsync", "-RL", "lab/power", "pi@bob:"]);
  await copy.stderr.waitFor("number 3 in");
  expect((await ssh("-tt -S socket pi@ann reset")).status).toBe(0);
  expect(power()).toEqual(["on ann", "reset ann"]);
  expect(ws.list("lab/files/pi")).toEqual([]);

  reset.kill("SIGKILL");
  await off.stdout.waitFor("number 1 in");
  holder.kill();
  expect((await copy.done).status).toBe(0);
  expect(power()).toEqual(["on ann", "reset ann", "off bob"]);
});

test("max-hold takes the board only once somebody waits", async () => {
  const { hold, ssh } = await oneBoard({ "max-hold": "1ms" });
  const holder = await hold("pi@ann");
  await ssh("pi@bob list");
  holder.write("still mine");
  await holder.stdout.waitFor("still mine");
  await hold("pi@bob");
  expect(await holder.done).toMatchObject({ status: 1, stderr: expect.stringContaining("max-hold of 1 ms is over") });
});

test("an admin releases a board, and list shows who holds and waits", async () => {
  const { hold, open, ssh } = await oneBoard({ description: "On the shelf" });
  const holder = await hold("pi@bob");
  const waiter = open("pi@ann");
  await waiter.stdout.waitFor("number 1 in");
  expect((await ssh("pi@bob list")).stdout).toMatch(/^BOARD +HOLDER.*\npi +bob +\S+ +ann +On the shelf\n$/);
  expect(JSON.parse((await ssh("pi@bob list --json")).stdout)).toMatchObject([
    { name: "pi", holder: { user: "bob", from: "127.0.0.1" }, waiting: [{ user: "ann" }], watchers: 0 },
  ]);
  expect((await ssh("pi@ann release")).stdout).toBe("Released pi from bob\n");
  expect(await holder.done).toMatchObject({ status: 1, stderr: "novaboot-shell: ann has released pi\n" });
  await waiter.stdout.waitFor("Connected");
});

test("idle-off switches a free board off, and the next console switches it on", async () => {
  const { server, hold, power } = await oneBoard({ "idle-off": "1ms" });
  await server.stderr.waitFor("switched off, being idle");
  const holder = await hold("pi@bob");
  await until("it is on", () => power().length > 1);
  expect(power()).toEqual(["off", "on bob"]);
  holder.kill();
  await server.stderr.waitFor("switched off, being idle");
  expect(power()).toEqual(["off", "on bob", "off"]);
});

test("a reset of a board that is off does not keep the next console from switching it on", async () => {
  const { ssh, hold, power } = await oneBoard({ "idle-off": "1h" });
  for (const command of ["off", "reset"]) await ssh(`pi@bob ${command}`);
  await hold("pi@bob");
  await until("it is on", () => power().length > 2);
  expect(power()).toEqual(["off bob", "reset bob", "on bob"]);
});

test("a board that is renamed while held gets no second holder, and its old name switches nothing", async () => {
  const ws = workspace({ "lab/old/config": "console_cmd=cat\noff_cmd='echo off >>power'\n" });
  const board = { "shell-config": "old/config" };
  const { server, rewrite, hold, ssh } = await startLab(ws, { boards: { pi: { ...board, "idle-off": "1ms" } } });
  await server.stderr.waitFor("switched off, being idle");
  const holder = await hold("pi@bob");
  rewrite({ boards: { pi2: board } });
  server.kill("SIGHUP");
  await server.stderr.waitFor("config reloaded");
  expect(await ssh("pi2@ann console")).toMatchObject({ status: 1, stderr: expect.stringContaining("pi2 is busy") });
  holder.kill();
  await server.stderr.waitFor("pi: freed by bob");
  await hold("pi2@ann");
  expect(ws.read("lab/old/power")).toBe("off\n");
});

test.each(["SIGTERM", "SIGKILL"] as const)("after %s no console is left, and a new server is free", async (signal) => {
  const ws = workspace();
  const boards = { pi: { "remote-cmd": `trap '' HUP TERM; sleep 1000 & echo pids $$ $! end; wait` } };
  const first = await startLab(ws, { boards });
  const holder = await first.hold("pi@ann");
  const [, ...pids] = await holder.stdout.waitFor(/pids (\d+) (\d+) end/);
  first.server.kill(signal);
  expect(await first.server.exited).toBe(signal === "SIGTERM" ? 0 : 137);
  await until("the console is gone", () => pids.every((pid) => !processInfo(Number(pid))));
  await until("nothing else is left", () => first.server.leftovers().length === 0);
  expect((await holder.done).status).not.toBe(0);
  const second = await startLab(ws, { boards });
  await (await second.hold("pi@bob")).stdout.waitFor("pids");
});

test("a silence limit that is too long for a timer does not become the shortest one", async () => {
  const { server, hold } = await oneBoard({}, { limits: { silence: "9999h" } });
  (await hold("pi@ann")).kill();
  await server.stderr.waitFor("freed by ann");
  expect(server.stderr.text).not.toContain("TimeoutOverflowWarning");
});
