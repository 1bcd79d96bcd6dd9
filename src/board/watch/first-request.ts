import { resolve } from "node:path";
import type { Context } from "../../core/context.js";
import { NovabootError } from "../../core/errors.js";
import { verdictOf } from "../../core/verdict.js";
import type { Request } from "../../request/request.js";
import { statOf } from "../../system/files.js";
import { Changes } from "./changes.js";

/** The file that an error blames, if it is one that can be edited. */
function blamedFile(error: unknown, cwd: string): string | undefined {
  const path = error instanceof NovabootError && error.place ? resolve(cwd, error.place.file) : undefined;
  return path && statOf(path)?.isFile() ? path : undefined;
}

/** For a script that is broken when `--watch` starts: tries `make` at each change, until it gives a request. */
export function awaitRepair(
  outer: Context,
  cwd: string,
  first: unknown,
  make: () => Promise<Request>,
): Promise<Request> {
  return outer.scope.within(async (scope) => {
    const { events, signal } = outer;
    const changes = new Changes({ ...outer, scope });
    let observed: string | undefined;
    for (let error = first; ; ) {
      const file = blamedFile(error, cwd);
      if (!file) throw error;
      // A file that was not observed may have been mended already, so that it is first read once more.
      if (file === observed) {
        events.emit({ type: "end", ...verdictOf(error) });
        events.note("notice", "Failed. Waiting for a change; Ctrl-C ends");
        await changes.next(signal);
      } else await changes.follow([file], []);
      observed = file;
      try {
        return await make();
      } catch (next) {
        error = next;
      }
    }
  });
}
