import type { Config } from "../config/config.js";
import type { Configs } from "../config/load.js";
import type { Context } from "../core/context.js";
import { variableOf } from "../core/script.js";
import type { Assignment } from "../options/assignment.js";
import { settingsOf } from "../options/merge.js";
import type { Settings } from "../options/settings.js";
import { dumpModules } from "../script/preprocess.js";
import { checkConflicts } from "./conflicts.js";
import { explain } from "./explain.js";
import { idleWarnings } from "./idle.js";
import { checkBuildDir, jobOf, readScripts } from "./jobs.js";
import { type Layers, mergeLayers, withAbsolutePaths } from "./layers.js";
import { checkReportFiles } from "./overwrite.js";
import type { Job, Request, Task } from "./request.js";
import type { AskServer } from "./server.js";
import type { Source } from "./sources.js";
import { defaultsToQemu, touchesTarget } from "./task.js";

/** All of a request that does not depend on what its scripts say. */
export interface Groundwork {
  readonly task: Task;
  readonly cwd: string;
  /** If an option or a config names one. */
  readonly buildDir?: string;
  /** "" if the user asked for none. */
  readonly target?: string;
  readonly configs: Configs;
  readonly layers: Layers;
  /** Those of `layers`. */
  readonly settings: Settings;
  readonly sources: readonly Source[];
  readonly terminal: boolean;
  readonly askServer?: AskServer;
}

/** Tasks for which the lab server's options make no difference. */
const LOCAL: readonly Task[] = ["dump", "doctor", "new-script"];

/** Reads the scripts and makes the request. The lab server is asked last, so that a mistake here costs no login. */
export async function assemble(context: Context, ground: Groundwork): Promise<Request> {
  const { cwd, configs, terminal } = ground;
  const { config } = configs;
  const scripts = await readScripts(context, ground.sources, ground.settings, configs);
  const base = ground.buildDir ?? scripts[0]?.directory ?? cwd;
  const settle = (layers: Layers): { merged: Assignment[]; settings: Settings; jobs: Job[] } => {
    const merged = withAbsolutePaths(mergeLayers({ ...layers, script: scripts[0] }), cwd, config.env);
    const named = settingsOf(merged);
    const jobs = scripts.map((script) => jobOf(script, named, base));
    const settings = withImplied(named, jobs, config, ground.target);
    checkConflicts({ task: ground.task, settings, merged, jobs, terminal });
    if (!LOCAL.includes(ground.task)) jobs.forEach(checkBuildDir);
    checkReportFiles(settings, jobs, cwd);
    return { merged, settings, jobs };
  };

  let { layers } = ground;
  let result = settle(layers);
  if (result.settings.ssh) {
    const { serverLayer, checkServerPaths } = await import("./server.js");
    const ask = LOCAL.includes(ground.task) || ground.task === "dry-run" ? undefined : ground.askServer;
    layers = { ...layers, server: layers.server ?? (await serverLayer(context, result.settings.ssh, ask)) };
    result = settle(layers);
    checkServerPaths(result.merged, result.jobs);
  }
  const { merged, settings, jobs } = result;
  const warnings = ground.task === "boot" ? idleWarnings(settings, merged, ground.target) : [];
  for (const warning of warnings) context.events.note("warning", warning);
  if (settings.verbose) explain(context.events, merged);
  return {
    task: ground.task === "boot" && !touchesTarget(settings) ? "gen-only" : ground.task,
    settings,
    jobs,
    cwd,
    buildDir: jobs[0]?.buildDir ?? base,
    env: config.env,
    target: ground.target || undefined,
    text: ground.task === "dump" ? scripts.map(dumpModules).join("") : undefined,
    reread: () => assemble(context, { ...ground, layers }),
  };
}

/** Adds what other options, the script and the configs imply. */
function withImplied(
  settings: Settings,
  jobs: readonly Job[],
  { scalars }: Config,
  target: string | undefined,
): Settings {
  const inQemu = settings.qemu !== undefined || defaultsToQemu(settings, jobs, target);
  const implied: Settings = {
    qemu: inQemu
      ? settings.qemu || (jobs[0] && variableOf(jobs[0].script, "QEMU")?.trim()) || scalars.qemu || ""
      : undefined,
    iso: settings.ider ? (settings.iso ?? "") : undefined,
    tftp: settings.tftpPort === undefined ? undefined : true,
    makeCommand: scalars.make || undefined,
    sconsCommand: scalars.scons || undefined,
    genisoimage: scalars.genisoimage || undefined,
  };
  return { ...settings, ...Object.fromEntries(Object.entries(implied).filter(([, value]) => value !== undefined)) };
}
