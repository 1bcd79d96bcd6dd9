/** Where in a user's file something stands. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  /** The text of that line, to show under the message. */
  readonly source?: string;
}

export interface Facts {
  readonly place?: Place;
  /** What the user can do about it. */
  readonly hint?: string;
  /** The status of the step, console command or QEMU that failed, for `--pass-status`. */
  readonly programStatus?: number;
  /** The last lines of the console, or of the program that failed. */
  readonly tail?: string;
  readonly cause?: unknown;
}

export type ErrorKind = "usage" | "build" | "lab" | "target" | "timeout" | "interrupt";

/** A failure that is no bug of ours. The message is one line in lower case, with no full stop. */
export abstract class NovabootError extends Error {
  abstract readonly kind: ErrorKind;
  place?: Place;
  hint?: string;
  programStatus?: number;
  tail?: string;

  constructor(message: string, { cause, ...facts }: Facts = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.add(facts);
  }

  /** Adds what an outer layer knows, keeping what the error says already. */
  add(facts: Omit<Facts, "cause">): this {
    this.place ??= facts.place;
    this.hint ??= facts.hint;
    this.programStatus ??= facts.programStatus;
    this.tail ??= facts.tail;
    return this;
  }
}

/** A bad option, script or config. */
export class UsageError extends NovabootError {
  override readonly name = "UsageError";
  readonly kind = "usage";
}

/** The files to boot could not be made. */
export class BuildError extends NovabootError {
  override readonly name = "BuildError";
  readonly kind = "build";
}

/** The equipment failed or is busy, or a program is missing: the target was not tried. */
export class LabError extends NovabootError {
  override readonly name = "LabError";
  readonly kind = "lab";
}

/** The target was tried and failed. */
export class TargetError extends NovabootError {
  override readonly name = "TargetError";
  readonly kind = "target";
}

/** The target did not do in time what was awaited. */
export class TimeoutError extends NovabootError {
  override readonly name = "TimeoutError";
  readonly kind = "timeout";
  readonly awaited: string;

  constructor({ awaited, ms, ...facts }: Facts & { readonly awaited: string; readonly ms: number }) {
    super(`timeout after ${Number((ms / 1000).toFixed(3))} s waiting for ${awaited}`, facts);
    this.awaited = awaited;
  }
}

/** The reason with which a program aborts its work when it gets a signal. */
export class InterruptError extends NovabootError {
  override readonly name = "InterruptError";
  readonly kind = "interrupt";

  constructor(readonly signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
  }
}

/** Undefined if `work` throws. For looks at things that may well be gone or closed to us. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** The `code` of a system error, such as `ENOENT`. */
export const codeOf = (error: unknown): string | undefined =>
  error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;

/** Why something failed, in words that fit after a colon: "no such file or directory". */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return reasonOf(error.errors[0]);
  if (!(error instanceof Error)) return String(error);
  if ("code" in error && error.code === "EISDIR") return "it is a directory";
  if ("errno" in error && typeof error.errno === "number") {
    const known = process.getBuiltinModule("node:util").getSystemErrorMap().get(error.errno);
    if (known) return known[1];
  }
  return error.message;
}
