import type { Context } from "../../core/context.js";
import { commandLine } from "../../core/shell.js";
import { asBytes, lastLines } from "../../core/text.js";
import type { Failure } from "../../core/verdict.js";
import { clock } from "../../report/files.js";
import { Lines } from "../../report/lines.js";
import { Ring } from "../../report/ring.js";
import type { CaseEnding, CaseRunner, Keyboard } from "./case-runner.js";
import { ABSENT } from "./descriptors.js";
import type { Test } from "./project.js";
import type { RunLog } from "./run-log.js";

export type Word = "PASS" | "FAIL" | "ERROR";

export interface Bench {
  readonly runner: CaseRunner;
  readonly log: RunLog;
  readonly debug: boolean;
  readonly keyboard: Keyboard;
}

/** A shell says of a script with a bad first line that the script itself is missing. */
const NOT_FOUND = "127 means a missing command, or a #! line that names no program or ends in CR LF";

/** A timeout of 0 expires at once. A program that was started could still beat the timer. */
const expired: CaseRunner = async () => ({ kind: "timeout" });

/** The log's line for an ending, and the failure if it is one. */
function judge(ending: CaseEnding, { id, timeoutMs }: Test["case"]): { line: string; failure?: Failure } {
  if (ending.kind === "error")
    return { line: `Test '${id}' broke off: ${ending.failure.message}`, failure: ending.failure };
  if (ending.kind === "timeout") {
    const failure = { kind: "timeout", message: `timeout after ${timeoutMs} ms` } as const;
    return { line: `Test '${id}' got timeout of ${timeoutMs} ms. Terminating it`, failure };
  }
  const message = ending.kind === "exit" ? `exited with status ${ending.status}` : `cannot run ${ending.reason}`;
  const passed = ending.kind === "exit" && ending.status === 0;
  const hint = ending.kind === "exit" && ending.status === 127 ? NOT_FOUND : undefined;
  return { line: `Test '${id}' ${message}`, failure: passed ? undefined : { kind: "target", message, hint } };
}

/** Shows an interactive case's output and the typed keys, each line behind "ID>> ". */
function dialogue({ events }: Context, id: string): { show(data: Buffer): void; end(): void } {
  const prefix = asBytes(`${id}>> `);
  let midLine = false;
  return {
    show(data) {
      const text = data.toString("latin1").replace(/\n(?!$)/g, () => `\n${prefix}`);
      events.print("stdout", Buffer.from(midLine ? text : prefix + text, "latin1"));
      midLine = !text.endsWith("\n");
    },
    end: () => events.print("stdout", midLine ? "\n" : ""),
  };
}

/** Runs one test as a step of the run, with its output in the log. */
export async function runTest(context: Context, test: Test, bench: Bench): Promise<{ word: Word; ms: number }> {
  const { events } = context;
  const { id, exec, interactive, timeoutMs } = test.case;
  const { log, debug } = bench;
  const lines = {
    stdout: new Lines((text) => log(id, "INFO", text)),
    stderr: new Lines((text) => log(id, "ERROR", text)),
  };
  const tail = new Ring(4096);
  const shown = interactive ? dialogue(context, id) : undefined;
  const output = (stream: "stdout" | "stderr", data: Buffer): void => {
    lines[stream].add(data, 0);
    tail.add(data);
    events.emit({ type: "step-output", data });
    shown?.show(data);
  };
  const keyboard: Keyboard = (type) =>
    bench.keyboard((keys) => {
      shown?.show(keys);
      type(keys);
    });

  events.emit({ type: "step", name: test.info === ABSENT ? id : `${id}: ${test.info}`, place: test.place });
  log("system", "DEBUG", `Test '${id}' runs ${commandLine([exec, ...test.args])}`);
  const start = clock();
  const runner = timeoutMs === 0 ? expired : bench.runner;
  const ending = await runner(context, test, { debug, output, keyboard: shown && keyboard }).finally(() => {
    lines.stdout.flush();
    lines.stderr.flush();
    shown?.end();
  });
  const ms = clock() - start;
  const { line, failure } = judge(ending, test.case);
  log("system", failure ? "ERROR" : "INFO", line);
  if (failure?.hint) log("system", "ERROR", `hint: ${failure.hint}`);
  events.emit({
    type: "step-end",
    failure: failure && { place: test.place, tail: lastLines(tail.take()), ...failure },
  });
  return { word: ending.kind === "error" ? "ERROR" : failure ? "FAIL" : "PASS", ms };
}
