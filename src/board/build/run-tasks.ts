import { readFileSync } from "node:fs";
import { absolute } from "../../config/paths.js";
import type { Context } from "../../core/context.js";
import { BuildError, NovabootError, type Place, reasonOf } from "../../core/errors.js";
import { encode } from "../../core/text.js";
import { statOf } from "../../system/files.js";
import { makeWhole, writeWhole } from "../../system/temporary.js";
import type { Task } from "./tasks.js";

export async function runTask(context: Context, task: Task): Promise<void> {
  context.signal.throwIfAborted();
  if (task.kind === "heredoc") {
    const file = { name: task.file, path: absolute(task.job.buildDir, task.file), place: task.place };
    writeText(context, file, task.content, task.content.startsWith("#!"));
  } else if (task.kind === "generate") await generate(context, task);
  else await runCommand(context, task);
}

interface Output {
  readonly name: string;
  readonly path: string;
  readonly place?: Place;
}

/** Writes and announces a file. One that is right already keeps its date, so that make and rsync leave it alone. */
export function writeText({ events }: Context, file: Output, text: string, executable = false): void {
  const data = encode(text);
  const old = statOf(file.path);
  try {
    const alike = old?.isFile() && old.size === data.length && (!executable || old.mode & 0o100);
    if (!alike || !readFileSync(encode(file.path)).equals(data))
      writeWhole(file.path, data, executable ? 0o777 : 0o666);
  } catch (cause) {
    throw cannotWrite(file, cause);
  }
  events.emit({ type: "file", path: file.name });
}

export const cannotWrite = ({ name, place }: Omit<Output, "path">, cause: unknown): NovabootError =>
  cause instanceof NovabootError ? cause : new BuildError(`cannot write ${name}: ${reasonOf(cause)}`, { place, cause });

async function generate(context: Context, task: Task & { kind: "generate" }): Promise<void> {
  try {
    await makeWhole(context.scope, absolute(task.job.buildDir, task.file), ({ fd }) => runCommand(context, task, fd));
    context.events.emit({ type: "file", path: task.file });
  } catch (cause) {
    context.signal.throwIfAborted();
    const error = cannotWrite({ name: task.file, place: task.place }, cause);
    if (!task.provisional) throw error;
    context.events.note("notice", `${task.file} cannot be made before the build; it is tried again after it`);
  }
}

async function runCommand(context: Context, task: Task & { command: string }, stdout?: number): Promise<void> {
  const { job, command, place } = task;
  const options = { cwd: job.buildDir, env: { SRCDIR: job.script.directory, PWD: job.buildDir }, stdout };
  const { status } = await context.host.run(context, command, { ...options, stdin: "user" });
  if (status === 0) return;
  const hint = status === 127 ? "a program was not found: install it, or correct its name or PATH" : undefined;
  const what = task.kind === "build" ? "the build" : "the command";
  throw new BuildError(`${what} failed with status ${status}: ${command}`, { place, hint });
}
