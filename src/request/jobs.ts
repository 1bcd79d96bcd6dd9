import type { Configs } from "../config/load.js";
import { absolute } from "../config/paths.js";
import type { Context } from "../core/context.js";
import { UsageError } from "../core/errors.js";
import { type Script, variableOf } from "../core/script.js";
import type { Settings } from "../options/settings.js";
import { parseScript } from "../script/parse.js";
import { preprocess } from "../script/preprocess.js";
import { variableWarnings } from "../script/variables.js";
import { statOf } from "../system/files.js";
import type { Job } from "./request.js";
import type { Source } from "./sources.js";

/** The Perl code to run on each line of a script. */
export function modifiersOf(settings: Settings, { config }: Configs): readonly string[] {
  return (settings.scriptmod ?? [config.scalars["script-modifier"] ?? ""]).filter((code) => code !== "");
}

export async function readScripts(
  { events }: Context,
  sources: readonly Source[],
  settings: Settings,
  configs: Configs,
): Promise<Script[]> {
  const { scalars, env } = configs.config;
  const code = modifiersOf(settings, configs);
  const modify = async (lines: string[]): Promise<string[]> => (await configs.perl("--scriptmod")).modify(code, lines);
  const options = {
    ...settings,
    bender: settings.bender || env.NOVABOOT_BENDER !== undefined,
    hypervisor: scalars.hypervisor,
    hypervisorParams: scalars["hypervisor-params"],
  };
  const scripts: Script[] = [];
  for (const { text, ...origin } of sources) {
    const script = await parseScript(text(), { ...origin, modifyLines: code.length > 0 ? modify : undefined });
    for (const warning of variableWarnings(script)) events.note("warning", warning);
    scripts.push(preprocess(script, options));
  }
  return scripts;
}

/** `base` is the build directory of a script that has no `BUILDDIR`. */
export function jobOf(script: Script, settings: Settings, base: string): Job {
  const name = settings.name ?? script.name;
  const buildDir = absolute(base, variableOf(script, "BUILDDIR")?.trim() ?? "");
  const prefix = (settings.prefix ?? "").replace(/\$(NAME|BUILDDIR)/g, (_, word) =>
    word === "NAME" ? name : buildDir,
  );
  return { script, name, buildDir, prefix };
}

export function checkBuildDir({ script, buildDir }: Job): void {
  const stats = statOf(buildDir);
  if (stats?.isDirectory()) return;
  throw new UsageError(`the build directory ${buildDir} ${stats ? "is no directory" : "does not exist"}`, {
    place: script.variables.findLast(({ name }) => name === "BUILDDIR")?.place,
    hint: "make it, or correct --build-dir, BUILDDIR or the config's builddir",
  });
}
