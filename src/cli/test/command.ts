import { type Command, InvalidArgumentError } from "commander";
import type { Verdict } from "../../core/verdict.js";
import type { Program } from "../program.js";

/** What the file of each command of `novaboot-test` exports. */
export interface TestCommand {
  /** Adds the options and operands. */
  declare(command: Command): void;
  /** The hint for an unknown option, if there is a better one than to see the help. */
  readonly optionHint?: string;
  /** `command` holds their values. */
  execute(program: Program, command: Command): Promise<Verdict | undefined>;
}

function fileName(word: string): string {
  if (!word.startsWith("--")) return word;
  throw new InvalidArgumentError("\n(give a file's name before the next option)");
}

/** Adds the options for the reports that every test run can write. Their values are `ReportFiles`. */
export const withReportOptions = (command: Command): Command =>
  command
    .option("--events <file>", "write the event log", fileName)
    .option("--junit <file>", "write JUnit XML", fileName)
    .option("--html <file>", "write a report for the browser", fileName)
    .option("--timings", "show where the time went");
