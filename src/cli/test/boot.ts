import { type Command, InvalidArgumentError } from "commander";
import { UsageError } from "../../core/errors.js";
import type { Verdict } from "../../core/verdict.js";
import type { ReportFiles } from "../../report/files.js";
import { runMatrix } from "../../suite/matrix/matrix.js";
import type { Program } from "../program.js";
import { wantsColour } from "../user.js";
import { withReportOptions } from "./command.js";

interface BootOptions extends ReportFiles {
  readonly target?: string[];
  readonly jobs?: number;
  readonly retries?: number;
}

const countFrom =
  (least: number) =>
  (text: string): number => {
    if (/^\d{1,6}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`\n(give a whole number, ${least} or more)`);
  };

export const optionHint = 'options of novaboot go after "--"';

export function declare(command: Command): void {
  command
    .description("Boot every script on every target.")
    .usage("[options] <scripts...> [-- <options of novaboot>]")
    .argument("<scripts...>", "boot scripts")
    .option("-t, --target <name>", "a target; may be repeated", (name, names: string[] = []) => [...names, name])
    .option("-j, --jobs <n>", "the most runs at once (default: every board, and a QEMU for each CPU)", countFrom(1))
    .option("--retries <n>", "try a run that fails up to N more times", countFrom(0));
  withReportOptions(command);
}

export function execute({ context, stdout }: Program, command: Command): Promise<Verdict> {
  const { target: targets = [], jobs, retries = 0, ...files } = command.opts<BootOptions>();
  const firstOption = command.args.findIndex((word) => word.startsWith("-"));
  const scripts = firstOption < 0 ? command.args : command.args.slice(0, firstOption);
  if (scripts.length === 0) throw new UsageError("no script given", { hint: 'name the scripts before the "--"' });
  const size = () => ({ columns: stdout.columns, rows: process.stdout.rows });
  return runMatrix(context, {
    scripts,
    targets,
    args: command.args.slice(scripts.length),
    cwd: process.cwd(),
    jobs,
    retries,
    files,
    terminal: stdout.isTTY && process.env.TERM !== "dumb" ? size : undefined,
    colour: wantsColour(stdout),
  });
}
