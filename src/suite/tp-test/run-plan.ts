import type { Context } from "../../core/context.js";
import { encode } from "../../core/text.js";
import { PASSED, type Verdict } from "../../core/verdict.js";
import type { Plan } from "./project.js";
import { type Bench, runTest, type Word } from "./run-test.js";

export interface PlanOptions extends Bench {
  readonly logPath: string;
  readonly colour: boolean;
}

const seconds = (ms: number): string => `${(ms / 1000).toFixed(3)} s`;

const coloured = (text: string): string =>
  text.replace(/PASS|FAIL|ERROR/g, (word) => `\x1b[${word === "PASS" ? 32 : 31};1m${word}\x1b[0m`);

/** Runs every test in order, with TP-test's output and log. The caller emits the run's `start`. */
export async function runPlan(context: Context, plan: Plan, options: PlanOptions): Promise<Verdict> {
  const { log, logPath } = options;
  const print = (text: string): void => context.events.print("stdout", encode(text));
  const paint = options.colour ? coloured : String;
  const field = (label: string, value: string, shown = value): void => {
    print(`${label.padEnd(11)}: ${shown}\n`);
    log("system", "INFO", `${label.padEnd(11)}: ${value}`);
  };
  const { tests } = plan;
  field("TITLE", plan.title);
  field("ROOT", plan.root);
  field("LOG", logPath);
  field("TESTS", String(tests.length));

  const counts: Record<Word, number> = { PASS: 0, ERROR: 0, FAIL: 0 };
  let total = 0;
  for (const [index, test] of tests.entries()) {
    context.signal.throwIfAborted();
    const { id, interactive } = test.case;
    const line = ` (${index + 1}/${tests.length}) ${id} '${test.info}' `.padEnd(60);
    print(interactive ? `${line}\n` : line);
    log("system", "INFO", line);
    const { word, ms } = await runTest(context, test, options);
    const result = `${word.padEnd(5)} (${seconds(ms)})`;
    print(`${interactive ? line : ""}${paint(result)}\n`);
    log("system", "INFO", line + result);
    counts[word]++;
    total += Math.round(ms);
  }

  const summary = `PASS ${counts.PASS} | ERROR ${counts.ERROR} | FAIL ${counts.FAIL}`;
  field("SUMMARY", summary, paint(summary));
  field("TESTS TIME", seconds(total));
  print("\n");
  if (counts.PASS === tests.length) return PASSED;
  const message = `${tests.length - counts.PASS} of ${tests.length} tests did not pass; see ${logPath}`;
  return { status: 1, failure: { kind: "target", message } };
}
