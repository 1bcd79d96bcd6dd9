import { randomBytes } from "node:crypto";
import type { Board } from "../../../board/board.js";
import { checkSteps } from "../../../board/steps.js";
import { UsageError } from "../../../core/errors.js";
import { type Entry, isLinux } from "../../../core/images.js";
import type { Settings } from "../../../options/settings.js";
import { farmAddress } from "../farm/api.js";
import { copiesUrl } from "../publish.js";
import { plain } from "./definition.js";
import { planDialogue, type Stage } from "./dialogue.js";
import { checkArguments, type Payload, payloadOf } from "./payload.js";
import { refuseWhatLavaLacks } from "./refusals.js";

/** What is decided about a job before anything is built. */
export interface JobPlan {
  readonly name: string;
  /** Random. It is part of the name, and of the marks in the console. */
  readonly id: string;
  readonly settings: Settings;
  readonly stages: readonly Stage[];
}

/** Throws for a bad URL and for all that LAVA cannot do, as far as no built file is needed to tell. */
export function planJob({ request, plan }: Pick<Board, "request" | "plan">): JobPlan {
  const { settings, jobs } = request;
  refuseWhatLavaLacks(request, plan.steps);
  farmAddress(settings.lava ?? "");
  copiesUrl(request);
  checkSteps(plan.steps);
  checkArguments(settings, jobs[0]?.script.modules ?? []);
  const id = `nb${randomBytes(5).toString("hex")}`;
  return { name: `${plain(jobs[0]?.name ?? "")} ${id}`, id, settings, stages: planDialogue(settings, plan, id) };
}

/** The rest, once the kernel is there to be looked at. */
export function planPayload({ settings, stages }: JobPlan, entry: Entry | undefined): Payload {
  const kernel = entry?.modules[0];
  if (!entry || !kernel) throw new Error("a job without a kernel was not refused");
  if (stages[0]?.name === "prompt" && kernel.image.exists && !isLinux(kernel.image)) {
    throw new UsageError(`nothing would end a LAVA job for ${kernel.name}`, { hint: "add --exiton or an expect step" });
  }
  return payloadOf(settings, kernel, entry);
}
