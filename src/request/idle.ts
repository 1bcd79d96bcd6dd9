// Warnings for what the user asks for and will not get, where the run's status would not show it.
import type { Assignment } from "../options/assignment.js";
import type { Settings } from "../options/settings.js";
import { A_CONSOLE } from "./conflicts.js";
import { COMMAND_LINE } from "./layers.js";
import { CONSOLES, FILES, given, touchesTarget } from "./task.js";

const WATCHERS = ["exiton", "exiton-re", "failon", "failon-re"];

/** Why an option does nothing, or undefined if it has its effect. */
function whyIdle(name: string, settings: Settings): string | undefined {
  const lacks = (...names: string[]): boolean => given(settings, names).length === 0;
  if (WATCHERS.includes(name) && lacks(...CONSOLES)) return `without a console; ${A_CONSOLE}`;
  if (/^exiton(?:-re)?$/.test(name) && settings.interaction === false) return "with --no-interaction or INTERACTION=0";
  if (name === "exiton-timeout" && lacks("exiton", "exiton-re")) return "without --exiton; --timeout limits any run";
  if (name === "timestamps" && lacks("log")) return "without --log";
  return undefined;
}

/** Only the command line counts: a target may well carry options for some of its runs. */
export function idleWarnings(settings: Settings, merged: readonly Assignment[], target: string | undefined): string[] {
  if (settings.genOnly) return [];
  const names = new Set(merged.filter(({ origin }) => origin === COMMAND_LINE).map(({ option }) => option.name));
  const warnings = [...names].flatMap((name) => {
    const why = whyIdle(name, settings);
    return why ? `--${name} does nothing ${why}` : [];
  });
  if (target && !touchesTarget(settings) && given(settings, [...FILES, "make", "scons"]).length === 0) {
    warnings.push(`nothing is booted: the target ${target} has no --qemu, console, --copy or server`);
  }
  return warnings;
}
