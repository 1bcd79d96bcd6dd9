import { LabError } from "../../core/errors.js";
import type { Ending } from "../../core/feed.js";
import { lastLines } from "../../core/text.js";
import { abortable, deferred } from "../../core/wait.js";
import { inTime } from "../net/answer.js";

/** Replies that nobody takes are forgotten beyond this number. */
const KEPT = 64;

/** The replies that a device mixes into its data, kept in order until they are awaited. */
export class Replies<T> {
  #replies: T[] = [];
  #text = "";
  #ending: Ending | undefined;
  #changed = deferred();

  /** `hint` is what to check if a reply does not come. */
  constructor(
    private readonly name: string,
    private readonly hint: string,
  ) {}

  add(reply: T): void {
    if (this.#replies.push(reply) > KEPT) this.#replies.shift();
    this.#changed.resolve();
  }

  /** Notes the latest data, where a device that hangs up gives its reason. */
  overhear(data: Buffer): void {
    this.#text = (this.#text + data.subarray(-256).toString()).slice(-256);
  }

  end(ending: Ending): void {
    this.#ending = ending;
    this.#changed.resolve();
  }

  /** The next reply that fits, dropping those before it. `awaited` follows "waiting for". */
  take(awaited: string, signal: AbortSignal, fits: (reply: T) => boolean = () => true): Promise<T> {
    const wait = async (signal: AbortSignal): Promise<T> => {
      for (;;) {
        const index = this.#replies.findIndex(fits);
        const reply = index < 0 ? undefined : this.#replies.splice(0, index + 1).pop();
        if (reply !== undefined) return reply;
        if (this.#ending) throw this.#hungUp(awaited, this.#ending);
        this.#changed = deferred();
        await abortable(this.#changed.promise, signal);
      }
    };
    return inTime(signal, `${this.name} (waiting for ${awaited})`, wait, { hint: this.hint });
  }

  #hungUp(awaited: string, { status, error }: Ending): LabError {
    const how = status === undefined ? "hung up" : `ended with status ${status}`;
    const facts = { hint: this.hint, tail: lastLines(this.#text) || undefined, programStatus: status, cause: error };
    return new LabError(`${this.name} ${how} while we waited for ${awaited}`, facts);
  }
}
