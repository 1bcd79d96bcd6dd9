import { join } from "node:path";
import { absolute } from "../../config/paths.js";
import { copyCommands } from "../../deploy/rsync.js";
import type { Request } from "../../request/request.js";
import { touchesTarget } from "../../request/task.js";
import { statOf } from "../../system/files.js";
import { type BootPlan, needsQemuTftp, planBoot } from "../boot-plan.js";
import { withImpliedMake } from "../build/implied-make.js";
import { type BuildPlan, planBuild, standInDirectory } from "../build/plan.js";
import { requireFiles } from "../build/require-files.js";
import { usesOf } from "../build/uses.js";
import { netbootPlanOf } from "../netboot.js";
import { planRun, type RunPlan } from "../run-plan.js";
import { checkSteps } from "../steps.js";
import { copyOptionsOf } from "../store.js";

/** A run as far as it can be known without doing any of it. */
export interface Forecast {
  readonly request: Request;
  readonly run: RunPlan;
  readonly build: BuildPlan;
  /** Absent if the run only makes files. */
  readonly boot?: BootPlan;
  readonly copies: readonly string[][];
  /** Whether the build runs a command that may change any file. */
  readonly builds: boolean;
  /** Whether the build writes this file, or runs a command that may. */
  coming(path: string): boolean;
}

/** Makes the plans that a run makes, and throws what it would throw for them. */
export async function foresee(asked: Request): Promise<Forecast> {
  const request = withImpliedMake(asked);
  const { settings, buildDir, env } = request;
  const run = planRun(request);
  checkSteps(run.steps);
  const build = planBuild(request);
  const { tasks, outputs } = build;
  const written = new Set(tasks.flatMap((task) => ("file" in task ? absolute(task.job.buildDir, task.file) : [])));
  const builds = tasks.some(({ kind }) => kind === "run" || kind === "build");
  const coming = (path: string): boolean =>
    (builds && !statOf(path)) || [...written].some((file) => `${file}/`.startsWith(`${path}/`));
  requireFiles(outputs, usesOf(settings), coming);
  if (settings.genOnly || !touchesTarget(settings)) return { request, run, build, copies: [], builds, coming };

  const present = run.steps.filter((step) => step.kind !== "push" || !coming(absolute(buildDir, step.local)));
  checkSteps(present, buildDir);
  if (settings.dhcpTftp || settings.tftp) netbootPlanOf(request);
  const copy = copyOptionsOf(request, settings.via ? { host: `${settings.via}:`, rsh: ["ssh"] } : undefined);
  const copies = copy ? copyCommands(copy, outputs.files, env) : [];
  const tftpRoot = needsQemuTftp(request) ? join(standInDirectory(request), "tftp") : undefined;
  const boot = await planBoot(request, run, outputs, tftpRoot, settings.gdb === "" ? "PORT" : settings.gdb);
  return { request, run, build, boot, copies, builds, coming };
}
