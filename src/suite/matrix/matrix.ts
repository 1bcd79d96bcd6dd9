import { availableParallelism } from "node:os";
import { join } from "node:path";
import { LabLogins } from "../../board/logins.js";
import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { Verdict } from "../../core/verdict.js";
import type { ReportFiles } from "../../report/files.js";
import { temporaryDirectory } from "../../system/temporary.js";
import { attempt } from "./attempt.js";
import { Builds } from "./builds.js";
import { cellsOf, type Order } from "./cell.js";
import { type Claims, clash } from "./claims.js";
import { type Row, resultOf, verdictOfAll } from "./outcome.js";
import { clearReports, wantedReports, writeReports } from "./reports.js";
import { schedule } from "./schedule.js";
import { type Look, Table } from "./table.js";

export interface Matrix extends Order, Look {
  /** The most runs at once. Without it only QEMU is limited, to a run for each processor. */
  readonly jobs?: number;
  readonly retries: number;
  readonly files: ReportFiles;
}

const claimsIn = ({ cell: { work } }: Row): Claims => (work instanceof LabError ? new Map() : work.claims);

const emulated = ({ cell: { work } }: Row): boolean =>
  !(work instanceof LabError) && work.request.settings.qemu !== undefined;

function fits(row: Row, running: readonly Row[], jobs: number | undefined): boolean {
  const full = jobs
    ? running.length >= jobs
    : emulated(row) && running.filter(emulated).length >= availableParallelism();
  return !full && !running.some((other) => clash(claimsIn(row), claimsIn(other)));
}

/** Boots every script on every target, and writes the reports, after an interrupt too. */
export async function runMatrix(context: Context, matrix: Matrix): Promise<Verdict> {
  const shared = { logins: new LabLogins(context), builds: new Builds() };
  const rows = (await cellsOf(context, matrix, shared.logins)).map((cell): Row => ({ cell, attempts: [] }));
  const reports = wantedReports(matrix.files, rows, matrix.cwd);
  clearReports(reports);
  const directory = await temporaryDirectory(context);
  const table = new Table(context.events, rows, matrix);
  let logs = 0;

  const settle = async (row: Row): Promise<void> => {
    const retries = row.cell.work instanceof LabError ? 0 : matrix.retries;
    for (let again = true; again; ) {
      const path = join(directory, `${logs++}.jsonl`);
      const unfollow = table.follow(row);
      row.attempts.push(await attempt(context, row.cell, path, shared).finally(unfollow));
      again = ["FAIL", "LAB"].includes(resultOf(row)) && row.attempts.length <= retries;
      table.finish(row, again);
    }
  };
  try {
    await schedule(rows, (row, running) => fits(row, running, matrix.jobs), settle, context.signal);
  } finally {
    table.close();
  }
  await writeReports(context, reports, directory);
  context.signal.throwIfAborted();
  return verdictOfAll(rows);
}
