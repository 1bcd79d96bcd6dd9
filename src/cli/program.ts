import type { Context } from "../core/context.js";
import { codeOf, InterruptError, UsageError } from "../core/errors.js";
import { Events } from "../core/events.js";
import { PASSED, type Verdict, verdictOf } from "../core/verdict.js";
import { after, deferred, newController, sleep } from "../core/wait.js";
import { clock, type ReportFiles, type Timed, wantsReports } from "../report/files.js";
import type { Display } from "../report/terminal.js";
import { newContext } from "../system/context.js";
import { hidePassword } from "./title.js";
import { meetUser, type User } from "./user.js";

/** What a program's `main` gets. */
export interface Program {
  readonly context: Context;
  readonly args: readonly string[];
  readonly stdout: User["stdout"];
  readonly stderr: User["stderr"];
  /** Set it to exit with the status of the program that failed. */
  passStatus: boolean;
  /** Says what to show. Nothing is printed before the first call, or the end. */
  display(options?: Display): void;
  /** Starts the reports that are asked for. They get the earlier events too, and are finished after `end`. */
  report(files: ReportFiles): Promise<void>;
}

/** Without a verdict of its own, a `main` that returns has passed, unless it was interrupted. */
// biome-ignore lint/suspicious/noConfusingVoidType: a main may have no return statement
export type Main = (program: Program) => Promise<Verdict | void>;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** How many events are kept for reports that start late. The console ends the keeping too. */
const EARLY_EVENTS = 1000;
/** How long `main` may take to unwind after a bug or a second signal, before its scope is closed under it. */
const UNWIND_MS = 15_000;
/** How long a stalled reader may hold us after a signal or a timeout. */
const FLUSH_MS = 2000;

/** Turns signals and bugs into an abort. The promise rejects when `main` should be awaited no longer. */
function watchProcess(controller: AbortController): Promise<never> {
  const { promise, reject } = deferred<never>();
  const giveUp = (): unknown => after(UNWIND_MS, () => reject(controller.signal.reason));
  for (const name of SIGNALS) {
    process.on(name, () => (controller.signal.aborted ? giveUp() : controller.abort(new InterruptError(name))));
  }
  process.on("uncaughtException", (error) => {
    controller.abort(error);
    giveUp();
  });
  process.once("beforeExit", () => reject(new Error("the work waits for something that cannot happen")));
  return promise;
}

/** Keeps the first events, and gives the function that starts the reports. */
function lateReports(events: Events, finishers: (() => void)[]): Program["report"] {
  const earlier: Timed[] = [];
  const forget = events.on((event) => {
    earlier.push({ at: clock(), event });
    if (earlier.length >= EARLY_EVENTS || event.type === "console") forget();
  });
  return async (files) => {
    if (wantsReports(files)) {
      const { attachReports } = await import("../report/attach.js");
      finishers.push(attachReports(events, files, earlier).finish);
    }
    forget();
  };
}

/** Anything that resolves a path may be the one to find that a clean-up has removed the user's directory. */
function explained(cause: unknown): unknown {
  if (codeOf(cause) !== "ENOENT" || (cause as NodeJS.ErrnoException).syscall !== "uv_cwd") return cause;
  return new UsageError("the working directory is gone", { hint: 'if it was made anew, run: cd "$PWD"', cause });
}

/** Runs a program: its signals, its clean-up, its last words and its exit status. */
export async function runProgram(name: string, main: Main): Promise<never> {
  hidePassword(name, process.argv.slice(2));
  const events = new Events();
  const controller = newController();
  const { signal } = controller;
  const finishers: (() => void)[] = [];
  const { host, ...user } = meetUser(name, events, (error) => controller.abort(error));
  const context = newContext({ events, signal, host });
  const report = lateReports(events, finishers);
  const program: Program = { ...user, context, args: process.argv.slice(2), passStatus: false, report };
  const givenUp = watchProcess(controller);

  let verdict = PASSED;
  try {
    const own = await Promise.race([main(program), givenUp]);
    if (own) verdict = own;
    else signal.throwIfAborted();
  } catch (error) {
    // Ctrl-C reaches our children too, and their failure is not the news.
    verdict = verdictOf(signal.aborted ? signal.reason : explained(error), program);
  }
  const abortHeeded = signal.aborted && !user.stdout.broken;
  const alsoFailed = (error: unknown): void => {
    const late = verdictOf(error);
    if (verdict.status === 0) verdict = late;
    else events.note("warning", late.failure?.message ?? "");
  };
  await context.scope.close().catch(alsoFailed);
  user.display();
  events.emit({ type: "end", ...verdict });

  const told = verdict;
  for (const finish of finishers) await Promise.resolve().then(finish).catch(alsoFailed);
  const impatient = deferred();
  if (verdict.failure?.kind === "timeout" || signal.aborted) impatient.resolve();
  for (const name of SIGNALS) process.on(name, () => impatient.resolve());
  const patience = impatient.promise.then(() => sleep(FLUSH_MS));
  await Promise.race([user.stdout.flush(), patience]);
  if (signal.aborted && !abortHeeded && verdict.status === 0) verdict = verdictOf(signal.reason);
  if (verdict !== told) events.emit({ type: "end", ...verdict });
  await Promise.race([user.stderr.flush(), patience]);
  process.exit(verdict.status);
}
