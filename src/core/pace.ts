import type { Console } from "./target.js";
import { abortable, sleep } from "./wait.js";

/** Writes to a console. With a delay that is one byte at a time, until `signal` aborts. */
export async function writePaced(
  console: Console,
  data: Uint8Array,
  delayMs: number | undefined,
  signal: AbortSignal,
): Promise<void> {
  signal.throwIfAborted();
  if (!delayMs) return console.write(data);
  for (const byte of data) {
    await abortable(console.write(Buffer.of(byte)), signal);
    await sleep(delayMs, signal);
  }
}
