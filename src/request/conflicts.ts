import { type Facts, UsageError } from "../core/errors.js";
import type { Assignment } from "../options/assignment.js";
import type { Settings } from "../options/settings.js";
import { COMMAND_LINE } from "./layers.js";
import type { Job, Task } from "./request.js";
import { CONSOLES, given, readsNoScript, SERVERS } from "./task.js";

interface Situation {
  readonly task: Task;
  readonly settings: Settings;
  readonly merged: readonly Assignment[];
  readonly jobs: readonly Job[];
  /** Whether stdin is a terminal. */
  readonly terminal: boolean;
}

export const A_CONSOLE = "name one with --serial, --console, --remote-cmd or --qemu, or use a target that has one";

/** An option, those of which it needs one, and the cure. */
const NEEDS: readonly (readonly [string, readonly string[], string])[] = [
  ["ider", ["amt"], "name the machine with --amt=HOST"],
  ["gdb", ["qemu"], "add --qemu"],
  ["uefi", ["qemu"], "add --qemu"],
  ["lava", ["device-type"], "add one that the farm has, such as --device-type=qemu"],
  ["lava-files", ["copy"], "--copy puts the files where that URL finds them"],
  ["exit-when-served", SERVERS, "add --tftp or --dhcp-tftp"],
];

const EXCLUSIVE = [
  ["watch", "repeat"],
  ["watch", "bisect"],
  ["watch", "lava"],
  ["gdb", "repeat"],
  ["gdb", "bisect"],
  ["interactive", "repeat"],
  ["interactive", "bisect"],
  ["ssh", "via"],
  ["qemu", "via"],
  ["lava", "via"],
  ["tls-fingerprint", "tls-insecure"],
];

function refuse(message: string, hint: string, facts?: Facts): never {
  throw new UsageError(message, { ...facts, hint });
}

/** Throws at the first thing that cannot work, before anything is written or run. */
export function checkConflicts(situation: Situation): void {
  const { task, settings, jobs } = situation;
  if (jobs.length > 1 && settings.name) refuse("--name cannot be used with several scripts", "rename the scripts");
  checkRules(situation);
  checkOneConsole(situation);
  if (task === "dump" || task === "new-script" || settings.genOnly) return;
  for (const pair of EXCLUSIVE.filter((pair) => given(settings, pair).length > 1)) {
    refuse(`--${pair.join(" and --")} cannot be used together`, "leave one out");
  }
  if (task === "attach" || task === "boot") checkTerminal(situation);
  if (task === "attach" && (settings.qemu !== undefined || settings.lava || !hasConsole(settings))) {
    refuse("--attach needs the console of a board", "name one with --serial, --console, --remote-cmd or a target");
  }
  if (readsNoScript(task)) checkNoCommands(situation);
  if (task === "boot" || task === "dry-run") checkBoot(situation);
}

const hasConsole = (settings: Settings): boolean => given(settings, CONSOLES).length > 0;

function checkOneConsole({ merged }: Situation): void {
  const [first, second] = merged.filter(({ option }) => option.console);
  if (!first || !second) return;
  const [a, b] = [first, second].map(({ option, origin }) => `--${option.name} (from ${origin})`);
  const hint =
    second.origin === COMMAND_LINE
      ? "leave one out"
      : `clear one with --no-${first.option.name} or "${first.option.name}: false" in the target`;
  refuse(`a run has one console, but there are two: ${a} and ${b}`, hint);
}

function checkRules({ settings: { rules = [] } }: Situation): void {
  let awaiting = false;
  for (const { kind } of rules.filter(({ kind }) => kind !== "expect-raw")) {
    if (kind.startsWith("send") && !awaiting)
      refuse(`--${kind} has no --expect before it`, `write --expect=TEXT --${kind}=ANSWER`);
    awaiting = kind.startsWith("expect");
  }
}

const asksForCommands = (merged: readonly Assignment[]): boolean =>
  merged.some(({ option, origin }) => option.name === "exec" && origin === COMMAND_LINE);

/** Status 0 would say that the commands have passed. */
function checkNoCommands({ task, merged }: Situation): void {
  if (!asksForCommands(merged)) return;
  refuse(
    `--${task} and --exec cannot be used together`,
    `for a Linux that runs already, write --no-script --no-reset --no-uboot in place of --${task}`,
  );
}

function checkTerminal({ settings, terminal }: Situation): void {
  if (!settings.interactive || terminal) return;
  refuse("--interactive needs a terminal on stdin", "leave it out: piped input reaches the target without it");
}

function checkBoot(situation: Situation): void {
  const { settings, jobs } = situation;
  for (const [option, needed, hint] of NEEDS) {
    if (given(settings, [option]).length > given(settings, needed).length)
      refuse(`--${option} needs --${needed[0]}`, hint);
  }
  if (settings.bisect && !/^[^.-].*\.\.[^.-]/.test(settings.bisect)) {
    refuse(`--bisect cannot be "${settings.bisect}"`, "write it as GOOD..BAD, such as v6.1..HEAD");
  }
  const direct = given(settings, ["uboot", "uboot-script", "lava", ...(settings.iso === undefined ? ["qemu"] : [])]);
  if (jobs.length > 1 && direct.length > 0) {
    refuse("several scripts cannot be booted at once", "name one, or make a menu with --iso or --grub2");
  }
  if (hasConsole(settings)) return;
  const [talking] = given(settings, ["reset-send", ...(settings.ubootScript === undefined ? ["uboot"] : [])]);
  if (talking) refuse(`--${talking} needs a console`, A_CONSOLE);
  checkSteps(situation);
}

/** Steps need a console, unless only an image is asked for. */
function checkSteps({ settings, merged, jobs }: Situation): void {
  const step = jobs.flatMap(({ script }) => script.steps)[0];
  if (!step || settings.genOnly || (settings.iso !== undefined && !asksForCommands(merged))) return;
  refuse(`the step "${step.kind}" needs a console`, `${A_CONSOLE}; or add --gen-only`, { place: step.place });
}
