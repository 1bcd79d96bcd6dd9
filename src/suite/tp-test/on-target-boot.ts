import { existsSync } from "node:fs";
import { join } from "node:path";
import { Board } from "../../board/board.js";
import type { Boot } from "../../board/boot.js";
import type { BootPlan } from "../../board/boot-plan.js";
import { LabLogins } from "../../board/logins.js";
import { takeSteps } from "../../board/talk.js";
import type { Context } from "../../core/context.js";
import { UsageError } from "../../core/errors.js";
import { Events } from "../../core/events.js";
import { quote } from "../../core/shell.js";
import { withDeadline } from "../../core/wait.js";
import { push } from "../../dialog/linux/push.js";
import type { LinuxShell } from "../../dialog/linux/shell.js";
import { makeRequestFor, type Wish } from "../../request/make.js";
import { localHost } from "../../system/local-host.js";
import WRAPPER from "./on-target.sh?raw";
import type { Plan } from "./project.js";

/** How long the way to a shell may take, unless the script or the target has a timeout. */
const BOOT_MS = 10 * 60_000;

/** A running Linux with the project in `directory`/project, and the wrapper in `directory`/run. */
export interface Site {
  readonly boot: Boot;
  readonly shell: LinuxShell;
  readonly directory: string;
}

/** Events for the board. Stdout belongs to TP-test's table, and the steps of the reports are the cases. */
class EventsBehind extends Events {
  constructor(private readonly outer: Events) {
    super();
    this.on((event) => {
      if (event.type === "console") outer.emit({ ...event, hidden: true });
      else if (event.type === "output") outer.emit({ ...event, stream: "stderr" });
      else if (!event.type.startsWith("step")) outer.emit(event);
    });
  }

  /** The board's failures are thrown, and so reach the outer stream without passing this one. */
  override keepSecret(secret: string): void {
    super.keepSecret(secret);
    this.outer.keepSecret(secret);
  }

  override get backlog(): Promise<unknown> | undefined {
    return this.outer.backlog;
  }
}

/** Reads the boot script, and touches nothing. */
export async function boardFor(outer: Context, wish: Pick<Wish, "script" | "target" | "cwd">): Promise<Board> {
  const context = { ...outer, events: new EventsBehind(outer.events), host: localHost() };
  const logins = new LabLogins(context);
  const request = await makeRequestFor(context, { ...wish, askServer: logins.askServer });
  // The cases end the run, and may well be silent.
  const { exiton: _, exitonRe: __, idleTimeout: ___, ...settings } = request.settings;
  const board = new Board(context, { ...request, settings }, { logins });
  if (request.task === "boot" && board.plan.hasConsole && !settings.lava) return board;
  throw new UsageError(`${wish.script} gives no console on which to run the cases`, {
    hint: "name a --target that has one, or a script for QEMU",
  });
}

/** Boots, takes the script's steps and logs in. */
export async function bootToShell(board: Board, plan: BootPlan): Promise<Omit<Site, "directory">> {
  const { context } = board;
  const ms = board.request.settings.timeout ?? BOOT_MS;
  const late = (): Error => board.timeoutError("a Linux shell", ms);
  await board.hold(context.signal);
  return withDeadline(context.signal, ms || undefined, late, async (signal) => {
    const boot = await board.deploy(plan, signal);
    await boot.start(signal);
    await takeSteps({ ...context, signal }, board, boot);
    const shell = await boot.guard(signal, (signal) => boot.linux(signal));
    const watch = boot.supervisor?.kernel;
    if (watch) watch.inCommand = true;
    context.events.phase("steps");
    return { boot, shell };
  });
}

/** Copies the plan's cases, `lib/` and the wrapper. */
export async function furnish({ boot, shell, directory }: Site, plan: Plan, outer: AbortSignal): Promise<void> {
  const parts = new Set(["lib", ...plan.tests.map((test) => `cases/${test.case.id}`)]);
  await boot.guard(outer, async (signal) => {
    await shell.run(`mkdir -p ${directory}/work && printf %s ${quote(WRAPPER)} >${directory}/run`, { signal });
    for (const part of parts) {
      const local = join(plan.root, part);
      if (existsSync(local)) await push(shell, local, `${directory}/project/${part}`, { signal });
    }
  });
}
