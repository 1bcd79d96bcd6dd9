// A regex that backtracks without end would hold up timeouts and signals, since it runs on our one thread.
import type { Script } from "node:vm";
import { UsageError } from "../core/errors.js";

/** The CPU time that one search may take. */
const MOST_MS = 2000;

/** A repeated group can take exponential time, and two open repeats the cube of a line's length. */
export const mayRunAway = (expression: string): boolean =>
  /\)[*+{]/.test(expression) || (expression.match(/[*+]|,(?:\d{2,})?\}/g)?.length ?? 0) >= 2;

let runner: { readonly script: Script; readonly slot: { work?: () => unknown } } | undefined;

/** False if `work` was stopped. Only `node:vm` can do that, with a thread for each call, so plain regexes do without. */
function finishes(work: () => void): boolean {
  const vm = process.getBuiltinModule("node:vm");
  runner ??= { script: new vm.Script("work()"), slot: vm.createContext({}) };
  runner.slot.work = work;
  try {
    runner.script.runInContext(runner.slot, { timeout: MOST_MS });
    return true;
  } catch (error) {
    // It is an Error of the other context, which `codeOf` does not know for one.
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
    throw error;
  }
}

/** An `exec` that gives up, with an error that names `source`. */
export function boundedExec(source: string): (regex: RegExp, text: string) => RegExpExecArray | null {
  return (regex, text) => {
    const [from, start] = [regex.lastIndex, process.cpuUsage()];
    let match: RegExpExecArray | null = null;
    const search = (): void => {
      regex.lastIndex = from;
      match = regex.exec(text);
    };
    // The limit of node:vm runs by the clock, also while a busy machine gives us no time.
    while (!finishes(search)) {
      if (process.cpuUsage(start).user / 1000 < MOST_MS / 2) continue;
      throw new UsageError(`the regular expression '${source}' takes too long on this output`, {
        hint: "avoid a repeat of a repeat: write a+ for (a+)+, and leave out a leading (.*\\n)*",
      });
    }
    return match;
  };
}
