import type { Context } from "../../core/context.js";
import { UsageError } from "../../core/errors.js";
import { nearest } from "../../core/suggest.js";
import { PASSED, type Verdict } from "../../core/verdict.js";
import { newController, onAbort } from "../../core/wait.js";
import type { Settings } from "../../options/settings.js";
import { makeRequestFor } from "../../request/make.js";
import { newContext } from "../../system/context.js";
import { Board as Engine } from "../board.js";
import { noConsole } from "../lacks.js";
import { LabLogins } from "../logins.js";
import type { Board, OpenOptions, WaitOptions } from "./api.js";
import { Calls, Closed, checkTimeout, verdictOn } from "./calls.js";
import { consoleHandle, linuxHandle, type Parts, ubootHandle } from "./handles.js";
import { hostHandle } from "./host.js";
import { States } from "./states.js";

/** Starts the reports that the settings ask for, and gives the function that completes them. */
export type StartReports = (context: Context, settings: Settings) => Promise<() => void>;

type Opening = OpenOptions & Required<Pick<OpenOptions, "cwd" | "env">>;

/** How many times longer than a command a boot may take, and how many times shorter the answer to a key. */
const BOOT = 10;
const KEY = 40;

const KEYS: readonly (keyof OpenOptions)[] = [
  "script",
  "target",
  "options",
  "args",
  "cwd",
  "env",
  "timeout",
  "signal",
  "onEvent",
];

/** With a misspelt `target`, the tests would run on another board. */
function checkKeys(options: Opening): void {
  const odd = Object.keys(options).find((key) => !KEYS.some((known) => known === key));
  if (odd === undefined) return;
  const near = nearest(odd, KEYS);
  const hint = near ? `did you mean ${near}?` : "the options of the command line go into `options`";
  throw new UsageError(`openBoard knows no ${odd}`, { hint });
}

/** Builds the script's files and takes the board, without resetting it. */
export async function open(options: Opening, startReports: StartReports): Promise<Board> {
  checkKeys(options);
  checkTimeout(options.timeout);
  const life = newController();
  const context = newContext({ signal: life.signal, env: options.env });
  context.scope.defer(onAbort(options.signal, (reason) => life.abort(reason)));
  // An error of the caller's listener must not break off a read of the console, or the clean-up.
  let slip: { readonly error: unknown } | undefined;
  context.events.on((event) => {
    try {
      options.onEvent?.(event);
    } catch (error) {
      slip ??= { error };
      life.abort(error);
    }
  });
  let finishReports = (): void => undefined;
  const end = async (verdict: Verdict): Promise<void> => {
    context.events.phase("close");
    await context.scope.close().finally(() => {
      context.events.emit({ type: "end", ...verdict });
      finishReports();
    });
  };
  try {
    const parts = await take(context, options, async (settings) => {
      finishReports = await startReports(context, settings);
    });
    return boardOf(parts, async () => {
      life.abort(new Closed());
      await parts.calls.settled();
      await parts.states.stay?.shell?.release();
      await end(parts.calls.verdict ?? PASSED);
      if (slip) throw slip.error;
    });
  } catch (error) {
    await end(verdictOn(error, [life.signal])).catch(() => undefined);
    throw error;
  }
}

async function take(context: Context, wish: Opening, report: (settings: Settings) => Promise<void>): Promise<Parts> {
  const { script, target, args, options, cwd } = wish;
  const logins = new LabLogins(context);
  const request = await makeRequestFor(context, { script, target, args, options, cwd, askServer: logins.askServer });
  if (request.task !== "boot" || request.settings.lava) {
    throw new UsageError("these options open no board", { hint: "name a target or a console, or a script for QEMU" });
  }
  // The caller ends the run, and a board may well be silent between two calls.
  const { exiton: _, exitonRe: __, idleTimeout, ...settings } = request.settings;
  const engine = new Engine(context, { ...request, settings }, { logins });
  await report(settings);
  context.events.emit({ type: "start", name: request.jobs[0]?.name ?? "board", target: request.target });
  const plan = await engine.build(context.signal);
  await engine.hold(context.signal);
  const calls = new Calls(engine, wish.timeout, idleTimeout);
  return { engine, calls, states: new States(engine, plan, Math.max(500, Math.min(calls.commandMs / KEY, 30_000))) };
}

function boardOf(parts: Parts, close: () => Promise<void>): Board {
  const { engine, calls, states } = parts;
  const change = <T>(awaited: string, options: WaitOptions, work: (signal: AbortSignal) => Promise<T>): Promise<T> =>
    calls.alone({ ...options, awaited, slower: BOOT }, async (signal) => {
      try {
        // A console that has ended is opened anew first, so that the watchdog listens to the new one.
        if (engine.held?.session?.stream.ending) states.failed = true;
        await engine.hold(signal);
        const result = await calls.watched(options, signal, work);
        engine.context.events.phase("steps");
        return result;
      } catch (error) {
        if (!(error instanceof UsageError)) states.failed = true;
        throw error;
      }
    });
  let closing: Promise<void> | undefined;
  const closeOnce = (): Promise<void> => (closing ??= close());
  return {
    host: hostHandle(parts),
    console: consoleHandle(parts),
    uboot: (options = {}) =>
      change("U-Boot's prompt", options, async (signal) => {
        const stay = await states.toUboot(signal, options.fresh === true);
        return ubootHandle(parts, stay, present(stay.boot.uboot));
      }),
    linux: (options = {}) =>
      change("a Linux shell", options, async (signal) => {
        const stay = await states.toLinux(signal, options.fresh === true);
        return linuxHandle(parts, stay, present(stay.shell));
      }),
    boot: (options = {}) => change("the boot", options, async (signal) => void (await states.toBooting(signal, false))),
    off: (options = {}) => calls.alone({ ...options, awaited: "the power" }, (signal) => states.switchOff(signal)),
    state: (options) => calls.alone({ ...options, awaited: "the board's state" }, (signal) => states.find(signal)),
    close: closeOnce,
    [Symbol.asyncDispose]: closeOnce,
  };
}

function present<T>(shell: T | undefined): T {
  if (shell === undefined) throw noConsole();
  return shell;
}
