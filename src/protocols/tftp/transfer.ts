import { Blocks } from "./blocks.js";
import { Eagerness } from "./eagerness.js";
import { errorPacket, HEADER_SIZE, OPCODE, printable, type Refusal, type Terms } from "./packets.js";
import { type Source, unreadable } from "./source.js";
import type { Send } from "./wire.js";

/** `probe`: the client left before it took any data, as firmware does that only wants the size. */
export type Outcome = { readonly kind: "sent" | "probe" } | { readonly kind: "broken"; readonly reason: string };

export interface TransferListener {
  /** The client has this many bytes. Called about every `PROGRESS_BYTES`. */
  progress(bytes: number): void;
  end(outcome: Outcome): void;
}

const PATIENCE_MS = 60_000;
const LEAST_TRIES = 5;
/** How long a doubled ack may be followed by a newer one before it counts as a loss. */
const REORDER_MS = 20;
const SOCKET_FULL_MS = 2;
const PROGRESS_BYTES = 256 * 1024;

/** Sends one file to one client. The options' acknowledgement counts as block 0. */
export class Transfer {
  #blocks: Blocks | undefined;
  #acked: number;
  #sent = 0;
  #heard = false;
  #tries = 0;
  #reported = 0;
  #over = false;
  readonly #silence: NodeJS.Timeout;
  readonly #eagerness = new Eagerness();
  #soon: NodeJS.Timeout | undefined;

  constructor(
    private readonly source: Source,
    private readonly terms: Terms,
    private readonly send: Send,
    private readonly listener: TransferListener,
  ) {
    this.#acked = terms.optionAck ? -1 : 0;
    this.#silence = setInterval(() => this.#onSilence(), terms.timeoutMs);
  }

  /** Whether the client has acknowledged anything. */
  get heard(): boolean {
    return this.#heard;
  }

  /** Whether it did so, and has now missed its turn. */
  get stalled(): boolean {
    return this.#heard && this.#tries > 0;
  }

  start(): void {
    this.#sendWindow();
  }

  receive(packet: Buffer): void {
    if (this.#over || packet.length < HEADER_SIZE) return;
    const opcode = packet.readUInt16BE(0);
    if (opcode === OPCODE.ack) this.#onAck(packet.readUInt16BE(2));
    else if (opcode === OPCODE.error) {
      const [words = ""] = packet.toString("utf8", HEADER_SIZE).split("\0", 1);
      // GRUB may hold an ack back until it reads on, and closes instead if that block had the file's last byte.
      const whole = this.#acked > 0 && this.#sent * this.terms.blockSize >= this.source.size;
      if (whole && words === "closed") this.#end({ kind: "sent" });
      else this.stop(`the client gave up: ${printable(words) || `error ${packet.readUInt16BE(2)}`}`);
    }
  }

  /** For a client that is gone. One that lacked only the last block has most likely lost its last ack instead. */
  abandon(reason: string): void {
    if (this.#heard && this.#acked + 1 === this.#blocks?.last && this.#tries > 0) this.#end({ kind: "sent" });
    else this.stop(reason);
  }

  stop(reason: string): void {
    this.#end(this.#acked > 0 ? { kind: "broken", reason } : { kind: "probe" });
  }

  /** Ends it with an error packet, so that the client need not wait for its timeout. */
  refuse(refusal: Refusal): void {
    const packet = errorPacket(refusal);
    this.send(packet, 0, packet.length);
    this.#end({ kind: "broken", reason: refusal.reason });
  }

  #onAck(number: number): void {
    const gained = (number - this.#acked) & 0xffff;
    if (gained > this.#sent - this.#acked) return;
    if (gained === 0) {
      // In a window this says that its first block was lost. Answering every such ack would double the traffic for good.
      if (this.terms.window > 1) this.#soon ??= setTimeout(() => this.#sendWindow(), REORDER_MS);
      return;
    }
    this.#acked += gained;
    this.#heard = true;
    if (this.#acked === this.#blocks?.last) {
      this.#end({ kind: "sent" });
      return;
    }
    this.#forgetSoon();
    this.#eagerness.answered();
    this.#sendWindow();
    if (this.#over) return;
    this.#eagerness.asked();
    this.#tries = 0;
    this.#silence.refresh();
    const bytes = this.#acked * this.terms.blockSize;
    if (bytes - this.#reported < PROGRESS_BYTES) return;
    this.#reported = bytes;
    this.listener.progress(bytes);
  }

  #onSilence(): void {
    this.#forgetSoon();
    if (++this.#tries > Math.max(LEAST_TRIES, PATIENCE_MS / this.terms.timeoutMs))
      this.abandon("the client fell silent");
    else this.#sendWindow();
  }

  #sendWindow(from = this.#acked + 1): void {
    const { optionAck, window } = this.terms;
    if (from === 0 && optionAck) {
      this.send(optionAck, 0, optionAck.length);
      return;
    }
    try {
      this.#blocks ??= new Blocks(this.source, this.terms);
      const blocks = this.#blocks;
      const to = Math.min(this.#acked + window, blocks.last);
      blocks.load(from, to);
      let block = from;
      while (block <= to && this.send(blocks.buffer, blocks.offsetOf(block), blocks.lengthOf(block))) block++;
      this.#sent = Math.max(this.#sent, block - 1);
      if (block <= to) this.#soon = setTimeout(() => this.#sendWindow(block), SOCKET_FULL_MS);
      // The next window is read while the client is busy with this one.
      else blocks.load(from, to + window);
    } catch (error) {
      this.refuse(unreadable(error));
    }
  }

  #forgetSoon(): void {
    clearTimeout(this.#soon);
    this.#soon = undefined;
  }

  #end(outcome: Outcome): void {
    if (this.#over) return;
    this.#over = true;
    clearInterval(this.#silence);
    this.#forgetSoon();
    this.listener.end(outcome);
  }
}
