import type { Context } from "../../core/context.js";
import type { Failure } from "../../core/verdict.js";
import type { Test } from "./project.js";

/** How a case ended. */
export type CaseEnding =
  | { readonly kind: "exit"; readonly status: number }
  /** It ran out of time, and was ended. */
  | { readonly kind: "timeout" }
  /** Its program is missing or cannot be executed. */
  | { readonly kind: "unstarted"; readonly reason: string }
  /** The runner could not see it through. This alone is an ERROR rather than a FAIL. */
  | { readonly kind: "error"; readonly failure: Failure };

export const unstarted = (program: string, exists: boolean): CaseEnding => ({
  kind: "unstarted",
  reason: `${program}: ${exists ? "it is not an executable file (chmod +x makes it one)" : "no such program"}`,
});

/** Sends what the user types to `type`, until the function that it returns is called. */
export type Keyboard = (type: (keys: Buffer) => void) => () => void;

export interface CaseLinks {
  readonly debug: boolean;
  output(stream: "stdout" | "stderr", data: Buffer): void;
  /** Set for an interactive case. */
  readonly keyboard?: Keyboard;
}

/** Runs one case to its end, wherever that is. It throws only to stop the whole run. */
export type CaseRunner = (context: Context, test: Test, links: CaseLinks) => Promise<CaseEnding>;

/** The command and the added variables of a test, for a project that lies at `root`. */
export function invocationOf(
  root: string,
  { case: { id, type, exec, interactive, timeoutMs }, args }: Test,
  debug: boolean,
): { command: [string, ...string[]]; env: Record<string, string> } {
  return {
    command: [type === "localfile" ? `${root}/cases/${id}/${exec}` : exec, ...args],
    env: {
      TPTEST_ROOT: root,
      TPTEST_DEBUG: debug ? "y" : "n",
      TPTEST_INTERACTIVE: interactive ? "1" : "0",
      TPTEST_TIMEOUT: String(timeoutMs),
    },
  };
}
