import { Board } from "../../board/board.js";
import { LabLogins } from "../../board/logins.js";
import { operatePower } from "../../board/operate.js";
import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import { PASSED, type Verdict } from "../../core/verdict.js";
import { abortable, deferred, linked, sleep } from "../../core/wait.js";
import { takeLock } from "../../system/lock.js";
import { processInfo, readProc } from "../../system/processes.js";
import { type Spawned, spawnChild } from "../../system/spawn.js";
import { type Channel, type FromHook, type FromKeeper, meetingPoint, reachKeeper } from "./channel.js";
import { argumentsOf, type Hook, requestFor, type Setup } from "./setup.js";

const POLL_MS = 20;

type Keeper = Channel<FromKeeper, FromHook>;

/** Gives the next keys, or undefined once the terminal is closed. */
export type ReadKeys = (signal: AbortSignal) => Promise<Buffer | undefined>;

/** The pid of test/py. It sets its variables while it runs, so a process that started with them is a wrapper of ours. */
function findOwner(caller: number): number {
  const isWrapper = (pid: number): boolean => `\0${readProc(pid, "environ")}`.includes("\0U_BOOT_TEST_PY_DIR=");
  let pid = caller;
  while (isWrapper(pid)) {
    const parent = processInfo(pid)?.parent ?? 0;
    if (parent <= 1) return caller;
    pid = parent;
  }
  return pid;
}

/** Does the work of a hook for the process `caller`. */
export async function callHook(
  context: Context,
  setup: Setup,
  { hook, caller }: { readonly hook: Hook; readonly caller: number },
  readKeys: ReadKeys,
): Promise<Verdict> {
  const owner = findOwner(caller);
  const running = await reachKeeper(context, meetingPoint(setup.directory, owner));
  if (!running && hook === "release") return PASSED;
  if (!running && (hook === "power-on" || hook === "power-off")) return switchAlone(context, setup, hook);
  const keeper = running ?? (await startKeeper(context, setup, owner));
  const answered = answerOf(context, keeper);
  keeper.send({ hook, pid: process.pid });
  const answer = await linked([context.signal], (signal) =>
    abortable(hook === "console" ? Promise.race([answered, passKeys(keeper, readKeys, signal)]) : answered, signal),
  );
  while (hook === "release" && answer && processInfo(answer.pid)) await sleep(POLL_MS, context.signal);
  return answer?.verdict ?? PASSED;
}

/** Outside a run of test/py, the board is held no longer than the switching takes. */
async function switchAlone(context: Context, { cwd, target }: Setup, hook: Hook): Promise<Verdict> {
  const state = hook === "power-on" ? "on" : "off";
  const logins = new LabLogins(context);
  const request = await requestFor(context, logins, { cwd, target, args: [`--${state}`] });
  await operatePower(new Board(context, request, { logins }), state);
  return PASSED;
}

/** The console and reset hooks start together: one of them starts the keeper, and both wait for it. */
function startKeeper(context: Context, setup: Setup, owner: number): Promise<Keeper> {
  const { env, signal } = context;
  const point = meetingPoint(setup.directory, owner);
  return context.scope.within(async (scope) => {
    let ours = false;
    let started: Spawned | undefined;
    for (; ; await sleep(POLL_MS, signal)) {
      if (!processInfo(owner)) throw new LabError("the program that called the hook has ended");
      ours ||= !(await takeLock({ scope, signal }, `${point}:start`));
      const keeper = await reachKeeper(context, point);
      if (keeper) return keeper;
      // It ends with 0 if an earlier keeper has not gone yet.
      if (ours && (!started || started.child.exitCode === 0)) {
        // It must outlive this hook and its terminal, so it joins no scope. It ends with the owner.
        const command = [...setup.program, `--keep-for=${owner}`, ...argumentsOf(setup)] as const;
        started = await spawnChild(command, { env, detached: true, stdio: "ignore" });
      } else if (started?.child.exitCode || started?.child.signalCode) {
        throw new LabError(`the process that holds the target ended with status ${await started.exited}`, {
          hint: "it needs to make a directory in /tmp",
        });
      }
    }
  });
}

/** Shows what the keeper says, up to its verdict. */
function answerOf({ events }: Context, { socket, listen }: Keeper): Promise<{ verdict: Verdict; pid: number }> {
  const { promise, resolve, reject } = deferred<{ verdict: Verdict; pid: number }>();
  socket.on("close", () => reject(new LabError("the process that holds the target has ended")));
  listen((message) => {
    if ("verdict" in message) return resolve(message);
    if ("text" in message) return events.note(message.level, message.text);
    events.print(message.stream, Buffer.from(message.data, "latin1"));
    const { backlog } = events;
    if (!backlog) return;
    socket.pause();
    void backlog.then(() => socket.resume());
  });
  return promise;
}

async function passKeys(keeper: Keeper, readKeys: ReadKeys, signal: AbortSignal): Promise<undefined> {
  for (let keys = await readKeys(signal); keys; keys = await readKeys(signal)) {
    keeper.send({ keys: keys.toString("latin1") });
  }
}
