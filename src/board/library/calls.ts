import { TimeoutError, UsageError } from "../../core/errors.js";
import { type Verdict, verdictOf } from "../../core/verdict.js";
import { linked, withDeadline } from "../../core/wait.js";
import type { Board } from "../board.js";
import type { WaitOptions } from "./api.js";

const COMMAND_MS = 60_000;
const SILENCE_MS = 120_000;

export interface Call extends WaitOptions {
  /** Completes "waiting for …". */
  readonly awaited: string;
  /** For work that takes longer than a command: its default timeout, as a multiple of a command's. */
  readonly slower?: number;
}

export function checkTimeout(timeout: unknown): void {
  if (timeout === undefined || (typeof timeout === "number" && timeout > 0)) return;
  throw new UsageError(`${String(timeout)} is no timeout`, { hint: "give a positive number of milliseconds" });
}

/** Ends the calls that still run at `close`, which is no failure of the run. */
export class Closed extends UsageError {
  constructor() {
    super("the board is closed");
  }
}

const GIVEN_UP: Verdict = { status: 130, failure: { kind: "interrupt", message: "interrupted by the caller" } };

/** The reason of a caller's signal may be any value, and must not pass for a bug of ours. */
export function verdictOn(error: unknown, signals: readonly (AbortSignal | undefined)[]): Verdict {
  const aborted = signals.some((signal) => signal?.aborted && signal.reason === error);
  return aborted && !(error instanceof Closed) ? GIVEN_UP : verdictOf(error);
}

/** The limits on the library's calls: a timeout for each, a watchdog for silence, and one at a time on the console. */
export class Calls {
  /** That on the first error that a call has thrown. */
  verdict: Verdict | undefined;
  readonly #running = new Set<Promise<unknown>>();
  #onConsole: string | undefined;

  constructor(
    private readonly engine: Board,
    readonly commandMs = COMMAND_MS,
    private readonly silenceMs?: number,
  ) {}

  async limited<T>(call: Call, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    checkTimeout(call.timeout);
    const ms = call.timeout ?? this.commandMs * (call.slower ?? 1);
    const late = (): Error =>
      new TimeoutError({ awaited: call.awaited, ms, tail: this.#onConsole && this.engine.held?.session?.tail() });
    const life = this.engine.context.signal;
    const result = linked([life, call.signal], (signal) => withDeadline(signal, ms, late, work));
    this.#running.add(result);
    try {
      return await result;
    } catch (error) {
      if (!(life.reason instanceof Closed)) this.verdict ??= verdictOn(error, [life, call.signal]);
      throw error;
    } finally {
      this.#running.delete(result);
    }
  }

  /** For a call that reads the console. */
  async alone<T>(call: Call, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.#onConsole) {
      const hint = "await each call on a board before the next";
      throw new UsageError(`the board is busy waiting for ${this.#onConsole}`, { hint });
    }
    this.#onConsole = call.awaited;
    try {
      return await this.limited(call, work);
    } finally {
      this.#onConsole = undefined;
    }
  }

  /** Ends `work` if the console falls silent. Whoever gives a timeout has said how long that may last. */
  watched<T>(call: WaitOptions, outer: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const session = this.engine.held?.session;
    const ms = this.silenceMs ?? (call.timeout === undefined ? Math.max(SILENCE_MS, 2 * this.commandMs) : 0);
    if (!session || ms === 0) return work(outer);
    return linked([outer], (signal, abort) => {
      const expired = (): void => abort(session.timeoutError("any output from the target", ms));
      return work(signal).finally(session.stream.afterSilence(ms, expired));
    });
  }

  /** Resolves once no call runs. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#running);
  }
}
