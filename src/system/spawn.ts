import type { ChildProcess, SpawnOptions } from "node:child_process";
import type { Readable } from "node:stream";
import { LabError, reasonOf } from "../core/errors.js";
import { signalStatus } from "../core/verdict.js";
import { sleep } from "../core/wait.js";

export interface Spawned {
  readonly child: ChildProcess;
  readonly pid: number;
  readonly exited: Promise<number>;
}

/** Starts a child. The caller must listen to its streams before it awaits anything else. */
export async function spawnChild(
  [program, ...args]: readonly [string, ...string[]],
  options: SpawnOptions,
): Promise<Spawned> {
  try {
    const child = process.getBuiltinModule("node:child_process").spawn(program, args, options);
    if (child.pid === undefined) throw await new Promise((resolve) => child.once("error", resolve));
    for (const stream of child.stdio) stream?.on("error", () => undefined);
    const exited = new Promise<number>((resolve) =>
      child.once("exit", (status, signal) => resolve(signal ? signalStatus(signal) : (status ?? 0))),
    );
    return { child, pid: child.pid, exited };
  } catch (cause) {
    const where = options.cwd ? ` in ${options.cwd}` : "";
    throw new LabError(`cannot start ${program}${where}: ${reasonOf(cause)}`, { cause });
  }
}

/** Far more than a pipe holds. */
const MOST_UNREAD = 8 * 1024 * 1024;

/**
 * Resolves when all that an exited program wrote has been read. A daemon that it left may keep the pipe open for
 * ever, so a turn of the event loop in which the flowing stream gives nothing counts as the end too, as does a flood.
 */
export async function drained(stream: Readable): Promise<void> {
  let [quietTurns, bytes] = [0, 0];
  const heard = (chunk?: Buffer): void => {
    quietTurns = 0;
    bytes += chunk?.length ?? 0;
  };
  stream.on("data", heard);
  while (!stream.readableEnded && !stream.destroyed && quietTurns < 2 && bytes < MOST_UNREAD) {
    if (stream.isPaused()) {
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          stream.off("resume", wake).off("close", wake);
          resolve();
        };
        stream.on("resume", wake).on("close", wake);
      });
      heard();
    }
    quietTurns++;
    await new Promise(setImmediate);
  }
  stream.off("data", heard);
}

/** Deaths by HUP, INT and TERM. */
const INTERRUPTED = [129, 130, 143];
const OWN_SIGNAL_MS = 200;

/** If a child died of a signal to our whole group, we may hear of it a moment later. Then this throws the interrupt. */
export async function awaitOwnSignal(status: number, signal: AbortSignal): Promise<void> {
  if (INTERRUPTED.includes(status)) await sleep(OWN_SIGNAL_MS, signal);
}
