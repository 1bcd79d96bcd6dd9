import { fstatSync, writeSync } from "node:fs";
import { codeOf } from "../core/errors.js";
import { flushed, type Outlet } from "../report/screen.js";
import { isTerminal } from "./is-terminal.js";

/** What any pipe takes without blocking. */
const DIRECT_BYTES = 4096;

/** The process's stdout or stderr. Node's stream for it is slow to set up, so a short output does without. */
export class StandardStream implements Outlet {
  readonly isTTY: boolean;
  /** The same for two descriptors that lead to one place. */
  readonly identity: string;
  /** Set once a write has failed. Later ones are dropped. */
  broken = false;
  #stream: NodeJS.WriteStream | undefined;
  /** How many more bytes may go straight to the descriptor. */
  #direct: number;

  constructor(
    private readonly fd: 1 | 2,
    private readonly onError: (error: unknown) => void,
  ) {
    const stats = fstatSync(fd);
    this.identity = `${stats.dev}:${stats.ino}`;
    this.isTTY = isTerminal(fd);
    // A file, or a device like /dev/null, has no reader to wait for.
    const readerless = stats.isFile() || (stats.isCharacterDevice() && !this.isTTY);
    this.#direct = readerless ? Number.POSITIVE_INFINITY : DIRECT_BYTES;
  }

  get columns(): number | undefined {
    return this.isTTY ? this.#open().columns : undefined;
  }

  write(data: Uint8Array, done?: () => void): boolean {
    this.#direct -= data.length;
    const direct = !this.#stream && !this.broken && this.#direct >= 0;
    const rest = direct ? this.#writeNow(data) : data;
    if (!this.broken && (this.#stream || rest.length > 0)) return this.#open().write(rest, done);
    done?.();
    return true;
  }

  /** Resolves once all is written, or cannot be. */
  async flush(): Promise<void> {
    await flushed(this);
    if (this.#stream?.errored) this.#fail(this.#stream.errored);
  }

  /** A child that inherits a pipe makes it block, for us too; a stalled reader would then make us deaf to signals. */
  reclaim(): void {
    const stream = this.#stream as { _handle?: { setBlocking?(on: boolean): void } } | undefined;
    if (!this.isTTY) stream?._handle?.setBlocking?.(false);
  }

  /** Gives back what the descriptor did not take. */
  #writeNow(data: Uint8Array): Uint8Array {
    try {
      return data.length === 0 ? data : data.subarray(writeSync(this.fd, data));
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") this.#fail(error);
      return data;
    }
  }

  #open(): NodeJS.WriteStream {
    this.#stream ??= (this.fd === 1 ? process.stdout : process.stderr).on("error", (error) => this.#fail(error));
    return this.#stream;
  }

  #fail(error: unknown): void {
    if (!this.broken) this.onError(error);
    this.broken = true;
  }
}
