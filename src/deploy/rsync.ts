import { realpathSync, statSync } from "node:fs";
import { dirname, join, normalize, resolve } from "node:path";
import type { Context } from "../core/context.js";
import { LabError, reasonOf, UsageError } from "../core/errors.js";
import type { Environment } from "../core/host.js";
import { quote } from "../core/shell.js";
import type { Store } from "../core/target.js";
import { encode } from "../core/text.js";
import { stampOf } from "../image/stamp.js";
import { makeDirectories } from "../system/temporary.js";
import { concatConfigs, remotePath } from "./concat.js";
import {
  type CopiedFile,
  type CopyOptions,
  type Destination,
  destinationOf,
  flagValue,
  rsyncCommand,
  sourceWord,
  userFlags,
} from "./copy-plan.js";

/** What rsync ends with, by version, when the receiver cannot make the destination. */
const NO_DIRECTORY = [3, 11, 12];

interface Batch {
  readonly destination: Destination;
  readonly files: CopiedFile[];
}

/** `--copy`. It checks its options at once. A later `put` copies only the files that have changed since. */
export function rsyncStore(outer: Context, options: CopyOptions): Store {
  copyCommands(options, [{ name: "", path: "" }], outer.env);
  const copied = new Map<string, string>();
  return {
    async put(files: readonly CopiedFile[], signal) {
      const context = { ...outer, signal };
      const stamps = new Map(files.map((file) => [file, stampFor(file)]));
      for (const { destination, files: all } of batches(options, files, context.env)) {
        const key = ({ name }: CopiedFile): string => `${destination.path}\0${name}`;
        const due = all.filter((file) => !stamps.get(file) || copied.get(key(file)) !== stamps.get(file));
        for (const file of due) copied.delete(key(file));
        await copy(context, options, { destination, files: due });
        const configs = due.filter((file) => file.config);
        if (options.concat && configs.length > 0) await concatConfigs(context, options, destination, configs);
        for (const file of due) copied.set(key(file), stamps.get(file) ?? "");
      }
    },
  };
}

/** What a first `put` of these files runs, for a dry run. */
export const copyCommands = (options: CopyOptions, files: readonly CopiedFile[], env: Environment): string[][] =>
  batches(options, files, env).map((batch) => commandFor(options, batch, userFlags(options, env)));

const commandFor = ({ buildDir, progress }: CopyOptions, { destination, files }: Batch, flags: string[]): string[] =>
  rsyncCommand(
    destination,
    [...(progress ? ["--progress"] : []), ...flags],
    files.map((file) => sourceWord(file, buildDir)),
  );

/** Several scripts have several destinations if the path has `$NAME`. */
function batches(options: CopyOptions, files: readonly CopiedFile[], env: Environment): Batch[] {
  const byPath = new Map<string, Batch>();
  const sources = new Map<string, string>();
  for (const file of files) {
    const destination = destinationOf(options, file.script ?? options.name, env);
    const target = `${destination.path}/${normalize(file.name)}`;
    const other = sources.get(target);
    if (other !== undefined && other !== file.path) {
      const hint = "rename one of them, or give each script a directory with $NAME in --copy and --prefix";
      throw new UsageError(`both ${other} and ${file.path} would be copied as ${file.name}`, { hint });
    }
    const batch = byPath.get(destination.path) ?? { destination, files: [] };
    if (other === undefined) batch.files.push(file);
    byPath.set(destination.path, batch);
    sources.set(target, file.path);
  }
  return [...byPath.values()];
}

/** Empty for a directory, whose own date says nothing about its files. */
function stampFor({ path }: CopiedFile): string {
  try {
    return statSync(encode(path)).isDirectory() ? "" : stampOf(path);
  } catch (cause) {
    throw new LabError(`cannot copy ${path}: ${reasonOf(cause)}`, { cause });
  }
}

async function copy(context: Context, options: CopyOptions, { destination, files: due }: Batch): Promise<void> {
  const { host, path, sealed } = destination;
  const files = host || due.length === 0 ? due : notThereAlready(resolve(options.buildDir, path), due);
  if (files.length === 0) return;
  const flags = [...(files.some((file) => stampFor(file) === "") ? ["-r"] : []), ...userFlags(options, context.env)];
  const run = (more: readonly string[], stderr: "show" | "capture") =>
    context.host.run(context, commandFor(options, { destination, files }, [...flags, ...more]), {
      cwd: options.buildDir,
      package: "rsync",
      stderr,
    });
  // rsync makes the last directory itself. We ask for mkdir only if that failed, as a restricted account refuses it.
  const mayLackParents = host !== "" && !sealed && ![".", "/", "~"].includes(dirname(path));
  let { status, stderr } = await run([], mayLackParents ? "capture" : "show");
  if (mayLackParents && NO_DIRECTORY.includes(status)) {
    const program = flagValue(flags, "--rsync-path") ?? "rsync";
    const again = await run([`--rsync-path=mkdir -p ${quote(remotePath(path))} && ${program}`], "capture");
    [status, stderr] = [
      again.status,
      again.status === 0 || again.stderr === stderr ? again.stderr : stderr + again.stderr,
    ];
  }
  if (stderr !== "") context.events.print("stderr", stderr);
  const where = path === "" ? host.replace(/:$/, "") : host + path;
  if (status !== 0) throw new LabError(`cannot copy the files to ${where}: rsync failed with status ${status}`);
}

/** Makes a local destination, and leaves out the files that would be copied onto themselves. */
function notThereAlready(directory: string, files: readonly CopiedFile[]): CopiedFile[] {
  try {
    makeDirectories(directory);
    const real = (path: string): string => realpathSync.native(encode(path));
    const exists = (path: string): boolean => statSync(encode(path), { throwIfNoEntry: false }) !== undefined;
    return files.filter(({ name, path }) => {
      const parent = dirname(join(directory, name));
      return !exists(parent) || real(parent) !== real(dirname(path));
    });
  } catch (cause) {
    throw new LabError(`cannot copy the files to ${directory}: ${reasonOf(cause)}`, { cause });
  }
}
