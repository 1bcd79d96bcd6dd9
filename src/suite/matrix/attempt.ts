import { withBlame } from "../../board/blame.js";
import { Board } from "../../board/board.js";
import type { LabLogins } from "../../board/logins.js";
import type { Context } from "../../core/context.js";
import { InterruptError, LabError } from "../../core/errors.js";
import { lastLines } from "../../core/text.js";
import { PASSED, verdictOf } from "../../core/verdict.js";
import { newController, onAbort } from "../../core/wait.js";
import { attachReports } from "../../report/attach.js";
import { clock } from "../../report/files.js";
import { Ring } from "../../report/ring.js";
import type { Request } from "../../request/request.js";
import { localHost } from "../../system/local-host.js";
import { runnerFor } from "../runner.js";
import type { Builds } from "./builds.js";
import type { Cell } from "./cell.js";
import type { Attempt } from "./outcome.js";

/** What all attempts share. */
export interface Shared {
  readonly logins: LabLogins;
  readonly builds: Builds;
}

async function runOnTarget(context: Context, request: Request, logins: LabLogins): Promise<void> {
  const run = await runnerFor(request);
  await run(new Board(context, request, { logins }), { signal: context.signal });
}

/** Runs a cell once, printing nothing, and stores its events at `path`. The target is free again afterwards. */
export async function attempt(outer: Context, { events, work }: Cell, path: string, shared: Shared): Promise<Attempt> {
  const since = clock();
  const log = attachReports(events, { events: path });
  const printed = new Ring(4096);
  const stop = events.on((event) => event.type === "output" && printed.add(event.data));
  // A step writes its place into the error that ends it, so each run needs an interrupt of its own.
  const own = newController();
  const { signal } = own;
  const unlink = onAbort(outer.signal, (reason) =>
    own.abort(reason instanceof InterruptError ? new InterruptError(reason.signal) : reason),
  );
  let verdict = PASSED;
  try {
    if (work instanceof LabError) throw work;
    await outer.scope.within((scope) =>
      shared.builds.inTurn(work, events, (request) =>
        withBlame(events, () =>
          runOnTarget({ ...outer, scope, signal, events, host: localHost() }, request, shared.logins),
        ),
      ),
    );
  } catch (error) {
    verdict = verdictOf(signal.aborted ? signal.reason : error);
  }
  unlink();
  stop();
  // Nobody has seen what the compiler said.
  const { failure } = verdict;
  if (failure?.kind === "build") verdict = { ...verdict, failure: { ...failure, tail: lastLines(printed.take()) } };
  events.emit({ type: "end", ...verdict });
  log.finish();
  return { verdict: events.maskFailure(verdict), ms: clock() - since, path };
}
