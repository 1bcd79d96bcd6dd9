import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { Feed } from "../../core/feed.js";
import type { Console } from "../../core/target.js";
import { SESSION, Splitter } from "../../protocols/amt/redirection.js";
import { Replies } from "../consoles/replies.js";

export interface LinkListener {
  /** Sees each message first. One that it does not take is kept for `Link.ask`. */
  takes(message: Buffer, link: Link): boolean;
  /** The connection broke, or with no error AMT closed it. */
  lost(error: Error | undefined): void;
}

/** One connection to the redirection port, as messages. */
export class Link {
  readonly name: string;
  /** To hold AMT back. */
  readonly source: Feed;
  readonly #replies: Replies<Buffer>;
  #sent = 0;
  #error: Error | undefined;
  #listener: LinkListener | undefined;

  constructor(
    private readonly wire: Console,
    private readonly events: Context["events"],
    hint: string,
  ) {
    [this.name, this.source] = [wire.name, wire.feed];
    this.#replies = new Replies(wire.name, hint);
    const splitter = new Splitter();
    wire.feed.listen({
      data: (chunk) => {
        for (const message of splitter.push(chunk)) {
          if (!this.#listener?.takes(message, this)) this.#replies.add(message);
        }
        if (splitter.unreadable === undefined) return;
        const type = splitter.unreadable.toString(16).padStart(2, "0");
        this.fail(new LabError(`unexpected answer from ${this.name} (message type 0x${type})`, { hint }));
      },
      end: ({ error }) => {
        this.#replies.end({ error });
        this.#listener?.lost(error);
      },
    });
  }

  /** False once the session is closing, or the connection is gone. */
  get inSession(): boolean {
    return this.#listener !== undefined && this.wire.feed.ending === undefined;
  }

  /** Without a listener, the end of the connection concerns only those who wait for a reply. */
  listen(listener: LinkListener | undefined): void {
    this.#listener = listener;
  }

  fail(error: Error): void {
    this.#error ??= error;
    this.wire.feed.end({ error });
  }

  /** Numbers the message, if it is one of an open session. */
  send(message: Buffer): Promise<void> {
    if (message.readUInt8(0) > SESSION.loginReply) message.writeUInt32LE(this.#sent++ >>> 0, 4);
    return this.wire.write(message);
  }

  /** Sends a message, and gives the reply that fits or is of that type. `awaited` follows "waiting for". */
  ask(message: Buffer, wanted: number | Fits, awaited: string, signal: AbortSignal): Promise<Buffer> {
    this.events.note("debug", `Waiting for ${awaited} from ${this.name}`);
    void this.send(message);
    const fits: Fits = typeof wanted === "number" ? (reply) => reply[0] === wanted : wanted;
    return this.#replies.take(awaited, signal, fits).catch((error: unknown) => {
      throw this.#error ?? error;
    });
  }
}

type Fits = (reply: Buffer) => boolean;
