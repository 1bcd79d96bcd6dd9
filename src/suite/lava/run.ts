import { Activity } from "../../board/activity.js";
import type { Board } from "../../board/board.js";
import type { RunOptions } from "../../board/run.js";
import type { Context } from "../../core/context.js";
import { NovabootError, TimeoutError } from "../../core/errors.js";
import { failureOf } from "../../core/verdict.js";
import { withDeadline } from "../../core/wait.js";
import { Api } from "./farm/api.js";
import { follow, testCases } from "./farm/follow.js";
import { checkFarm, Submission } from "./farm/submit.js";
import { jobDefinition, jobLimitMs } from "./job/definition.js";
import { type JobPlan, planJob, planPayload } from "./job/plan.js";
import { Narrator } from "./narrator.js";
import { publish } from "./publish.js";
import { consoleTail, failureIn } from "./verdict.js";

/** One run on a farm, from the build to the verdict. However it ends, no job is left behind. The caller emits `end`. */
export async function runOnLava(board: Board, { signal: outer, plan: earlier, name }: RunOptions): Promise<void> {
  const { request } = board;
  const { events, scope } = board.context;
  events.emit({ type: "start", name: name ?? request.jobs[0]?.name ?? "", target: request.target });
  const plan = planJob(board);
  const api = new Api(board.context, plan.settings);
  const [activity, narrator] = [new Activity(), new Narrator(events, plan.stages)];
  const ms = plan.settings.timeout || undefined;
  const late = (): Error => {
    const { stage } = narrator;
    const awaited = stage && !stage.step ? stage.awaited : activity.awaited;
    return new TimeoutError({ awaited, ms: ms ?? 0, tail: consoleTail(narrator) });
  };
  await withDeadline(outer, ms, late, (signal) =>
    scope.within(async (scope) => {
      const context = { ...board.context, scope, signal };
      scope.defer(activity.follow(events));
      activity.awaited = api.name;
      await checkFarm(api, plan.settings, signal);
      const { built } = earlier ?? (await board.build(signal));
      const payload = planPayload(plan, built.entries[0]);
      events.phase("deploy");
      const files = await publish(context, api, { request, built, downloads: payload.downloads });
      events.phase("connect");
      await runJob(context, api, plan, jobDefinition({ ...plan, ...payload, files }), narrator);
    }),
  ).catch((error: unknown) => {
    if (error instanceof NovabootError) error.add({ place: narrator.stage?.step?.place });
    narrator.endStep(failureOf(error));
    throw error;
  });
  narrator.endStep();
}

async function runJob(
  context: Context,
  api: Api,
  plan: JobPlan,
  definition: string,
  narrator: Narrator,
): Promise<void> {
  const { settings, stages, id } = plan;
  const submission = new Submission(context, api, id);
  const number = await submission.submit(definition);
  context.events.note("info", `Submitted ${api.name}/scheduler/job/${number}`);
  const limits = { limitMs: jobLimitMs(settings, stages), queueMs: settings.queue || undefined };
  const health = await follow(context, api, { number, ...limits, onEntry: narrator.hear });
  submission.finished = true;
  const failure = failureIn({ number, health, cases: await testCases(api, number, context.signal) }, plan, narrator);
  if (failure) throw failure;
}
