import type { Context } from "../../../core/context.js";
import { LabError } from "../../../core/errors.js";
import { plainLine } from "../../../core/terminal-codes.js";
import { abortable, after, linked, sleep } from "../../../core/wait.js";
import { field } from "../../../drivers/net/answer.js";
import type { Api } from "./api.js";
import { Log, type LogEntry, parseYaml } from "./log.js";

/** The pause between two looks grows while nothing happens. */
const POLL_MS = { least: 250, most: 3000 };
const QUEUE_NOTICE_MS = 5000;
/** The job of a worker that has stopped stays running for ever. */
const OVERDUE_MS = 5 * 60_000;

export interface Watch {
  readonly number: number;
  /** How long the job may run, and how long it may wait for a device. */
  readonly limitMs: number;
  readonly queueMs?: number;
  onEntry(entry: LogEntry): void;
}

export interface TestCase {
  readonly name: string;
  readonly passed: boolean;
  /** The case `job` has these two if the job did not complete. */
  readonly errorType?: string;
  readonly errorMessage?: string;
}

/** Passes the log on until the job has finished, and gives its health. */
export function follow({ events, scope, signal: outer }: Context, api: Api, watch: Watch): Promise<string> {
  const { number, limitMs, queueMs } = watch;
  const log = new Log(api, number);
  return linked([outer], (signal, abort) =>
    scope.within(async (scope) => {
      let noticeAt = performance.now() + QUEUE_NOTICE_MS;
      const hint = `allow a longer --queue, or see ${api.name}/scheduler/ for the state of the devices`;
      const busy = new LabError(`no device became free for LAVA job ${number} in time`, { hint });
      const stopWaiting = after(queueMs, () => abort(busy));
      scope.defer(stopWaiting);
      let device: unknown;
      for (let pause = POLL_MS.least; ; pause = Math.min(pause * 1.25, POLL_MS.most)) {
        // The state comes first: a log that is read after the end is whole.
        const job = await api.retrying(signal, () => api.read(`jobs/${number}/`, signal));
        if (!device && field(job, "actual_device")) {
          device = field(job, "actual_device");
          stopWaiting();
          events.note("info", `LAVA job ${number} runs on ${plainLine(String(device))}`);
          const lost = new LabError(`LAVA job ${number} has outlived its limit`, { hint: "has its worker stopped?" });
          scope.defer(after(limitMs + OVERDUE_MS, () => abort(lost)));
        }
        for await (const entries of device ? log.news(signal) : []) {
          for (const entry of entries) watch.onEntry(entry);
          if (entries.length > 0) pause = POLL_MS.least;
          await abortable(Promise.resolve(events.backlog), signal);
        }
        if (field(job, "state") === "Finished") return String(field(job, "health"));
        if (!device && performance.now() >= noticeAt) {
          noticeAt = Infinity;
          events.note("notice", `LAVA job ${number} waits for a free device`);
        }
        await sleep(pause, signal);
      }
    }),
  );
}

export async function testCases(api: Api, number: number, signal: AbortSignal): Promise<TestCase[]> {
  return (await api.list(`jobs/${number}/tests/`, signal)).map((item) => {
    const metadata = parseYaml(String(field(item, "metadata")));
    const [errorType, errorMessage] = ["error_type", "error_msg"].map((key) => field(metadata, key)?.toString());
    return { name: String(field(item, "name")), passed: field(item, "result") === "pass", errorType, errorMessage };
  });
}
