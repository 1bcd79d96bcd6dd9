import { Board } from "../board/board.js";
import type { Services } from "../board/hold.js";
import { isPowerTask } from "../board/lacks.js";
import type { LabLogins } from "../board/logins.js";
import { operatePower } from "../board/operate.js";
import type { Verdict } from "../core/verdict.js";
import type { Request, Task } from "../request/request.js";
import { watches } from "../request/task.js";
import { runnerFor } from "../suite/runner.js";
import { realKeyboard } from "./keyboard.js";
import type { Program } from "./program.js";

type Look = (context: Program["context"], request: Request, logins: LabLogins) => Promise<unknown>;

/** The tasks that take no target, and so write no report. */
const LOOKS: Readonly<Partial<Record<Task, Look>>> = {
  "dry-run": async (context, request, logins) =>
    request.settings.lava
      ? (await import("../suite/lava/dry-run.js")).printLavaJob(new Board(context, request, { logins }))
      : (await import("../board/dry-run/dry-run.js")).dryRun(context, request),
  doctor: async (...args) => (await import("../board/doctor/doctor.js")).doctor(...args),
  "new-script": async (context, request) =>
    (await import("../board/new-script/new-script.js")).newScript(context, request),
};

/** Does a task that is more than printing a text. */
export async function perform(program: Program, request: Request, logins: LabLogins): Promise<Verdict | undefined> {
  const look = LOOKS[request.task];
  if (look) return void (await look(program.context, request, logins));
  const services = { logins, progress: program.stdout.isTTY && !request.settings.quiet };
  return watches(request.settings) ? watch(program, request, services) : useBoard(program, request, services);
}

async function watch(program: Program, request: Request, services: Services): Promise<Verdict | undefined> {
  const { Watch } = await import("../board/watch/watch.js");
  await program.report(request.settings);
  return new Watch(program.context, request, services, realKeyboard()).run();
}

async function useBoard(program: Program, request: Request, services: Services): Promise<Verdict | undefined> {
  const { context } = program;
  const { task, settings } = request;
  const board = new Board(context, request, services);
  await program.report(settings);
  const run = await runnerFor(request);
  const { bisect, repeat, genOnly } = settings;
  if (isPowerTask(task)) await operatePower(board, task);
  else if (bisect && !genOnly) await (await import("../board/bisect/bisect.js")).bisect({ board, run }, bisect);
  else if (repeat && task === "boot") return (await import("../board/repeat.js")).repeat({ board, run }, repeat);
  else await run(board, { signal: context.signal, keyboard: realKeyboard() });
  context.events.phase("close");
  return undefined;
}
