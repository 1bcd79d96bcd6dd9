// Decides what `--copy` runs. Nothing here touches a file.
import { normalize, resolve } from "node:path";
import { UsageError } from "../core/errors.js";
import type { Environment } from "../core/host.js";
import type { BootFile } from "../core/images.js";
import { commandLine, splitWords } from "../core/shell.js";

export interface CopiedFile extends BootFile {
  /** The name of the script that it belongs to, for `$NAME`. */
  readonly script?: string;
  /** Set for a bootloader config, which `--concat` joins with its siblings. */
  readonly config?: boolean;
}

export interface CopyOptions {
  /** `[[USER@]HOST:]PATH`, as the user wrote it. Not needed with `remote.fixed`. */
  readonly copy?: string;
  readonly rsyncFlags?: string;
  readonly concat?: boolean;
  /** The first script's, for `$NAME`. */
  readonly name: string;
  readonly buildDir: string;
  /** Set if stdout is a terminal. */
  readonly progress?: boolean;
  /** The machine that a path without a host is on, for `--via`; or with `fixed`, a lab server, which takes no path. */
  readonly remote?: { readonly host: string; readonly rsh: readonly string[]; readonly fixed?: boolean };
}

export interface Destination {
  /** With its colon; empty for this machine. */
  readonly host: string;
  readonly path: string;
  /** The words of the remote shell, if we are told which. */
  readonly rsh?: readonly string[];
  /** Set for an rsync daemon or a lab server, where we can run no command. */
  readonly sealed: boolean;
}

const VARIABLE = /\$(?:\{(\w+)\}|([A-Za-z_]\w*))/g;

const withHome = (word: string, { HOME }: Environment): string =>
  HOME && /^~(\/|$)/.test(word) ? HOME + word.slice(1) : word;

export function destinationOf({ copy = "", remote }: CopyOptions, name: string, env: Environment): Destination {
  if (remote?.fixed) return { host: remote.host, path: "", rsh: remote.rsh, sealed: true };
  const expand = (text: string): string =>
    text.replace(VARIABLE, (_, braced?: string, bare?: string) => {
      const variable = braced ?? bare ?? "";
      const value = variable === "NAME" ? name : env[variable];
      if (value) return value;
      const state = value === undefined ? "not set" : "empty";
      throw new UsageError(`--copy names $${variable}, which is ${state}`, { hint: "set it, or write the path out" });
    });
  const whole = expand(copy);
  const [host = ""] = /^(?:[^/:[]*\[[^\]/]*\]|[^/:]+):/.exec(whole) ?? [];
  const path = whole.slice(host.length);
  if (host.startsWith("-")) throw new UsageError(`--copy=${copy} names no host`, { hint: "write [[USER@]HOST:]PATH" });
  if (host) return { host, path, sealed: path.startsWith(":") || whole.startsWith("rsync://") };
  return remote ? { ...remote, path, sealed: false } : { host, path: withHome(path, env), sealed: false };
}

/** The words of `--rsync-flags`. As in a shell, single quotes and a backslash keep a `$` as it is. */
export function userFlags({ rsyncFlags = "" }: CopyOptions, env: Environment): string[] {
  let inDoubleQuotes = false;
  let inSingleQuotes = false;
  const expanded = rsyncFlags.replace(/\\.|["']|\$(?:\{(\w+)\}|([A-Za-z_]\w*))/gs, (text, braced, bare) => {
    if (text === '"' && !inSingleQuotes) inDoubleQuotes = !inDoubleQuotes;
    if (text === "'" && !inDoubleQuotes) inSingleQuotes = !inSingleQuotes;
    if (!text.startsWith("$") || inSingleQuotes) return text;
    return (env[braced ?? bare] ?? "").replace(inDoubleQuotes ? /["\\]/g : /["'\\]/g, "\\$&");
  });
  const words = splitWords(expanded);
  if (words) return words.map((word) => withHome(word, env));
  throw new UsageError("--rsync-flags has a quote that is not closed", { hint: "its value is split as by a shell" });
}

/** The last value of an option among rsync's flags. */
export function flagValue(flags: readonly string[], long: string, short?: string): string | undefined {
  const values = flags.map((flag, i) => {
    if (flag === long || flag === short) return flags[i + 1];
    if (flag.startsWith(`${long}=`)) return flag.slice(long.length + 1);
    return short && flag.startsWith(short) ? flag.slice(short.length) : undefined;
  });
  return values.findLast((value) => value !== undefined);
}

/** How to name a file to `rsync -R`, which recreates the part after a `/./`. */
export function sourceWord({ name, path }: BootFile, buildDir: string): string {
  const tail = normalize(name);
  if (tail === path) return path;
  const isPlain = resolve(buildDir, tail) === path && !/^-|:/.test(tail);
  return isPlain ? tail : `${path.slice(0, -tail.length)}./${tail}`;
}

/** The same size and second do not prove a file unchanged, hence -I. Old lab servers take only flags of one letter. */
export function rsyncCommand(
  { host, path, rsh }: Destination,
  flags: readonly string[],
  sources: readonly string[],
): string[] {
  // Without the slash, a single file would become the directory that is missing.
  const target = host ? host + path.replace(/[^/]$/, "$&/") : path.replace(/^(?=-)|^(?=[^/]*:)/, "./");
  // rsync splits --rsh itself, and knows quotes but no backslash.
  const shell = rsh ? [`--rsh=${commandLine(rsh).replaceAll("'\\''", `'"'"'`)}`] : [];
  return ["rsync", "-RL", "--chmod=ugo=rwX", "-I", ...shell, ...flags, ...sources, target];
}
