import { join, resolve } from "node:path";
import { isolinuxPath } from "../../bootloader/isolinux.js";
import { absolute } from "../../config/paths.js";
import { UsageError } from "../../core/errors.js";
import { checkBuildDir } from "../../request/jobs.js";
import { isInput } from "../../request/overwrite.js";
import type { Request } from "../../request/request.js";
import { statOf } from "../../system/files.js";
import { type Built, type Outputs, planOutputs } from "./outputs.js";
import { sourceNames } from "./targets.js";
import { describeTask, planTasks, type Task } from "./tasks.js";

export interface BuildPlan {
  readonly tasks: readonly Task[];
  /** As far as the files that exist now tell. Derived files have no size, and a stand-in for their directory. */
  readonly outputs: Outputs;
}

/** What `build` would do. It refuses what is wrong with the request, and runs and writes nothing. */
export function planBuild(request: Request): BuildPlan {
  // A checkout or a clean-up may have removed it since the request was made.
  request.jobs.forEach(checkBuildDir);
  const outputs = planOutputs(request, standInDirectory(request));
  refuseOverwriting(request, outputs);
  // How a kernel boots may show only once it is built, but its name can be judged now.
  if (outputs.iso) for (const { name } of outputs.entries.flatMap(({ modules }) => modules)) isolinuxPath("/", name);
  return { tasks: planTasks(request), outputs };
}

export const standInDirectory = ({ env }: Request): string => join(env.TMPDIR || "/tmp", "novaboot-XXXXXX");

/** A slip such as `--iso=myos` must not cost the user a script or a kernel. */
function refuseOverwriting(request: Request, { configs, iso }: Built): void {
  for (const path of [...configs.map((config) => config.path), ...(iso ? [iso] : [])]) {
    if (!isInput(path, request.jobs, request.cwd)) continue;
    const hint = "name another file to write";
    throw new UsageError(`${path} would be overwritten, but it is a script or module of this run`, { hint });
  }
}

export const scriptFiles = ({ jobs, cwd }: Request): string[] =>
  jobs.flatMap(({ script }) => (script.file === undefined ? [] : resolve(cwd, script.file)));

/** The plan in lines, for a dry run. */
export const describeBuild = ({ tasks, outputs: { derived, configs, iso } }: BuildPlan): string[] => [
  ...tasks.map(describeTask),
  ...derived.map((file) =>
    file.kind === "join"
      ? `join ${file.parts.map(({ name }) => name).join(", ")} into ${file.path}`
      : `pack ${file.overlays.map(({ dest }) => dest).join(", ")} into ${file.path}`,
  ),
  ...configs.map(({ name }) => `write ${name}`),
  ...(iso ? [`write ${iso}`] : []),
];

/** What `--watch` observes: the scripts, and the files and overlay trees that they use but do not generate. Absolute. */
export const sourceFiles = (request: Request): string[] => [
  ...new Set([
    ...scriptFiles(request).filter((path) => statOf(path)?.isFile()),
    ...request.jobs.flatMap((job) => sourceNames(job).map((name) => absolute(job.buildDir, name))),
  ]),
];
