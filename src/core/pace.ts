import type { Console } from "./target.js";
import { abortable, sleep } from "./wait.js";

/** Writes to a console; with a delay, one byte at a time, for a UART that has no flow control. */
export async function writePaced(
  console: Console,
  data: Uint8Array,
  delayMs: number | undefined,
  signal: AbortSignal,
): Promise<void> {
  signal.throwIfAborted();
  if (!delayMs) return abortable(console.write(data), signal);
  for (const byte of data) {
    await abortable(console.write(Buffer.of(byte)), signal);
    await sleep(delayMs, signal);
  }
}
