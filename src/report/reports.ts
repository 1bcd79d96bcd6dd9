import { UsageError } from "../core/errors.js";
import type { RunEvent } from "../core/events.js";
import { eventLogReport } from "./event-log/write.js";
import { FILE_KINDS, type Report, type ReportFiles } from "./files.js";
import { writePage } from "./html/page.js";
import { Transcripts } from "./html/transcripts.js";
import { writeJunit } from "./junit.js";
import { logReport } from "./log.js";
import { identityOf, ReportFile } from "./report-file.js";
import { Runs } from "./runs.js";

const NAMES = { events: "event log", log: "log", junit: "JUnit report", html: "HTML report" };

type Files = Partial<Record<keyof typeof NAMES, ReportFile>>;

/** Opens all files or none. None may be another's, or one of `inputs`. */
function openFiles(wanted: ReportFiles, inputs: readonly string[]): Files {
  const files: Files = {};
  const taken = new Map(inputs.map((path) => [identityOf(path), `event log ${path}`]));
  try {
    for (const key of FILE_KINDS) {
      const [path, what] = [wanted[key], NAMES[key]];
      if (path === undefined) continue;
      const file = new ReportFile(path, what);
      files[key] = file;
      const other = file.identity && taken.get(file.identity);
      if (other)
        throw new UsageError(`the ${what} ${path} would overwrite the ${other}`, { hint: "name another file" });
      taken.set(file.identity, `${what} ${path}`);
    }
  } catch (error) {
    for (const file of Object.values(files)) file.abandon();
    throw error;
  }
  return files;
}

/** All the reports that were asked for, fed from one stream. */
export class Reports implements Report {
  readonly runs = new Runs();
  readonly #files: Files;
  readonly #streamed: Report[] = [];
  readonly #transcripts = new Transcripts();

  /** `origin` is the time from which the event log counts. Throws if a file cannot be written. */
  constructor(wanted: ReportFiles, origin: number, inputs: readonly string[] = []) {
    this.#files = openFiles(wanted, inputs);
    const { events, log } = this.#files;
    if (events) this.#streamed.push(eventLogReport((text) => events.write(text), origin));
    if (log) this.#streamed.push(logReport((text) => log.write(text), wanted.timestamps === true));
  }

  add(event: RunEvent, at: number): void {
    if (event.type === "progress") return;
    for (const report of this.#streamed) report.add(event, at);
    if (event.type === "console" && event.protocol) return;
    const run = this.runs.add(event, at);
    if (this.#files.html) this.#transcripts.add(run, event, at);
  }

  /** Writes what is pending. The first call empties the files, so that no stale report outlives a killed run. */
  flush(): void {
    for (const file of Object.values(this.#files)) file.flush();
  }

  /** Completes every file that can be completed, and then throws the first failure. */
  finish(): void {
    for (const report of this.#streamed) report.finish();
    this.runs.finish();
    const { junit, html } = this.#files;
    if (junit) writeJunit(this.runs.all, (text) => junit.write(text));
    if (html) writePage(this.runs.all, this.#transcripts, (text) => html.write(text));
    const errors: unknown[] = [];
    for (const file of Object.values(this.#files)) {
      try {
        file.close();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }

  abandon(): void {
    for (const file of Object.values(this.#files)) file.abandon();
  }
}
