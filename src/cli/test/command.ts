import { type Command, InvalidArgumentError } from "commander";
import type { Verdict } from "../../core/verdict.js";
import { headOf } from "../../system/files.js";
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

/** Makes the check of a report's file. If its name is forgotten, the next word is taken, such as a script or a log. */
const reportFile =
  (fits: (head: string, path: string) => boolean) =>
  (path: string): string => {
    if (path.startsWith("--")) throw new InvalidArgumentError("\n(give a file's name before the next option)");
    const head = /^\/dev\/std/.test(path) ? "" : headOf(path, 32).toString();
    if (head === "" || fits(head, path)) return path;
    throw new InvalidArgumentError(
      "\n(it would overwrite a file that is no such report; name another, or remove that)",
    );
  };

const isEventLog = (head: string): boolean => head.startsWith('{"type":"header"');
const markupFile = reportFile((head) => head.startsWith("<"));
export const logFile = reportFile(
  (head, path) => !(isEventLog(head) || head.startsWith("#!") || path.endsWith(".yaml")),
);

/** Adds the options for the reports that every test run can write. Their values are `ReportFiles`. */
export const withReportOptions = (command: Command): Command =>
  command
    .option("--events <file>", "write the event log", reportFile(isEventLog))
    .option("--junit <file>", "write JUnit XML", markupFile)
    .option("--html <file>", "write a report for the browser", markupFile)
    .option("--timings", "show where the time went");
