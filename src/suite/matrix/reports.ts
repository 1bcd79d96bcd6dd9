import { resolve } from "node:path";
import type { Context } from "../../core/context.js";
import { LabError, UsageError } from "../../core/errors.js";
import { verdictOf } from "../../core/verdict.js";
import { neverAborted } from "../../core/wait.js";
import { FILE_KINDS, type ReportFiles, wantsReports } from "../../report/files.js";
import { mergeReports, type StoredLog } from "../../report/merge.js";
import { identityOf } from "../../report/report-file.js";
import { Reports } from "../../report/reports.js";
import { timingsTable } from "../../report/timings.js";
import type { Row } from "./outcome.js";

/** Report files, and the rows that go into them. */
export interface Wanted {
  readonly files: ReportFiles;
  readonly rows: Row[];
}

/** The matrix's own reports, and each file that targets name, with the runs of all those that name it. */
export function wantedReports(files: ReportFiles, rows: readonly Row[], cwd: string): Wanted[] {
  const own = new Map<string, Wanted>();
  let { timings } = files;
  for (const row of rows) {
    if (row.cell.work instanceof LabError) continue;
    const { settings } = row.cell.work.request;
    timings ||= settings.timings;
    for (const kind of FILE_KINDS) {
      const [path, common] = [settings[kind], files[kind]];
      if (path === undefined || (common !== undefined && resolve(cwd, common) === path)) continue;
      const wanted = own.get(kind + path) ?? { files: { [kind]: path, timestamps: settings.timestamps }, rows: [] };
      own.set(kind + path, wanted);
      wanted.rows.push(row);
    }
  }
  return [{ files: { ...files, timings }, rows: [...rows] }, ...own.values()];
}

/** Throws if two reports have one file. The files must exist, since links may lead to them. */
function refuseSharedFiles(wanted: readonly Wanted[]): void {
  const kinds = new Map<string, string>();
  for (const { files } of wanted) {
    for (const kind of FILE_KINDS) {
      const identity = identityOf(files[kind] ?? "");
      if (identity === undefined) continue;
      const other = kinds.get(identity);
      if (other) {
        const message = `the file of --${kind}, ${files[kind]}, is that of --${other} too`;
        throw new UsageError(message, { hint: "name another file" });
      }
      kinds.set(identity, kind);
    }
  }
}

/** Throws if a file cannot be written. Else it leaves no report of an earlier day to be taken for today's. */
export function clearReports(wanted: readonly Wanted[]): void {
  const opened: Reports[] = [];
  try {
    for (const { files } of wanted) opened.push(new Reports(files, 0));
    refuseSharedFiles(wanted);
    for (const reports of opened) reports.flush();
  } finally {
    for (const reports of opened) reports.abandon();
  }
}

/** A row that an interrupt kept from starting is in the reports too. */
export async function writeReports(context: Context, wanted: readonly Wanted[], directory: string): Promise<void> {
  const logsOf = ({ cell: { script: name, target }, attempts }: Row): StoredLog[] =>
    attempts.length > 0
      ? attempts.map(({ path, verdict }, i) => ({ path, verdict, name, target, attempt: i + 1 }))
      : [{ path: `${directory}/none`, verdict: verdictOf(context.signal.reason), name, target }];
  for (const { files, rows } of wanted) {
    if (!wantsReports(files)) continue;
    const runs = await mergeReports({ ...context, signal: neverAborted() }, rows.flatMap(logsOf), files);
    if (files.timings) context.events.print("stdout", `${timingsTable(runs)}\n`);
  }
}
