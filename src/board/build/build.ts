import type { Context } from "../../core/context.js";
import type { Entry } from "../../core/images.js";
import { variableOf } from "../../core/script.js";
import type { Job, Request } from "../../request/request.js";
import { statOf } from "../../system/files.js";
import { BuildCache } from "./cache.js";
import { type Built, type Outputs, planOutputs } from "./outputs.js";
import { planBuild, standInDirectory } from "./plan.js";
import { requireFiles } from "./require-files.js";
import { cannotWrite, runTask, writeText } from "./run-tasks.js";
import { usesOf } from "./uses.js";

export type { Built };

/**
 * Makes all files of a request, and fails if one is missing that this run must copy, serve or boot.
 * A caller that builds more than once passes the same cache each time.
 */
export async function build(context: Context, request: Request, cache = new BuildCache(context)): Promise<Built> {
  const plan = planBuild(request);
  for (const job of request.jobs) announceTest(context, job);
  let directory: string | undefined;
  const enter = (next: string): void => {
    if (next !== directory) context.events.note("info", `Entering directory \`${next}'`);
    directory = next;
  };
  enter(request.buildDir);
  for (const task of plan.tasks) {
    enter(task.job.buildDir);
    await runTask(context, task);
  }
  enter(request.buildDir);

  const planned = plan.tasks.length > 0 ? planOutputs(request, standInDirectory(request)) : plan.outputs;
  requireFiles(planned, usesOf(request.settings));
  const outputs = planned.derived.length > 0 ? await derive(context, request, cache) : planned;
  for (const config of outputs.configs) {
    const text =
      config.text ?? (await (await import("../uboot/script.js")).ubootScript(context, request, outputs.entries));
    writeText(context, config, text);
  }
  const { entries, files, configs, iso } = outputs;
  if (iso) await makeIso(context, iso, outputs, request);
  return { entries, files, configs, iso };
}

async function makeIso(context: Context, path: string, { units }: Outputs, { settings }: Request): Promise<void> {
  const { writeIso } = await import("../../deploy/iso/iso.js");
  await writeIso(context, path, units, settings).catch((cause: unknown) => {
    context.signal.throwIfAborted();
    throw cannotWrite({ name: path }, cause);
  });
  context.events.print("stdout", `ISO image created: ${path}\n`);
}

/** The line by which the wvtest tools know that a test starts. */
function announceTest({ events }: Context, { script }: Job): void {
  const description = variableOf(script, "WVDESC") ?? (script.file?.endsWith(".wv") ? "all" : undefined);
  if (description !== undefined) events.print("stderr", `Testing "${description}" in ${script.file ?? script.name}:\n`);
}

async function derive(context: Context, request: Request, cache: BuildCache): Promise<Outputs> {
  const deriver = await cache.deriver();
  const outputs = planOutputs(request, deriver.directory);
  for (const file of outputs.derived) await deriver.make(context, file);
  const made = new Set(outputs.derived.map(({ path }) => path));
  const withSizes = (entry: Entry): Entry => ({
    ...entry,
    modules: entry.modules.map((module) =>
      made.has(module.path) ? { ...module, image: { ...module.image, size: statOf(module.path)?.size } } : module,
    ),
  });
  return { ...outputs, entries: outputs.entries.map(withSizes) };
}
