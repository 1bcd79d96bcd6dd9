import { UsageError } from "../core/errors.js";
import type { Events } from "../core/events.js";
import type { Ending, Feed } from "../core/feed.js";
import { readable } from "../core/terminal-codes.js";
import { lastLines } from "../core/text.js";
import { after, deferred } from "../core/wait.js";
import { Backlog } from "./backlog.js";

/** Gets the text that stands at `offset` of the stream, one character for each byte, before anybody is shown it. */
export type Observer = (text: string, offset: number) => void;

export interface Piece {
  readonly length: number;
  readonly hidden?: boolean;
}

/** Keeps parts of a console from the user's eyes. */
export interface Veil {
  /** Gets one character for each byte. An end that the pieces leave out comes again with the next chunk. */
  split(text: string): Piece[];
  /** One that hides the same from a text that has passed already. */
  anew(): Veil;
}

/** A console's bytes on their way to the events, and what is known about them. It consumes nothing. */
export class ConsoleStream {
  readonly #recent = new Backlog(8192);
  readonly #ended = deferred<Ending>();
  /** The waits for silence, and whether the end of the console ends each. */
  readonly #silences = new Map<() => void, boolean>();
  #ending: Ending | undefined;
  #position = 0;
  /** Kept only while somebody waits for silence: the first look at this clock loads ten of Node's modules. */
  #lastHeard = 0;
  #held = false;
  #shown: readonly [number, number] = [0, Number.POSITIVE_INFINITY];
  #veil: Veil | undefined;
  /** The last bytes that have come, which the veil has yet to judge. */
  #undecided: Buffer = Buffer.alloc(0);

  constructor(
    private readonly feed: Feed,
    private readonly events: Events,
  ) {}

  /** Starts to read. `reader` gets each chunk before it is emitted, and then `undefined` at the end. */
  start(reader: (chunk: Buffer | undefined) => void): void {
    let fault: Ending | undefined;
    const read = (chunk: Buffer): void => {
      try {
        if (!fault) reader(chunk);
      } catch (error) {
        // A pattern has given up. Ending the console tells all who wait.
        if (!(error instanceof UsageError)) throw error;
        fault = { error };
        this.feed.end(fault);
      }
    };
    this.feed.listen({
      data: (chunk) => {
        this.#position += chunk.length;
        this.#heard();
        this.#recent.add(chunk);
        read(chunk);
        this.#pass(chunk);
        this.#pauseIfBehind();
      },
      end: (ending) => {
        this.cover(this.#veil);
        this.#ending = fault ?? ending;
        reader(undefined);
        this.#ended.resolve(this.#ending);
        for (const [fire, orEnd] of this.#silences) if (orEnd) fire();
      },
    });
  }

  /** How many bytes have come. */
  get position(): number {
    return this.#position;
  }

  /** Set once the last byte has come. */
  get ending(): Ending | undefined {
    return this.#ending;
  }

  get ended(): Promise<Ending> {
    return this.#ended.promise;
  }

  /** The last lines, for a message. With `from`, none from before that offset. */
  tail(count = 10, from = 0): string {
    const recent = this.#recent.peek();
    let rest = recent.subarray(Math.max(0, recent.length - (this.#position - from)));
    const shown: Buffer[] = [];
    for (const { length, hidden } of this.#veil?.anew().split(rest.toString("latin1")) ?? []) {
      if (!hidden) shown.push(rest.subarray(0, length));
      rest = rest.subarray(length);
    }
    return lastLines(readable(Buffer.concat([...shown, rest]).toString()), count).replace(/^\n+/, "");
  }

  /** Only the bytes between these offsets are for the user's eyes. Those emitted already stay as they were. */
  show(from: number, to = Number.POSITIVE_INFINITY): void {
    this.#shown = [from, to];
  }

  /** Sets the veil for what comes from now on, after emitting all that has come. */
  cover(veil: Veil | undefined): void {
    const rest = this.#undecided;
    [this.#veil, this.#undecided] = [veil, Buffer.alloc(0)];
    if (rest.length > 0) this.#emit(rest, this.#position - rest.length);
  }

  /** Calls `action` once nothing has come for `ms`, counted from now at the earliest. Returns the cancel function. */
  afterSilence(ms: number, action: () => void, { orEnd = false } = {}): () => void {
    const since = performance.now();
    let immediate: NodeJS.Immediate | undefined;
    const cancel = (): void => {
      cancelTimer();
      clearImmediate(immediate);
      this.#silences.delete(fire);
    };
    const fire = (): void => {
      cancel();
      action();
    };
    const look = (): void => {
      const left = this.#held ? ms : Math.max(since, this.#lastHeard) + ms - performance.now();
      if (left > 1) cancelTimer = after(left, lookSoon);
      else fire();
    };
    // After a stall of ours timers run before reads: what is waiting to be read must count.
    const lookSoon = (): void => {
      immediate = setImmediate(look);
    };
    let cancelTimer = after(orEnd && this.#ending ? 0 : ms, orEnd && this.#ending ? fire : lookSoon);
    this.#silences.set(fire, orEnd);
    return cancel;
  }

  #pass(chunk: Buffer): void {
    if (!this.#veil) {
      this.#emit(chunk, this.#position - chunk.length);
      return;
    }
    const all = this.#undecided.length > 0 ? Buffer.concat([this.#undecided, chunk]) : chunk;
    let done = 0;
    for (const { length, hidden } of this.#veil.split(all.toString("latin1"))) {
      const data = all.subarray(done, done + length);
      if (hidden) this.events.emit({ type: "console", data, hidden, protocol: true });
      else this.#emit(data, this.#position - all.length + done);
      done += length;
    }
    this.#undecided = Buffer.from(all.subarray(done));
  }

  #heard(): void {
    if (this.#silences.size > 0) this.#lastHeard = performance.now();
  }

  #emit(chunk: Buffer, start: number): void {
    const [from, to] = this.#shown;
    if (from <= start && start + chunk.length <= to) this.events.emit({ type: "console", data: chunk });
    else {
      const [first = 0, last = 0] = [from, to].map((edge) => Math.min(chunk.length, Math.max(0, edge - start)));
      const parts = [chunk.subarray(0, first), chunk.subarray(first, last), chunk.subarray(last)];
      for (const [i, data] of parts.entries()) {
        if (data.length > 0)
          this.events.emit(i === 1 ? { type: "console", data } : { type: "console", data, hidden: true });
      }
    }
  }

  #pauseIfBehind(): void {
    const { backlog } = this.events;
    if (!backlog) return;
    this.#held = true;
    this.feed.pause();
    void backlog.then(() => {
      this.#held = false;
      this.#heard();
      this.feed.resume();
    });
  }
}
