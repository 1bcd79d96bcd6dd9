import { PASSED, type Verdict } from "../../core/verdict.js";
import { blamesTarget } from "../../report/runs.js";
import type { Cell } from "./cell.js";

export interface Attempt {
  readonly verdict: Verdict;
  readonly ms: number;
  /** Its event log. */
  readonly path: string;
}

/** A cell with its attempts so far. */
export interface Row {
  readonly cell: Cell;
  readonly attempts: Attempt[];
}

/** Each result, with its words in the summary. */
const RESULTS = {
  PASS: "passed",
  FLAKY: "flaky",
  FAIL: "failed",
  LAB: "not tested for a fault of the lab",
  BUILD: "not built",
  ERROR: "not tested for an error",
  STOP: "stopped",
} as const;

export type Result = keyof typeof RESULTS;

const NOT_TRIED: Readonly<Record<string, Result>> = { lab: "LAB", build: "BUILD", interrupt: "STOP" };

export function resultOf({ attempts }: Row): Result {
  const last = attempts.at(-1);
  if (!last) return "STOP";
  const { failure } = last.verdict;
  if (!failure) return attempts.length > 1 ? "FLAKY" : "PASS";
  // A retry that the lab has spoilt does not undo the failure before it.
  const counted = failure.kind === "lab" ? attempts : [last];
  const failed = counted.some(({ verdict }) => verdict.failure && blamesTarget(verdict.failure));
  return failed ? "FAIL" : (NOT_TRIED[failure.kind] ?? "ERROR");
}

/** "3 passed, 1 flaky, 1 failed". */
export function summaryOf(rows: readonly Row[]): string {
  const results: string[] = rows.map(resultOf);
  const counts = Object.entries(RESULTS).map(([name, words]) => [results.filter((r) => r === name).length, words]);
  return counts.flatMap(([count, words]) => (count ? `${count} ${words}` : [])).join(", ");
}

/** A failed test outranks what kept another from being tried. */
export function verdictOfAll(rows: readonly Row[]): Verdict {
  const bad = rows.flatMap(({ attempts }) => attempts.slice(-1)).filter(({ verdict }) => verdict.failure);
  const first = bad[0]?.verdict;
  if (!first?.failure) return PASSED;
  const message = `${bad.length} of ${rows.length} runs did not pass`;
  if (rows.some((row) => resultOf(row) === "FAIL")) return { status: 1, failure: { kind: "target", message } };
  return { status: first.status, failure: { kind: first.failure.kind, message } };
}
