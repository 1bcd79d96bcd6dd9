import { planBuild } from "../../board/build/plan.js";
import type { LabLogins } from "../../board/logins.js";
import { planRun } from "../../board/run-plan.js";
import { checkSteps } from "../../board/steps.js";
import type { Context } from "../../core/context.js";
import { LabError, UsageError } from "../../core/errors.js";
import { Events } from "../../core/events.js";
import { makeRequestFor } from "../../request/make.js";
import type { Request } from "../../request/request.js";
import { given } from "../../request/task.js";
import { planJob } from "../lava/job/plan.js";
import { type Claims, claimsOf, recipeOf } from "./claims.js";

export interface Order {
  readonly scripts: readonly string[];
  /** None: the default target. */
  readonly targets: readonly string[];
  /** Options of novaboot, for every run. */
  readonly args: readonly string[];
  readonly cwd: string;
}

export interface Work {
  readonly request: Request;
  readonly claims: Claims;
  readonly recipe: string;
}

/** One script on one target. */
export interface Cell {
  readonly script: string;
  readonly target: string | undefined;
  /** Its own stream, which knows its passwords. */
  readonly events: Events;
  /** An error if its lab server could not be asked. That is no reason to keep the other targets waiting. */
  readonly work: Work | LabError;
}

const UNFIT = ["watch", "repeat", "bisect", "gdb", "dry-run", "dump", "doctor"];

function workOf(request: Request, script: string): Work {
  const where = request.target ? ` on ${request.target}` : "";
  const [unfit] = given(request.settings, UNFIT);
  if (unfit) throw new UsageError(`--${unfit} cannot be used in a matrix`, { hint: "use it with novaboot itself" });
  if (request.task !== "boot" || request.jobs.length !== 1) {
    const hint = "each run needs one script, and a target or a kernel for QEMU";
    throw new UsageError(`${script} boots nothing${where}`, { hint });
  }
  const plan = planRun(request);
  checkSteps(plan.steps);
  const { lava, interaction } = request.settings;
  if (plan.lookout.exiton.length > 0 && (interaction === false || !(plan.hasConsole || lava))) {
    throw new UsageError(`${script} would pass${where} without its EXITON being awaited`, {
      hint: interaction === false ? "leave out --no-interaction or INTERACTION=0" : "give the target a console",
    });
  }
  if (lava) planJob({ request, plan });
  const build = planBuild(request);
  return { request, claims: claimsOf(request, plan, build), recipe: recipeOf(build, plan) };
}

/** Reads every script for every target, and throws at the first mistake in one. */
export async function cellsOf(context: Context, order: Order, { askServer }: LabLogins): Promise<Cell[]> {
  const { args, cwd } = order;
  const cells: Cell[] = [];
  const warned = new Set<string>();
  for (const script of new Set(order.scripts)) {
    for (const target of order.targets.length > 0 ? new Set(order.targets) : [undefined]) {
      const events = new Events();
      const stop = events.on((event) => {
        if (event.type !== "note" || event.level !== "warning" || warned.has(event.text)) return;
        warned.add(event.text);
        context.events.emit(event);
      });
      try {
        const request = await context.scope.within((scope) =>
          makeRequestFor({ ...context, scope, events }, { script, target, args, cwd, askServer }),
        );
        const work = workOf(request, script);
        if (target !== undefined && request.target !== target)
          throw new UsageError(`--target=${request.target} would replace the target ${target}`, {
            hint: 'name every target before the "--"',
          });
        cells.push({ script, target: request.target, events, work });
      } catch (error) {
        if (!(error instanceof LabError) || context.signal.aborted) throw error;
        cells.push({ script, target, events, work: error });
      } finally {
        stop();
      }
    }
  }
  return cells;
}
