import { lstatSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import type { Context } from "../core/context.js";
import { type Assignment, optionNamed } from "../options/assignment.js";
import { parseServerLines, SERVER_ORIGIN, serverRefusal } from "../options/server-lines.js";
import { statOf } from "../system/files.js";
import { textHead } from "./overwrite.js";
import type { Job } from "./request.js";

/** Gives the lines that the lab server at `destination` prints for `get-config`. */
export type AskServer = (context: Context, destination: string) => Promise<string[]>;

/** What shows that a file is one that the option writes. */
const GENERATED: Readonly<Record<string, RegExp>> = {
  grub: /^title .*\nkernel /m,
  grub2: /^menuentry .* \{$/m,
  pulsar: /^(exec|chld) .*\n$(?!.)/m,
};

/** Names that a build would run. Those of configs and of version control start with a dot. */
const RUN_BY_BUILDS = /^((gnu)?makefile|kbuild|sconstruct|sconscript)|\.(mk|py|sh)$/i;

/** What `--ssh` adds: the prefix under which servers offer a board's files, and the server's own options. */
export async function serverLayer(
  context: Context,
  destination: string,
  ask: AskServer | undefined,
): Promise<Assignment[]> {
  const board = /^(?:ssh:\/\/)?(.+)@/.exec(destination)?.[1];
  const prefix = board ? [{ option: optionNamed("prefix"), value: `/${board}/`, origin: "--ssh" }] : [];
  if (!ask) return prefix;
  const lines = await ask(context, destination);
  const shown = lines.map((line) => `\n  ${line.replace(/[\0-\x08\x0a-\x1f\x7f-\x9f]/g, "?")}`).join("");
  context.events.note("info", `Received configuration from the server:${shown || " empty"}`);
  return [...prefix, ...parseServerLines(lines)];
}

/** A path that a server names must be a new or generated file in the build directory. */
export function checkServerPaths(merged: readonly Assignment[], jobs: readonly Job[]): void {
  for (const { option, value, origin } of merged) {
    const shape = GENERATED[option.name];
    if (!shape || origin !== SERVER_ORIGIN || value === "") continue;
    const path = option.name === "pulsar" ? `config-${value}` : String(value);
    if (jobs.every((job) => isFreeFor(job, path, shape))) continue;
    throw serverRefusal(`--${option.name}=${value} is no new or generated file in the build directory`);
  }
}

function isFreeFor({ script, buildDir }: Job, path: string, shape: RegExp): boolean {
  const hidden = path.split("/").some((part) => part.startsWith(".") && part !== ".");
  if (isAbsolute(path) || hidden || RUN_BY_BUILDS.test(basename(path))) return false;
  const full = join(buildDir, path);
  if ([...script.modules, ...script.copies].some(({ name }) => join(buildDir, name) === full)) return false;
  try {
    let above = dirname(full);
    while (!lstatSync(above, { throwIfNoEntry: false })) above = dirname(above);
    if (!join(realpathSync(above), "/").startsWith(join(realpathSync(buildDir), "/"))) return false;
    const stats = lstatSync(full, { throwIfNoEntry: false });
    if (!stats) return statOf(above)?.isDirectory() === true;
    return stats.isFile() && !isScript(script, full) && shape.test(textHead(full, 65536));
  } catch {
    return false;
  }
}

const isScript = ({ directory, name }: Job["script"], path: string): boolean => join(directory, name) === path;
