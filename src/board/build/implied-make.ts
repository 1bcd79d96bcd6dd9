// Where sources change under us, the same files must not be booted again for want of --make.

import { join } from "node:path";
import { commandLine } from "../../core/shell.js";
import type { Request } from "../../request/request.js";
import { statOf } from "../../system/files.js";
import { planTasks } from "./tasks.js";

const hasMakefile = (directory: string): boolean =>
  ["GNUmakefile", "makefile", "Makefile"].some((name) => statOf(join(directory, name)));

function impliedMake(request: Request): string | undefined {
  const { settings, buildDir } = request;
  const { watch, bisect, make, scons } = settings;
  if (make !== undefined || scons !== undefined) return undefined;
  const wanted = watch || (bisect && planTasks(request).every(({ kind }) => kind === "heredoc"));
  if (wanted && hasMakefile(buildDir)) return "";
  return watch && hasMakefile(watch) ? commandLine(["make", "-C", watch]) : undefined;
}

/** Adds the `--make` that `--watch=DIR` implies, or `--bisect` where nothing else builds. */
export function withImpliedMake(request: Request): Request {
  const make = impliedMake(request);
  return make === undefined ? request : { ...request, settings: { ...request.settings, make } };
}
