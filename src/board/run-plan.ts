import { partsOf } from "../core/images.js";
import type { Step } from "../core/script.js";
import { compileRules, textPattern } from "../dialog/interaction/rules.js";
import type { Lookout } from "../dialog/interaction/supervisor.js";
import { describeEquipment, type Equipment } from "../drivers/equipment.js";
import { type QemuChoice, qemuChoice } from "../drivers/qemu/command.js";
import { type Pattern, perlRegex } from "../expect/pattern.js";
import type { Request } from "../request/request.js";
import { parseDestination } from "../system/ssh-destination.js";
import { untimed } from "./gdb/halt.js";
import { cannot, checkPower } from "./lacks.js";

/** What is decided about a run before anything is built. */
export interface RunPlan {
  readonly equipment: Equipment;
  readonly qemu?: QemuChoice;
  readonly hasConsole: boolean;
  readonly lookout: Lookout;
  /** The lists of `--expect-raw`, which only Perl can read. */
  readonly rawRules: readonly string[];
  readonly steps: readonly Step[];
  readonly warnings: readonly string[];
}

const patternsOf = (option: string, texts: readonly string[] = [], regexes: readonly string[] = []): Pattern[] => [
  ...texts.map((text) => textPattern(option, text)),
  ...regexes.map(perlRegex),
];

/** An `--exiton` that stands in what the target will echo ends the run before the target has done anything. */
function echoWarnings({ settings, jobs }: Request, sent: readonly string[]): string[] {
  const args = partsOf(jobs[0]?.script.modules ?? []).kernel?.args ?? "";
  return (settings.exiton ?? []).flatMap((text) => {
    const where = args.includes(text) ? "the kernel's command line" : sent.some((s) => s.includes(text)) && "a --send";
    return where ? `the --exiton text '${text}' also stands in ${where}, whose echo will match` : [];
  });
}

/** Finds every fault that needs no file and no target to be seen. */
export function planRun(request: Request): RunPlan {
  const { settings, jobs, env } = request;
  const equipment = describeEquipment(settings, request.task === "dry-run" ? undefined : env, request.cwd);
  checkPower(request, equipment);
  for (const server of [settings.ssh, settings.via]) if (server) parseDestination(server);
  const qemu = settings.qemu === undefined ? undefined : qemuChoice(settings);
  const hasConsole = Boolean(qemu ?? equipment.console ?? settings.ssh);
  const options = settings.rules ?? [];
  const { rules, sent } = compileRules(options, env);
  const warnings = echoWarnings(request, sent);
  if (/^expect(?:-re)?$/.test(options.at(-1)?.kind ?? "")) {
    warnings.push("the last --expect has no --send after it and does nothing; --exiton ends a run at a text");
  }
  const written = untimed(jobs[0]?.script.steps ?? [], settings);
  // The steps of --exec have no place.
  const steps = settings.interaction === false ? written.filter(({ place }) => !place) : written;
  if (steps.length < written.length)
    warnings.push("the script's steps are skipped, since there is to be no interaction");
  const reboot = steps.find(({ kind }) => kind === "reboot");
  if (reboot && equipment.console && !equipment.can.reset && request.task !== "gen-only") {
    throw cannot("reset").add({ place: reboot.place });
  }
  const lookout = {
    failon: patternsOf("--failon", settings.failon, settings.failonRe),
    exiton: patternsOf("--exiton", settings.exiton, settings.exitonRe),
    rules,
    kernelCheck: settings.kernelCheck ?? "panic",
  };
  const rawRules = options.flatMap(({ kind, value }) => (kind === "expect-raw" ? value : []));
  const checks = [steps, lookout.exiton, rawRules].flat();
  if (settings.repeat && checks.length === 0 && !settings.exitWhenServed) {
    warnings.push("--repeat cannot tell whether a boot gets anywhere; give the script a step or an EXITON");
  }
  return { equipment, qemu, hasConsole, lookout, rawRules, steps, warnings };
}
