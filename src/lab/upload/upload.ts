import { mkdtemp, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Context } from "../../core/context.js";
import { codeOf, LabError, reasonOf } from "../../core/errors.js";
import type { StartOptions } from "../../core/host.js";
import { byLines } from "../../core/output.js";
import { formatSize } from "../../core/text.js";
import { abortable, deferred, linked, sleep } from "../../core/wait.js";
import { makeDirectories } from "../../system/temporary.js";
import type { Channel } from "../channel.js";
import { describeClient } from "../client.js";
import { type Call, whileHolding } from "../commands/call.js";
import { uploadOptions } from "./rsync-words.js";
import { publish, readTree, sizeOf } from "./tree.js";

const DRAFT = ".novaboot-upload-";
/** How often a running upload is measured. Counting what arrives would miss what compression hides. */
const MEASURE_MS = 100;

/** Runs rsync's server. It writes into an empty directory, where no link can lead it astray. */
export function upload(call: Call, args: readonly string[]): Promise<number> {
  const options = uploadOptions(args);
  return whileHolding(call, "stderr", (bench, signal) =>
    bench.uploads(() =>
      bench.context.scope.within(async (scope) => {
        const { files, name } = bench.config;
        return receive({ ...bench.context, scope, signal }, call, files, options).catch((cause: unknown) => {
          throw codeOf(cause) ? new LabError(`cannot store files for ${name}: ${reasonOf(cause)}`, { cause }) : cause;
        });
      }),
    ),
  );
}

async function receive(context: Context, call: Call, files: string, options: readonly string[]): Promise<number> {
  const { lab, client, channel } = call;
  const limit = lab.config.limits.uploadBytes;
  let oversized = false;
  const check = (size: number): void => {
    if (size <= limit && !oversized) return;
    throw new LabError(`the files of ${client.board} would take more than ${formatSize(limit)}`, {
      hint: "send less, or ask an admin to remove old files or to raise limits.upload",
    });
  };
  makeDirectories(files);
  const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true });
  // A server that was killed may have left one.
  for (const name of await readdir(files)) if (name.startsWith(DRAFT)) await remove(join(files, name));
  const old = await readTree(files);
  const draft = await mkdtemp(join(files, DRAFT));
  context.scope.defer(() => remove(draft));

  // With the old files as a basis only changes travel. Behind a link there could be anything.
  const basis = [...old.values()].every((stats) => stats.isFile() || stats.isDirectory()) ? ["--copy-dest=.."] : [];
  // A rebuilt file may have the size and the second of the old one, and not every client says -I.
  const always = ["-I", "--chmod=D700,F600"];
  // rsync knows each file's size beforehand. It skips one that can never fit, and says so.
  const ceiling = [`--max-size=${limit}`, "--info=skip1", "--msgs2stderr"];
  const command = ["rsync", "--server", ...options, ...always, ...ceiling, ...basis, ".", "."];
  const onStderr = byLines((line) => {
    if (line.endsWith(" is over max-size")) oversized = true;
    else channel.print("stderr", `${line}\n`);
  });
  const status = await linked([context.signal], (signal) => {
    const measure = async (): Promise<never> => {
      for (;;) check(sizeOf(await sleep(MEASURE_MS, signal).then(() => readTree(draft))));
    };
    return Promise.race([converse({ ...context, signal }, channel, command, { cwd: draft, onStderr }), measure()]);
  });
  if (status !== 0) return status;
  const tree = await readTree(draft);
  check(sizeOf(new Map([...old, ...tree])));
  await publish(tree, draft, files);
  lab.log(`${client.board}: upload of ${formatSize(sizeOf(tree))} by ${describeClient(client)}`);
  return 0;
}

/** Joins a program to the channel, and gives its status. */
async function converse(context: Context, channel: Channel, command: string[], options: StartOptions): Promise<number> {
  const program = await context.host.start(context, command, { ...options, package: "rsync" });
  const ended = deferred<number>();
  program.feed.listen({
    // At the last words of an rsync that we end, the client would leave before it hears why.
    data: (chunk) => context.signal.aborted || channel.send(chunk, program.feed),
    end: ({ status = 1 }) => ended.resolve(status),
  });
  channel.interruptible = false;
  channel.input.listen({
    data(chunk) {
      channel.input.pause();
      void program.write(chunk).then(() => channel.input.resume());
    },
    end: program.endInput,
  });
  return abortable(ended.promise, context.signal);
}
