import { randomUUID } from "node:crypto";
import type { Board } from "../../board/board.js";
import { leaveBoot } from "../../board/repeat.js";
import type { Context } from "../../core/context.js";
import { TargetError, TimeoutError } from "../../core/errors.js";
import { commandLine } from "../../core/shell.js";
import { type Failure, failureOf } from "../../core/verdict.js";
import { neverAborted } from "../../core/wait.js";
import { type CaseEnding, type CaseLinks, type CaseRunner, invocationOf, unstarted } from "./case-runner.js";
import { bootToShell, furnish, type Site } from "./on-target-boot.js";
import { Records } from "./on-target-records.js";
import type { Plan, Test } from "./project.js";

/** A target that has not ended a case this long after its timeout has hung. */
const HANG_MS = 30_000;
const TIDY_MS = 20_000;
/** Tells the wrapper that the user's keys follow. */
const GO = Buffer.from("\n#go\n");

function runCase(context: Context, site: Site, test: Test, links: CaseLinks): Promise<CaseEnding> {
  const { boot, shell, directory } = site;
  const { command, env } = invocationOf(`${directory}/project`, test, links.debug);
  const { timeoutMs } = test.case;
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const wrapper = ["sh", `${directory}/run`, directory, (timeoutMs / 1000).toFixed(3), links.keyboard ? "1" : "0"];
  const line = commandLine(["env", ...variables, ...wrapper, ...command]);
  return context.scope.within((scope) =>
    boot.guard(context.signal, async (signal) => {
      let ending: CaseEnding | undefined;
      let started = false;
      const type = (keys: Buffer): void => void boot.hold.session?.send(keys, { signal }).catch(() => undefined);
      const records = new Records(
        (data) => links.output("stdout", data),
        (kind, text) => {
          if (kind === "E") links.output("stderr", text);
          else if (kind === "T") ending = { kind: "timeout" };
          else if (!started && kind !== "S") ending = unstarted(command[0], kind === "X");
          else if (!started && links.keyboard) {
            type(GO);
            scope.defer(links.keyboard(type));
          }
          started = true;
        },
      );
      const options = { signal, timeoutMs: timeoutMs + HANG_MS, onOutput: (chunk: Buffer) => records.add(chunk) };
      const { status } = await shell.tryRun(line, options).finally(() => records.end());
      if (!started) throw new TargetError(`the target could not start the case: its shell gave status ${status}`);
      return ending ?? { kind: "exit", status };
    }),
  );
}

/** How the shell speaks of the line that runs a case, which the user never wrote. */
const WRAPPER_LINE = /`env TPTEST_ROOT=.*' to end/;

/** A case's own timeout never shows here: the target sees to that. */
function failureOfCase(error: TargetError | TimeoutError): Failure {
  const failure = failureOf(error);
  if (error instanceof TimeoutError && WRAPPER_LINE.test(error.awaited)) {
    const message = `the target hangs: no answer ${HANG_MS / 1000} s after the case's timeout`;
    return { kind: "target", message, tail: failure.tail };
  }
  return { ...failure, message: failure.message.replace(WRAPPER_LINE, "the case to end") };
}

/** Builds and boots, and gives the runner of the plan's cases. After an ERROR, the next case gets a fresh boot. */
export async function onTarget(board: Board, plan: Plan): Promise<CaseRunner> {
  const { signal, scope } = board.context;
  const built = await board.build(signal);
  let withdraw = (): void => undefined;
  const enter = async (): Promise<Site> => {
    const fresh = { ...(await bootToShell(board, built)), directory: `/tmp/tp-test-${randomUUID().slice(0, 8)}` };
    // It must come after the hold in the scope, so that it runs while the console is open.
    if (!board.plan.qemu) withdraw = scope.defer(() => tidy(fresh));
    await furnish(fresh, plan, signal);
    return fresh;
  };
  let site: Site | undefined = await enter();
  return async (context, test, links) => {
    try {
      if (!site) await leaveBoot(board);
      site ??= await enter();
      return await runCase(context, site, test, links);
    } catch (error) {
      if (context.signal.aborted || !(error instanceof TargetError || error instanceof TimeoutError)) throw error;
      site = undefined;
      withdraw();
      return { kind: "error", failure: failureOfCase(error) };
    }
  };
}

/** Leaves a board that goes on running as it was found, if it still answers. */
async function tidy({ shell, directory }: Site): Promise<void> {
  await shell.tryRun(["rm", "-rf", directory], { signal: neverAborted(), timeoutMs: TIDY_MS }).catch(() => undefined);
  await shell.release();
}
