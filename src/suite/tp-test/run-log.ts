import { UsageError } from "../../core/errors.js";
import type { Scope } from "../../core/scope.js";
import { FILE_KINDS, type ReportFiles } from "../../report/files.js";
import { identityOf, ReportFile } from "../../report/report-file.js";

export type LogLevel = "DEBUG" | "INFO" | "ERROR";

/** Writes a line of TP-test's log. `who` is a case's id, or `system`. */
export type RunLog = (who: string, level: LogLevel, text: string) => void;

/** Gives "2019-09-04 UTC 13:00:19.812", in local time. */
function timestamps(): () => string {
  const parts = new Intl.DateTimeFormat("en-GB", { timeZoneName: "short" }).formatToParts();
  const zone = parts.find(({ type }) => type === "timeZoneName")?.value;
  let last = { ms: 0, text: "" };
  return () => {
    const ms = Date.now();
    // A case that floods its output brings thousands of lines in a millisecond.
    if (ms === last.ms) return last.text;
    const local = new Date(ms - new Date(ms).getTimezoneOffset() * 60_000).toISOString();
    last = { ms, text: `${local.slice(0, 10)} ${zone} ${local.slice(11, 23)}` };
    return last.text;
  };
}

/** Starts the log afresh. It is complete when the scope closes. */
export function openRunLog(scope: Scope, path: string, debug: boolean, reports: ReportFiles): RunLog {
  const file = new ReportFile(path, "log");
  const rival = FILE_KINDS.find((kind) => file.identity && identityOf(reports[kind] ?? "") === file.identity);
  if (rival) {
    file.abandon();
    throw new UsageError(`the log ${path} would overwrite the file of --${rival}`, { hint: "name another with -l" });
  }
  scope.defer(() => file.close());
  const now = timestamps();
  return (who, level, text) => {
    if (debug || level !== "DEBUG") file.write(`${now()} ${who.padEnd(18)} ${level.padEnd(5)} | ${text}\n`);
  };
}
