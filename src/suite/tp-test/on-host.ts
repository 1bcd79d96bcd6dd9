import { existsSync } from "node:fs";
import { LabError } from "../../core/errors.js";
import { failureOf } from "../../core/verdict.js";
import { abortable, after, deferred } from "../../core/wait.js";
import { findProgram } from "../../system/programs.js";
import { type CaseEnding, type CaseRunner, invocationOf, unstarted } from "./case-runner.js";

/** Runs the cases of the project at `root` on this machine. Nothing that a case starts outlives it. */
export const onHost =
  (root: string): CaseRunner =>
  (context, test, links) =>
    context.scope.within(async (scope): Promise<CaseEnding> => {
      const { debug, keyboard } = links;
      const { command, env } = invocationOf(root, test, debug);
      const [program] = command;
      if (!findProgram(program, context.env)) return unstarted(program, program.includes("/") && existsSync(program));
      try {
        // Stderr joins the feed, since only what piles up there holds the case back.
        const fromStderr = new WeakSet<Buffer>();
        const onStderr = (chunk: Buffer): void => {
          fromStderr.add(chunk);
          child.feed.push(chunk);
        };
        const child = await context.host.start({ ...context, scope }, command, { env, announce: false, onStderr });
        const { promise, resolve } = deferred<CaseEnding>();
        const cancel = after(test.case.timeoutMs, () => resolve({ kind: "timeout" }));
        scope.defer(cancel);
        void child.exited.then(cancel);
        if (keyboard) scope.defer(keyboard((keys) => void child.write(keys)));
        child.feed.listen({
          data(chunk) {
            // On this machine a case's output is all the console that the reports have.
            context.events.emit({ type: "console", data: chunk, hidden: true });
            links.output(fromStderr.has(chunk) ? "stderr" : "stdout", chunk);
            const { backlog } = context.events;
            if (!backlog) return;
            child.feed.pause();
            void backlog.then(() => child.feed.resume());
          },
          end: ({ status = 0 }) => resolve({ kind: "exit", status }),
        });
        return await abortable(promise, context.signal);
      } catch (error) {
        if (context.signal.aborted || !(error instanceof LabError)) throw error;
        return { kind: "error", failure: failureOf(error) };
      }
    });
