import type { Board } from "../../board/board.js";
import { planBuild } from "../../board/build/plan.js";
import { jobDefinition } from "./job/definition.js";
import { planJob, planPayload } from "./job/plan.js";
import { copiesUrl, sha256Of, urlOf } from "./publish.js";

/** Stands for our file server, whose address is known only once it runs. */
const OWN_SERVER = "http://this-machine.invalid/";

/** Prints the job for the files as they are now. It builds nothing and asks no farm. */
export async function printLavaJob(board: Board): Promise<void> {
  const { request } = board;
  const { events, signal } = board.context;
  const plan = planJob(board);
  const [entry] = planBuild(request).outputs.entries;
  const payload = planPayload(plan, entry);
  const kernel = entry?.modules[0];
  if (kernel && !kernel.image.exists)
    events.note("warning", `the job lacks the type of ${kernel.name}, which is not built`);
  const files = [];
  for (const download of payload.downloads) {
    const { module, header } = download;
    const sha256 = module.image.size && !header ? await sha256Of(module.path, signal) : undefined;
    files.push({ ...download, url: urlOf(copiesUrl(request) ?? OWN_SERVER, download), sha256 });
  }
  events.print("stdout", jobDefinition({ ...plan, ...payload, files }));
}
