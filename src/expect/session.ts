import { LabError, NovabootError, TargetError, TimeoutError, UsageError } from "../core/errors.js";
import type { Events } from "../core/events.js";
import { writePaced } from "../core/pace.js";
import type { Console } from "../core/target.js";
import { asBuffer, encode } from "../core/text.js";
import { abortable, after, deferred } from "../core/wait.js";
import { Backlog } from "./backlog.js";
import { type Hit, Matcher } from "./matcher.js";
import { type PatternLike, patternOf } from "./pattern.js";
import { ConsoleStream, type Observer } from "./stream.js";

/** The bytes kept for a reader that has not asked for them yet. */
const UNREAD_LIMIT = 1024 * 1024;

export interface Wait {
  readonly signal: AbortSignal;
  readonly timeoutMs?: number;
  /** Completes "waiting for …". */
  readonly awaited: string;
}

export interface Match extends Hit {
  /** The raw bytes that were consumed before the match. */
  readonly before: Buffer;
}

/** The one reader of a console. Conversations borrow it in turn; watchers see everything and consume nothing. */
export class Session {
  readonly stream: ConsoleStream;
  /** If set, it picks from each chunk what the watchers get to see. */
  sieve: ((chunk: Buffer) => Buffer) | undefined;
  /** Set once we have sent a Ctrl-C. A target that had crashed may have left it unread. */
  hasInterrupted = false;
  readonly #unread = new Backlog(UNREAD_LIMIT);
  readonly #observers = new Set<Observer>();
  readonly #waiters = new Set<(chunk: Buffer | undefined) => void>();
  #unwatched = 0;
  #borrower: string | undefined;
  #pacedSend = Promise.resolve();

  constructor(
    readonly console: Console,
    private readonly events: Events,
    private readonly options: { readonly sendDelayMs?: number; readonly prepare?: (session: Session) => void } = {},
  ) {
    this.stream = new ConsoleStream(console.feed, events);
    options.prepare?.(this);
    this.stream.start((chunk) => {
      if (chunk) this.#unread.add(chunk);
      if (chunk && this.#unwatched === 0) this.#tell(this.#observers, this.sieve?.(chunk) ?? chunk);
      for (const wake of this.#waiters) wake(chunk);
    });
  }

  async send(
    text: string | Uint8Array,
    { signal, secret = false }: { signal: AbortSignal; secret?: boolean },
  ): Promise<void> {
    signal.throwIfAborted();
    const data = typeof text === "string" ? encode(text) : text;
    this.events.emit({ type: "input", data: secret ? Buffer.from("***") : data });
    this.hasInterrupted ||= data.includes(3);
    const { sendDelayMs } = this.options;
    if (!sendDelayMs) return abortable(this.console.write(data), signal);
    const paced = this.#pacedSend.then(() => writePaced(this.console, data, sendDelayMs, signal));
    this.#pacedSend = paced.catch(() => undefined);
    return abortable(paced, signal);
  }

  /** Waits for the earliest match of any pattern, and consumes up to its end. */
  expect(patterns: readonly PatternLike[], wait: Wait): Promise<Match> {
    const matcher = new Matcher(patterns.map(patternOf));
    return this.#until(wait, (chunk) => {
      matcher.push(chunk.toString("latin1"), this.stream.position - chunk.length);
      const hit = matcher.next();
      if (!hit) return undefined;
      const taken = this.#unread.take(this.stream.position - hit.end);
      return { ...hit, before: taken.subarray(0, Math.max(0, taken.length - (hit.end - hit.start))) };
    });
  }

  /** Consumes all unread bytes, waiting for at least one. */
  read(wait: Wait): Promise<Buffer> {
    return this.#until(wait, () => (this.#unread.size > 0 ? this.#unread.take() : undefined));
  }

  /** Like `read`, but gives no bytes after `ms` of silence. */
  async poll(ms: number, signal: AbortSignal, awaited = "more output"): Promise<Buffer> {
    const read = (): Buffer | undefined => (this.#unread.size > 0 ? this.#unread.take() : undefined);
    return this.#until({ signal, timeoutMs: ms, awaited }, read, () => Buffer.alloc(0));
  }

  /** Gives back the last bytes that were consumed. */
  unread(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#unread.putBack(asBuffer(bytes));
  }

  /** Forgets what has come, so that it matches no later wait. */
  discard(): void {
    this.#unread.take();
  }

  /** Resolves once nothing has come for `ms` or the console has ended, and after `limitMs` at the latest. */
  async quiet(ms: number, { signal, limitMs }: { signal: AbortSignal; limitMs?: number }): Promise<void> {
    const { promise, resolve } = deferred();
    await abortable(promise, signal)
      .finally(this.stream.afterSilence(ms, resolve, { orEnd: true }))
      .finally(after(limitMs, resolve));
  }

  /** Shows `observer` all that comes from now on; with `unread`, first what nobody has consumed. Returns the stop function. */
  observe(observer: Observer, { unread = false } = {}): () => void {
    this.#observers.add(observer);
    if (unread && this.#unwatched === 0) this.#tell([observer], this.#unread.peek());
    return () => void this.#observers.delete(observer);
  }

  /** Calls `onMatch` for every match from now on. Returns the stop function. */
  watch(patterns: readonly PatternLike[], onMatch: (hit: Hit) => void): () => void {
    const matcher = new Matcher(patterns.map(patternOf));
    return this.observe((text, offset) => {
      matcher.push(text, offset);
      for (let hit = matcher.next(); hit; hit = matcher.next()) onMatch(hit);
    });
  }

  /** Keeps from the watchers what `work` consumes, such as the echo of a command. They get the rest after it. */
  async unwatched<T>(work: () => Promise<T>): Promise<T> {
    const start = this.stream.position;
    this.#unwatched++;
    try {
      return await work();
    } finally {
      const unread = this.#unread.peek();
      const fresh = unread.subarray(Math.max(0, unread.length - (this.stream.position - start)));
      if (--this.#unwatched === 0) this.#tell(this.#observers, fresh);
    }
  }

  /** Runs a conversation. A second one at the same time is a mistake of the caller, not a fault of the target. */
  async borrow<T>(who: string, work: () => Promise<T>): Promise<T> {
    if (this.#borrower) {
      throw new UsageError(`${who} cannot use the console while ${this.#borrower} does`, {
        hint: "await each call on a board before the next",
      });
    }
    this.#borrower = who;
    try {
      return await work();
    } finally {
      this.#borrower = undefined;
    }
  }

  tail(): string {
    return this.stream.tail();
  }

  timeoutError(awaited: string, ms: number): TimeoutError {
    return new TimeoutError({ awaited, ms, tail: this.tail() });
  }

  /** Why the end of the console is a failure for somebody who still waits. */
  endingError(awaited?: string): Error {
    const { error, status } = this.stream.ending ?? {};
    const tail = this.tail();
    if (error) return error instanceof NovabootError ? error.add({ tail }) : error;
    const while_ = awaited ? ` while waiting for ${awaited}` : "";
    if (status)
      return new LabError(`${this.console.name} failed with status ${status}${while_}`, {
        programStatus: status,
        tail,
      });
    return new TargetError(`the console ended${while_}`, { tail });
  }

  #tell(observers: Iterable<Observer>, bytes: Buffer): void {
    let text: string | undefined;
    if (bytes.length === 0) return;
    for (const observer of observers) {
      text ??= bytes.toString("latin1");
      observer(text, this.stream.position - bytes.length);
    }
  }

  /** Shows `look` the unread bytes and then each new chunk, until it gives a result. */
  #until<T>({ signal, timeoutMs, awaited }: Wait, look: (chunk: Buffer) => T | undefined, late?: () => T): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      signal.throwIfAborted();
      const first = look(this.#unread.peek());
      if (first !== undefined) return resolve(first);
      if (this.stream.ending) throw this.endingError(awaited);
      let immediate: NodeJS.Immediate | undefined;
      const finish = (result: T | undefined, error?: unknown): void => {
        this.#waiters.delete(wake);
        signal.removeEventListener("abort", aborted);
        cancelTimer();
        clearImmediate(immediate);
        if (result === undefined) reject(error);
        else resolve(result);
      };
      const aborted = (): void => finish(undefined, signal.reason);
      const wake = (chunk: Buffer | undefined): void => {
        const result = chunk && look(chunk);
        if (result !== undefined || !chunk) finish(result, chunk ?? this.endingError(awaited));
      };
      // After a stall of ours timers run before reads: what is waiting to be read must count.
      const cancelTimer = after(timeoutMs, () => {
        immediate = setImmediate(() => finish(late?.(), late ?? this.timeoutError(awaited, timeoutMs ?? 0)));
      });
      this.#waiters.add(wake);
      signal.addEventListener("abort", aborted);
    });
  }
}
