import type { Command } from "commander";
import { UsageError } from "../../core/errors.js";
import { type ReportFiles, wantsReports } from "../../report/files.js";
import { mergeReports } from "../../report/merge.js";
import { timingsTable } from "../../report/timings.js";
import type { Program } from "../program.js";
import { logFile, withReportOptions } from "./command.js";

export function declare(command: Command): void {
  withReportOptions(command)
    .description("Make one report from stored event logs.")
    .argument("<events...>", "files that --events wrote")
    .option("--log <file>", "write the console as plain text", logFile)
    .option("--timestamps", "start each line of the log with the seconds since the reset");
}

export async function execute({ context }: Program, command: Command): Promise<undefined> {
  const files = command.opts<ReportFiles>();
  if (!wantsReports(files)) throw new UsageError("no report is asked for", { hint: "add --html=FILE or --junit=FILE" });
  const logs = command.args.map((path) => ({ path }));
  const runs = await mergeReports(context, logs, files);
  if (files.timings) context.events.print("stdout", `${timingsTable(runs)}\n`);
}
