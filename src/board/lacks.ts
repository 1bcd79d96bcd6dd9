// What a target's equipment lacks for a run, and the words for it.
import { UsageError } from "../core/errors.js";
import type { Ability } from "../drivers/driver.js";
import type { Equipment } from "../drivers/equipment.js";
import type { Request } from "../request/request.js";

const ABILITIES: Readonly<Record<Ability, readonly [deed: string, cure: string]>> = {
  on: ["switch this target on", "an --on-cmd"],
  off: ["switch this target off", "an --off-cmd"],
  reset: ["reset this target", "a --reset-cmd"],
  state: ["tell whether this target is on", "a --power-state-cmd"],
};

/** The tasks that only work the power, and what each needs. */
export const POWER_TASKS = { on: "on", off: "off", "power-state": "state" } as const;
export type PowerTask = keyof typeof POWER_TASKS;
export const isPowerTask = (task: string): task is PowerTask => task in POWER_TASKS;

export function cannot(ability: Ability, option?: string): UsageError {
  const [deed, cure] = ABILITIES[ability];
  return new UsageError(`nothing can ${deed}${option ? ` for --${option}` : ""}`, {
    hint: `give it ${cure} or a --power that can, or use a target that has one`,
  });
}

export const noConsole = (): UsageError =>
  new UsageError("the target has no console", { hint: "name one, for example with --serial" });

/** A target may carry `--off-after` for its boots. That must not undo an `--on`, or follow a mere question. */
export const switchesOffAfter = ({ task, settings }: Request): boolean =>
  settings.offAfter === true && task !== "gen-only" && !isPowerTask(task);

/** Refuses a power option that the equipment cannot serve. What a lab server can switch shows only when it is asked. */
export function checkPower(request: Request, { can }: Equipment): void {
  const { task, settings } = request;
  const has = (ability: Ability): boolean => can[ability] || (settings.ssh !== undefined && ability !== "state");
  if (isPowerTask(task) && !has(POWER_TASKS[task])) throw cannot(POWER_TASKS[task], task);
  if (switchesOffAfter(request) && !has("off") && settings.qemu === undefined) throw cannot("off", "off-after");
}
