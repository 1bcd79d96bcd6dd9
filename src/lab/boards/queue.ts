import { abortable, after, deferred, linked, newController } from "../../core/wait.js";
import type { Client } from "../client.js";
import type { Bench } from "./bench.js";

/** Behind the front, departures within this time are told as one. Else a long queue's end would stall every console. */
const NEWS_MS = 250;
const FRONT = 10;

/** A command that needs the board. */
export interface Claim {
  readonly signal: AbortSignal;
  /** Called while it has to wait, at once and when it has moved up. The first of those ahead holds the board. */
  waiting(ahead: readonly Client[]): void;
}

/** A connection's place in the queue and then its hold, shared by all its commands. It ends with the last of them. */
export class Turn {
  /** Each with the place that it was last told. */
  readonly claims = new Map<Claim, number | undefined>();
  readonly granted = deferred<Bench>();
  readonly over = deferred();
  /** Aborts when the board is taken away. */
  readonly eviction = newController();
  /** When the hold began. */
  since: Date | undefined;

  constructor(readonly client: Client) {}

  /** A turn that is ending takes no further commands. */
  get isLive(): boolean {
    return this.claims.size > 0 && !this.eviction.signal.aborted;
  }
}

/** The turns for one board, first come, first served. */
export class Queue {
  #turns: Turn[] = [];
  #news: (() => void) | undefined;

  constructor(private readonly changed: () => void) {}

  get turns(): readonly Turn[] {
    return this.#turns;
  }

  get holder(): Turn | undefined {
    return this.#turns[0]?.since && this.#turns[0];
  }

  /** Waits for the client's turn, and runs `work` in it. */
  async use<T>(client: Client, claim: Claim, work: (bench: Bench, signal: AbortSignal) => Promise<T>): Promise<T> {
    const known = this.#turns.find((turn) => turn.client === client && turn.isLive);
    const turn = known ?? new Turn(client);
    turn.claims.set(claim, undefined);
    if (!known) this.#turns = [...this.#turns, turn];
    this.#tell(turn);
    this.changed();
    try {
      return await linked([claim.signal, turn.eviction.signal], async (signal) => {
        const bench = await abortable(turn.granted.promise, signal);
        signal.throwIfAborted();
        return work(bench, signal);
      });
    } finally {
      turn.claims.delete(claim);
      if (turn.claims.size === 0) turn.over.resolve();
      // A holder stays in front until its equipment is closed.
      if (turn.claims.size === 0 && !turn.since) this.remove(turn);
    }
  }

  remove(turn: Turn): void {
    this.#turns = this.#turns.filter((other) => other !== turn);
    for (const waiter of this.#turns.slice(0, FRONT)) this.#tell(waiter);
    this.#news ??= after(NEWS_MS, () => {
      this.#news = undefined;
      for (const waiter of this.#turns) this.#tell(waiter);
    });
    this.changed();
  }

  #tell(turn: Turn): void {
    const place = this.#turns.indexOf(turn);
    for (const [claim, told] of turn.claims) {
      if (place < 1 || place === told) continue;
      turn.claims.set(claim, place);
      claim.waiting(this.#turns.slice(0, place).map(({ client }) => client));
    }
  }
}
