// What the user gets to talk to the board with.
import { resolve } from "node:path";
import { NovabootError, UsageError } from "../../core/errors.js";
import type { Command } from "../../core/host.js";
import { commandLine } from "../../core/shell.js";
import { readable } from "../../core/terminal-codes.js";
import { decode } from "../../core/text.js";
import { commandLabel, type LinuxShell, outputOf } from "../../dialog/linux/shell.js";
import { UbootShell } from "../../dialog/uboot/shell.js";
import type { Board } from "../board.js";
import type { BoardConsole, CommandResult, Linux, LinuxOptions, Shell, WaitOptions } from "./api.js";
import { type Call, type Calls, verdictOn } from "./calls.js";
import type { States, Stay } from "./states.js";

export interface Parts {
  readonly engine: Board;
  readonly calls: Calls;
  readonly states: States;
}

type Work<T> = (signal: AbortSignal) => Promise<T>;

/** How many times longer than a command a transfer may take. */
const TRANSFER = 60;

export function labelOf(command: Command): string {
  const valid = Array.isArray(command)
    ? command.every((word) => typeof word === "string")
    : typeof command === "string";
  if (!valid) throw new UsageError("a command must be a string, or an array of strings");
  return commandLabel(commandLine(command));
}

/** Makes a call a step of the reports, under the eyes of the boot's watchers. */
function step<T>({ engine, calls, states }: Parts, name: string, call: Call, work: Work<T>): Promise<T> {
  const { events } = engine.context;
  return calls.alone(call, async (outer) => {
    const boot = states.stay?.boot;
    events.emit({ type: "step", name });
    try {
      const result = await calls.watched(call, outer, (signal) => (boot ? boot.guard(signal, work) : work(signal)));
      events.emit({ type: "step-end" });
      return result;
    } catch (error) {
      events.emit({ type: "step-end", failure: verdictOn(error, [engine.context.signal, call.signal]).failure });
      // A command that has given its status leaves the board in good order.
      const orderly =
        error instanceof UsageError ||
        (error instanceof NovabootError && error.kind === "target" && error.programStatus);
      if (!orderly) states.failed = true;
      throw error;
    }
  });
}

/** A step in one of the board's shells. One that succeeds shows that the board has got over an earlier failure. */
async function inShell<T>(parts: Parts, stay: Stay, name: string, call: Call, work: Work<T>): Promise<T> {
  const { engine, states } = parts;
  engine.context.signal.throwIfAborted();
  if (states.stay !== stay) {
    throw new UsageError("the board has left the state that this shell belongs to", {
      hint: `get a new one from board.${stay.at}()`,
    });
  }
  const watch = stay.shell && stay.boot.supervisor?.kernel;
  const result = await step(parts, name, call, async (signal) => {
    states.typist.giveBack();
    if (states.typedOn) stay.boot.uboot?.line.unsettle();
    if (watch) watch.inCommand = true;
    return work(signal).finally(() => {
      if (watch) watch.inCommand = false;
    });
  });
  [states.failed, states.typedOn] = [false, false];
  return result;
}

export function ubootHandle(parts: Parts, stay: Stay, { line }: UbootShell): Shell {
  const shell = new UbootShell(line, parts.engine.context.signal);
  const call = async <T>(command: Command, options: WaitOptions | undefined, work: Work<T>): Promise<T> => {
    const label = labelOf(command);
    return inShell(parts, stay, `uboot ${label}`, { ...options, awaited: `U-Boot's prompt after \`${label}'` }, work);
  };
  const timeout = Number.POSITIVE_INFINITY;
  return {
    run: (command, options) => call(command, options, (signal) => shell.run(command, { signal, timeout })),
    tryRun: (command, options) => call(command, options, (signal) => shell.tryRun(command, { signal, timeout })),
  };
}

export function linuxHandle(parts: Parts, stay: Stay, shell: LinuxShell): Linux {
  const { context, request } = parts.engine;
  const exec = async <T>(command: Command, options: LinuxOptions, judge: (result: CommandResult) => T): Promise<T> => {
    const label = labelOf(command);
    return inShell(parts, stay, `exec ${label}`, { ...options, awaited: `\`${label}' to end` }, async (signal) => {
      const onOutput = (data: Buffer): void => {
        context.events.emit({ type: "step-output", data });
        options.onOutput?.(data);
      };
      return judge(await shell.tryRun(command, { signal, onOutput, keepAll: !options.onOutput }));
    });
  };
  const copy = (name: string, options: WaitOptions | undefined, work: Work<void>): Promise<void> =>
    inShell(parts, stay, name, { ...options, awaited: "the transfer to end", slower: TRANSFER }, work);
  const here = (path: string): string => resolve(request.cwd, path) + (path.endsWith("/") ? "/" : "");
  return {
    run: (command, options = {}) => exec(command, options, (result) => outputOf(command, result)),
    tryRun: (command, options = {}) => exec(command, options, (result) => result),
    push: (local, remote, options) =>
      copy(`push ${local} ${remote}`, options, async (signal) => {
        await (await import("../../dialog/linux/push.js")).push(shell, here(local), remote, { signal });
      }),
    pull: (remote, local, options) =>
      copy(`pull ${remote} ${local}`, options, async (signal) => {
        await (await import("../../dialog/linux/pull.js")).pull(shell, remote, here(local), { ...context, signal });
      }),
  };
}

export function consoleHandle(parts: Parts): BoardConsole {
  const { calls, states, engine } = parts;
  return {
    async expect(pattern, options) {
      const awaited = typeof pattern === "string" ? `'${readable(pattern)}'` : String(pattern);
      return step(parts, `expect ${awaited}`, { ...options, awaited }, async (signal) => {
        states.stay?.shell?.giveBack();
        const { text, groups, before } = await states.typist.expect(pattern, { signal, awaited });
        return { text, groups, before: decode(before) };
      });
    },
    send: (text, options = {}) =>
      calls.limited({ ...options, awaited: "the console to take the text" }, async (signal) => {
        if (options.secret) engine.context.events.keepSecret(text.trim());
        states.typedOn = true;
        await states.stay?.shell?.release();
        await states.typist.send(text, { signal, secret: options.secret });
      }),
  };
}
