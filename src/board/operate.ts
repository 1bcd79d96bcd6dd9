// What a board can do without a script.

import { TimeoutError } from "../core/errors.js";
import { withDeadline } from "../core/wait.js";
import type { Board } from "./board.js";
import { cannot, POWER_TASKS, type PowerTask } from "./lacks.js";

/** `--on`, `--off` and `--power-state`. */
export async function operatePower(board: Board, task: PowerTask): Promise<void> {
  const { events } = board.context;
  const ability = POWER_TASKS[task];
  const ms = board.request.settings.timeout || undefined;
  const late = (): Error =>
    new TimeoutError({ awaited: board.held ? `--${task}` : "the target to be ours", ms: ms ?? 0 });
  const state = await withDeadline(board.context.signal, ms, late, async (signal) => {
    const action = (await board.hold(signal)).power?.[ability];
    if (!action) throw cannot(ability, task);
    return action(signal);
  });
  if (state) events.print("stdout", `${state}\n`);
}
