// Readers for a program's output as it comes, which keep only so much of it.
import { lastLines } from "./text.js";
import { after } from "./wait.js";

const KEPT = 4096;

/** The end of a program's output, for the `tail` of an error. */
export class Tail {
  #text = "";

  readonly add = (chunk: Buffer): void => {
    this.#text = (this.#text + chunk).slice(-KEPT);
  };

  get lines(): string {
    return lastLines(this.#text);
  }
}

/** Makes a function that takes chunks, and calls `onLine` with each whole line. */
export function byLines(onLine: (line: string) => void): (chunk: Buffer) => void {
  const decoder = new TextDecoder();
  let partial = "";
  return (chunk) => {
    const lines = (partial + decoder.decode(chunk, { stream: true })).split("\n");
    partial = lines.pop()?.slice(-KEPT) ?? "";
    for (const line of lines) onLine(line);
  };
}

/** How long a line waits to see whether it was the program's last. */
const LAST_WORDS_MS = 1000;

/** Shows a program's messages, each a moment late, so that the one with which it fails is told only by the error. */
export class LastWords {
  #held = "";
  #cancel: (() => void) | undefined;
  #last = "";

  constructor(private readonly show: (line: string) => void) {}

  add(line: string): void {
    if (line.trim() === "") return;
    this.flush();
    this.#held = this.#last = line.trim();
    this.#cancel = after(LAST_WORDS_MS, this.flush);
  }

  readonly flush = (): void => {
    const held = this.#held;
    this.take();
    if (held) this.show(held);
  };

  /** Gives the last line, and no longer shows it. */
  take(): string {
    this.#cancel?.();
    this.#held = "";
    return this.#last;
  }
}
