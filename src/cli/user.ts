import { codeOf, InterruptError, LabError, reasonOf } from "../core/errors.js";
import type { Events, RunEvent } from "../core/events.js";
import type { Host } from "../core/host.js";
import { type Display, terminalReporter } from "../report/terminal.js";
import { localHost } from "../system/local-host.js";
import { stdinIsTerminal } from "./keyboard.js";
import { StandardStream } from "./stdio.js";

/** The user's side of a program. */
export interface User {
  readonly stdout: StandardStream;
  readonly stderr: StandardStream;
  /** This machine, whose commands get the user's stdio. */
  readonly host: Host;
  display(options?: Display): void;
}

/** Colour is for a terminal whose user has not declined it. */
export const wantsColour = ({ isTTY }: StandardStream): boolean =>
  isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";

function stdoutError(cause: unknown): Error {
  if (["EPIPE", "ECONNRESET"].includes(codeOf(cause) ?? "")) return new InterruptError("SIGPIPE");
  if (codeOf(cause) === "EIO") return new InterruptError("SIGHUP");
  return new LabError(`cannot write to stdout: ${reasonOf(cause)}`, { cause });
}

/** Connects events to the real stdio. They are held until the first `display`. `lost` is told if stdout fails. */
export function meetUser(program: string, events: Events, lost: (error: Error) => void): User {
  const stdout = new StandardStream(1, (cause) => lost(stdoutError(cause)));
  const stderr = new StandardStream(2, () => undefined);
  const shared = stdout.identity === stderr.identity || (stdout.isTTY && stderr.isTTY);
  const options = { program, events, stdout, stderr, shared, colour: wantsColour(stderr), execMode: false };
  const show = terminalReporter(options);
  let held: RunEvent[] | undefined = [];
  events.on((event) => (held ? held.push(event) : show(event)));
  const host: Host = {
    ...localHost(),
    run: (...args) =>
      localHost({ stdin: stdinIsTerminal() ? 0 : undefined, stdout: options.execMode ? 2 : 1, stderr: 2 })
        .run(...args)
        .finally(() => {
          stdout.reclaim();
          stderr.reclaim();
        }),
  };
  const display = ({ quiet, verbose, finalEol, execMode, interactive, attach }: Display = options): void => {
    Object.assign(options, { quiet, verbose, finalEol, execMode, interactive, attach });
    const waiting = held ?? [];
    held = undefined;
    waiting.forEach(show);
  };
  return { stdout, stderr, host, display };
}
