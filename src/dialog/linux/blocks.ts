// What push and pull share: a file travels in blocks of gzip and base64, each with its MD5 sum.
import { createHash } from "node:crypto";
import { TargetError } from "../../core/errors.js";
import { readable } from "../../core/terminal-codes.js";
import { lastLines } from "../../core/text.js";
import type { LinuxShell, ShellResult } from "./shell.js";

export interface TransferOptions {
  readonly signal: AbortSignal;
  /** Called after each block of a file. */
  readonly onProgress?: (file: string, done: number, total: number) => void;
}

/** A transfer in progress. `what` starts its error messages: "cannot push a to /b". */
export interface Transfer extends TransferOptions {
  readonly shell: LinuxShell;
  readonly what: string;
}

/** Some BusyBox builds have only the uu pair. */
export const ENCODE = "if type base64 >/dev/null 2>&1; then base64; else uuencode -m x | sed '1d;$d'; fi";
export const DECODE =
  "if type base64 >/dev/null 2>&1; then base64 -d; else { echo begin-base64 600 x; cat; echo ====; } | uudecode -o -; fi";

export const md5 = (data: Uint8Array | string): string => createHash("md5").update(data).digest("hex");

/** A path that no command takes for an option. */
export const safePath = (path: string): string => (path.startsWith("-") ? `./${path}` : path);

const LARGEST_BLOCK = 128 * 1024;
const SMALLEST_BLOCK = 256;
const MOST_FAILURES = 8;

/** The size of the next block: smaller after a damaged one, and larger again while they arrive whole. */
export class BlockSize {
  bytes = LARGEST_BLOCK;
  #failures = 0;

  arrived(): void {
    if (this.#failures === 0) this.bytes = Math.min(LARGEST_BLOCK, this.bytes * 2);
    this.#failures = 0;
  }

  /** Throws when the line is past hope. */
  damaged({ what }: Transfer, output: string): void {
    this.bytes = Math.max(SMALLEST_BLOCK, this.bytes >> 2);
    if (++this.#failures < MOST_FAILURES) return;
    throw new TargetError(`${what}: the data keeps arriving damaged`, {
      hint: "check the cable, or slow the typing down with --send-delay=2ms",
      tail: lastLines(readable(output), 3) || undefined,
    });
  }
}

/** The error for a script of ours that failed, in the target's own words. */
export function refusal({ what }: Transfer, { status, output }: ShellResult): TargetError {
  const reason = lastLines(readable(output), 1) || `status ${status}`;
  return new TargetError(`${what}: ${reason.replace(/^.*: (?=[A-Z][^:]*$)|^\S*sh: (?:(?:line )?\d+: |eval: )*/, "")}`);
}

export async function mustRun(transfer: Transfer, script: string): Promise<string> {
  const result = await transfer.shell.script(`${script}\n`, transfer.signal);
  if (result.status !== 0) throw refusal(transfer, result);
  return result.output;
}
