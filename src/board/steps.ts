import { existsSync } from "node:fs";
import { absolute } from "../config/paths.js";
import type { Context } from "../core/context.js";
import { NovabootError, UsageError } from "../core/errors.js";
import type { Step } from "../core/script.js";
import { readable } from "../core/terminal-codes.js";
import { encode } from "../core/text.js";
import { failureOf } from "../core/verdict.js";
import { abortable, withDeadline } from "../core/wait.js";
import { AWAITED_SHELL } from "../dialog/linux/login.js";
import { commandLabel, type LinuxShell } from "../dialog/linux/shell.js";
import { Typist } from "../dialog/linux/typist.js";
import { literal, type Pattern, perlRegex } from "../expect/pattern.js";
import type { Session } from "../expect/session.js";
import { unescapeText } from "../expect/unescape.js";

export interface StepTarget {
  readonly session: Session;
  readonly buildDir: string;
  /** The shell of the current boot. The first call logs in. */
  linux(): Promise<LinuxShell>;
  /** Resets the target, and starts its boot again. */
  reboot(): Promise<void>;
}

type StepOf<Kind> = Step & { readonly kind: Kind };

/** How long `reboot` waits for `sync`, unless the step has a timeout. */
const SYNC_MS = 120_000;
/** What a step with a timeout gets on top of it to reach the shell, since the boot may have only begun. */
const BOOT_MS = 120_000;

/** The step as a script would have it, on one line. */
export function stepName(step: Step): string {
  if ("pattern" in step) return `${step.kind} ${readable(step.pattern)}`;
  if (step.kind === "send") return `send ${readable(step.text)}`;
  if (step.kind === "exec") return `exec ${commandLabel(step.command)}`;
  if (step.kind === "reboot") return "reboot";
  return step.kind === "push" ? `push ${step.local} ${step.remote}` : `pull ${step.remote} ${step.local}`;
}

export const patternOfStep = (step: StepOf<"expect" | "expect-re">): Pattern =>
  step.kind === "expect" ? literal(step.pattern) : perlRegex(step.pattern);

const placed = (error: unknown, { place }: Step): unknown =>
  error instanceof NovabootError ? error.add({ place }) : error;

/** Finds the faults that need no target. Give `buildDir` once nothing more will be built: push sources must then exist. */
export function checkSteps(steps: readonly Step[], buildDir?: string): void {
  const pulled: string[] = [];
  for (const step of steps) {
    try {
      if ("pattern" in step) patternOfStep(step);
      if (step.kind === "exec" && step.command.includes("\0")) throw new UsageError("a command cannot hold a NUL");
      if (buildDir === undefined || !("local" in step)) continue;
      const path = absolute(buildDir, step.local);
      if (step.kind === "pull") pulled.push(path);
      else if (!existsSync(encode(path)) && !pulled.some((made) => `${path}/`.startsWith(`${made}/`)))
        throw new UsageError(`cannot push ${step.local}: no such file or directory`, { hint: `looked in ${buildDir}` });
    } catch (error) {
      throw placed(error, step);
    }
  }
}

/** Runs the steps in order, up to the first that fails. The console then has its echo and prompt back. */
export async function runSteps(context: Context, steps: readonly Step[], target: StepTarget): Promise<void> {
  const runner = new StepRunner(context, target);
  try {
    for (const [i, step] of steps.entries()) {
      // The wait for the shell is the boot's time, not the step's. The step fails if the wait does.
      const ready = runner.reachShell(step);
      await ready.catch(() => undefined);
      if (i === 0 || steps[i - 1]?.kind === "reboot") context.events.phase("steps");
      context.events.emit({ type: "step", name: stepName(step), place: step.place });
      await ready
        .then(() => runner.run(step))
        .catch((error: unknown) => {
          context.events.emit({ type: "step-end", failure: failureOf(placed(error, step)) });
          throw error;
        });
      context.events.emit({ type: "step-end" });
    }
  } finally {
    await runner.release();
  }
}

class StepRunner {
  #shell: LinuxShell | undefined;
  #typist: Typist;

  constructor(
    private readonly context: Context,
    private readonly target: StepTarget,
  ) {
    this.#typist = new Typist(target.session);
  }

  async reachShell(step: Step): Promise<void> {
    if (!this.#shell && ["exec", "push", "pull"].includes(step.kind)) await this.#linux(step);
  }

  async run(step: Step): Promise<void> {
    const { events, signal } = this.context;
    const { timeoutMs } = step;
    if ("pattern" in step) {
      this.#shell?.giveBack();
      await this.#typist.expect(patternOfStep(step), { signal, timeoutMs, awaited: `'${readable(step.pattern)}'` });
    } else if (step.kind === "exec") {
      const onOutput = (data: Buffer): void => events.emit({ type: "step-output", data });
      const shell = await this.#linux(step);
      const { stream } = this.target.session;
      const from = stream.position;
      await shell.run(step.command, { signal, timeoutMs, onOutput }).catch((error: unknown) => {
        // A command that has failed without a word may be explained by the kernel's.
        throw error instanceof NovabootError ? error.add({ tail: stream.tail(undefined, from) || undefined }) : error;
      });
    } else if (step.kind === "send") await this.#send(step);
    else if (step.kind === "reboot") await this.#reboot(step);
    else await this.#copy(step);
  }

  async release(): Promise<void> {
    await this.#shell?.release();
  }

  async #linux({ timeoutMs }: Step): Promise<LinuxShell> {
    this.#typist.giveBack();
    const limit = { timeoutMs: timeoutMs && timeoutMs + BOOT_MS };
    this.#shell = await this.#timed(limit, AWAITED_SHELL, (signal) => abortable(this.target.linux(), signal));
    return this.#shell;
  }

  async #send(step: StepOf<"send">): Promise<void> {
    const { env, events } = this.context;
    let secret = false;
    const text = unescapeText(step.text, env, (value) => {
      events.keepSecret(value);
      secret = true;
    });
    await this.release();
    await this.#timed(step, "the console to take the text", (signal) => this.#typist.send(text, { signal, secret }));
  }

  async #copy(step: StepOf<"push" | "pull">): Promise<void> {
    const { events, scope } = this.context;
    const shell = await this.#linux(step);
    const local = absolute(this.target.buildDir, step.local) + (step.local.endsWith("/") ? "/" : "");
    const onProgress = (label: string, done: number, total: number): void =>
      events.emit({ type: "progress", label, done, total });
    await this.#timed(step, `the ${step.kind} to end`, async (signal) => {
      if (step.kind === "push") {
        const { push } = await import("../dialog/linux/push.js");
        return push(shell, local, step.remote, { signal, onProgress });
      }
      const { pull } = await import("../dialog/linux/pull.js");
      await pull(shell, step.remote, local, { signal, scope, onProgress });
      events.emit({ type: "file", path: local });
    });
  }

  /** A target on which no step has used the shell may not have one, and is reset as it is. */
  async #reboot(step: Step): Promise<void> {
    const options = { signal: this.context.signal, timeoutMs: step.timeoutMs ?? SYNC_MS };
    if (this.#shell) await (await this.#linux(step)).tryRun("sync", options);
    [this.#shell, this.#typist] = [undefined, new Typist(this.target.session)];
    await this.#timed(step, "the reboot", (signal) => abortable(this.target.reboot(), signal));
  }

  #timed<T>(
    { timeoutMs }: Pick<Step, "timeoutMs">,
    awaited: string,
    work: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const late = (): Error => this.target.session.timeoutError(awaited, timeoutMs ?? 0);
    return withDeadline(this.context.signal, timeoutMs, late, work);
  }
}
