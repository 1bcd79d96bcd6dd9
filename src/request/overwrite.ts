import { absolute } from "../config/paths.js";
import { UsageError } from "../core/errors.js";
import { decodeFile } from "../core/text.js";
import type { Guess } from "../options/normalise.js";
import type { Settings } from "../options/settings.js";
import { hasOurShebang, looksLikeScript } from "../script/read.js";
import { headOf, statOf } from "../system/files.js";
import type { Job } from "./request.js";

/** The start of a regular file, if that is text; else "". */
export function textHead(path: string, size = 8192): string {
  const text = decodeFile(headOf(path, size));
  return text.includes("\0") ? "" : text;
}

/** For a run with no script: the word after `--iso` may be a script with a typo, which must not become the output. */
export function checkGuesses(guesses: readonly Guess[], directories: readonly string[]): void {
  for (const { option, value } of guesses.filter(({ option }) => option.base === "build")) {
    if (!directories.some((directory) => textHead(absolute(directory, value)))) continue;
    throw new UsageError(`--${option.name} would overwrite the text file ${value}`, {
      hint: `write --${option.name}=${value} if you mean that; if it is the script, write --${option.name} -- ${value}`,
    });
  }
}

const inputsOf = ({ script, buildDir }: Job, cwd: string): string[] => [
  ...(script.file === undefined ? [] : [absolute(cwd, script.file)]),
  ...script.modules.map(({ name }) => absolute(buildDir, name)),
];

/** Whether this regular file is a script or module of the jobs, under whatever name. */
export function isInput(path: string, jobs: readonly Job[], cwd: string): boolean {
  const file = statOf(path);
  if (!file?.isFile()) return false;
  const inputs = jobs.flatMap((job) => inputsOf(job, cwd)).map(statOf);
  return inputs.some((input) => input?.ino === file.ino && input.dev === file.dev);
}

const REPORTS = ["events", "log", "junit", "html"] as const;
type Report = (typeof REPORTS)[number];

/** A report empties its file first, so none may be one that `isSource` knows for a script or module. */
export function refuseReportsOver(files: Pick<Settings, Report>, isSource: (path: string) => boolean): void {
  for (const name of REPORTS) {
    const path = files[name];
    if (!path || !isSource(path)) continue;
    throw new UsageError(`--${name} would overwrite ${path}, which is a script or module`, {
      hint: `name another file, as in --${name}=FILE`,
    });
  }
}

/** In `novaboot --log myos` the report is a script, though not one of the run. But a console's log may read like one. */
export function checkReportFiles(settings: Settings, jobs: readonly Job[], cwd: string): void {
  const needsScript = jobs.length > 0 && !settings.noScript && !settings.kernel;
  const lacksScript = needsScript && jobs.every(({ script }) => script.file === undefined);
  const isScript = (path: string): boolean => (lacksScript ? looksLikeScript(path) : hasOurShebang(textHead(path)));
  refuseReportsOver(settings, (path) => isInput(path, jobs, cwd) || isScript(path));
}
