// What `--watch` makes of a request.

import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { absolute } from "../../config/paths.js";
import { UsageError } from "../../core/errors.js";
import { destinationOf } from "../../deploy/copy-plan.js";
import type { Request } from "../../request/request.js";
import { statOf } from "../../system/files.js";
import { NO_FILE } from "../build/paths.js";
import { scriptFiles, sourceFiles } from "../build/plan.js";
import { copyOptionsOf } from "../store.js";
import { isWithin } from "./own-work.js";

/** The directory of `--watch=DIR`. */
export function sourceDirectory({ settings: { watch } }: Request): string | undefined {
  if (!watch) return undefined;
  if (statOf(watch)?.isDirectory()) return realpathSync(watch);
  throw new UsageError(`--watch: ${watch} is no directory`, { hint: "name that of the sources, or none" });
}

export const scriptsOf = (request: Request): string[] => scriptFiles(request).filter((path) => statOf(path)?.isFile());

/** The files and trees that a run reads. */
export const inputsOf = (request: Request): string[] =>
  [...sourceFiles(request), ...stepFiles(request, "push")].filter((path) => path !== NO_FILE);

const stepFiles = ({ jobs }: Request, kind: "push" | "pull"): string[] =>
  jobs.flatMap(({ script, buildDir }) =>
    script.steps.flatMap((step) => (step.kind === kind ? absolute(buildDir, step.local) : [])),
  );

/** The files and trees that a run is known to write. */
export function outputsOf(request: Request): string[] {
  const { jobs, settings, buildDir, env } = request;
  const copy = settings.via ? undefined : copyOptionsOf(request);
  const destination = copy && destinationOf(copy, copy.name, env);
  const trees = [
    ...stepFiles(request, "pull"),
    ...(destination?.host === "" ? [resolve(buildDir, destination.path)] : []),
  ];
  const read = [...inputsOf(request), ...(settings.watch ? [settings.watch] : [])];
  return [
    ...jobs.flatMap((job) =>
      job.script.actions.flatMap((action) => ("file" in action ? absolute(job.buildDir, action.file) : [])),
    ),
    ...trees.filter((tree) => !read.some((path) => path !== tree && isWithin(path, tree)) && tree !== settings.watch),
  ];
}
