import { closeSync, constants, existsSync, ftruncateSync, openSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { attempt, LabError, reasonOf, UsageError } from "../core/errors.js";
import { makeDirectories } from "../system/temporary.js";

const BUFFERED = 64 * 1024;
/** How far a file may lag behind the run, for those who follow it and in case we are killed. */
const LAG_MS = 100;

const STANDARD: ReadonlyMap<string, number> = new Map([
  ["/dev/stdout", 1],
  ["/dev/stderr", 2],
]);

/** The same for two names of one regular file. */
export function identityOf(path: string): string | undefined {
  const stats = attempt(() => statSync(path, { bigint: true }));
  return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

/** A report's file. It keeps its old content until the first flush. A failed write is thrown by `close`. */
export class ReportFile {
  readonly identity: string | undefined;
  /** Set for a file that is our stdout or stderr. */
  readonly #borrowed: boolean;
  readonly #fd: number;
  readonly #existed: boolean;
  #pending = "";
  #begun = false;
  #timer: NodeJS.Timeout | undefined;
  #error: unknown;

  constructor(
    readonly path: string,
    readonly what: string,
  ) {
    if (path === "") throw new UsageError(`the ${what} needs a file name`);
    try {
      this.#existed = existsSync(path);
      if (!existsSync(dirname(path))) makeDirectories(dirname(path));
      // A second descriptor would have its own offset, and what the first one writes would land on top.
      const standard = identityOf(path) ? STANDARD.get(path) : undefined;
      this.#borrowed = standard !== undefined;
      this.#fd = standard ?? openSync(path, constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND);
    } catch (cause) {
      throw new UsageError(this.#cannotWrite(cause), { cause });
    }
    this.identity = identityOf(path);
  }

  write(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= BUFFERED) this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), LAG_MS).unref();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    try {
      if (!this.#begun && this.identity && !this.#borrowed) ftruncateSync(this.#fd);
      if (!this.#error) writeFileSync(this.#fd, this.#pending);
    } catch (error) {
      this.#error ??= error;
    }
    this.#begun = true;
    this.#pending = "";
  }

  close(): void {
    this.flush();
    try {
      if (!this.#borrowed) closeSync(this.#fd);
    } catch (error) {
      this.#error ??= error;
    }
    if (this.#error) throw new LabError(this.#cannotWrite(this.#error), { cause: this.#error });
  }

  /** Gives up, and removes the file if we made it. */
  abandon(): void {
    clearTimeout(this.#timer);
    if (!this.#borrowed) closeSync(this.#fd);
    if (!this.#existed) rmSync(this.path, { force: true });
  }

  #cannotWrite(cause: unknown): string {
    return `cannot write the ${this.what} ${this.path}: ${reasonOf(cause)}`;
  }
}
