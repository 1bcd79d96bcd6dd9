import { lstatSync, readdirSync } from "node:fs";
import { dirname, isAbsolute } from "node:path";
import type { Environment } from "../core/host.js";
import { statOf } from "../system/files.js";
import { asWritten, isRegularFile } from "./paths.js";

const EXTENSIONS = [".yaml", ".yml", ".json", ".js", ".mjs", ".cjs"];

export type Format = "perl" | "yaml" | "json" | "js";

export function formatOf(path: string): Format {
  if (/\.ya?ml$/i.test(path)) return "yaml";
  if (/\.json$/i.test(path)) return "json";
  return /\.[mc]?js$/.test(path) ? "js" : "perl";
}

export interface Search {
  readonly cwd: string;
  readonly env: Environment;
  /** The value of `--config`. */
  readonly config?: string;
  readonly firstArgument?: string;
  readonly firstScript?: string;
  readonly warn: (text: string) => void;
}

/** The configs to read, in order. */
export function findConfigs(search: Search): string[] {
  const { env } = search;
  const here = workingDirectory(search);
  const only = search.config || env.NOVABOOT_CONFIG;
  if (only) return [asWritten(here, only)];
  const home = env.XDG_CONFIG_HOME || (env.HOME && `${env.HOME}/.config`);
  return [
    ...systemConfigs(asWritten(here, env.NOVABOOT_CONFIG_DIR || "/etc/novaboot.d")),
    ...(home ? inEveryFormat(asWritten(here, `${home}/novaboot`)) : []),
    ...projectConfigs(here, search).filter((path) => isTrusted(path, search.warn)),
  ];
}

function identity(path: string): string | undefined {
  const stats = statOf(path);
  return stats && `${stats.dev}:${stats.ino}`;
}

/** The working directory by the name that the user's shell has for it. */
const workingDirectory = ({ cwd, env: { PWD } }: Search): string =>
  PWD && isAbsolute(PWD) && (PWD === cwd || identity(PWD) === identity(cwd)) ? PWD : cwd;

const inEveryFormat = (stem: string): string[] =>
  [stem, ...EXTENSIONS.map((extension) => stem + extension)].filter((path) => statOf(path)?.isFile());

function systemConfigs(directory: string): string[] {
  try {
    if (!statOf(directory)) return [];
    return readdirSync(directory)
      .filter((name) => /^[\w-]+$/.test(name) || (formatOf(name) !== "perl" && !name.startsWith(".")))
      .sort()
      .map((name) => asWritten(directory, name))
      .filter((path) => statOf(path)?.isFile());
  } catch {
    return [];
  }
}

function downTo(directory: string): string[] {
  const parts = directory.split("/").filter((part) => part !== "");
  const directories = ["", ...parts.map((_, i) => `/${parts.slice(0, i + 1).join("/")}`)];
  return directories.flatMap((above) => inEveryFormat(`${above}/.novaboot`));
}

function projectConfigs(here: string, { firstArgument, firstScript }: Search): string[] {
  const above = (file: string | undefined): string[] | undefined => {
    const path = file && !file.startsWith("-") && asWritten(here, file);
    return path && isRegularFile(path) ? downTo(dirname(path)) : undefined;
  };
  const own = above(firstArgument);
  if (own) return own;
  const seen = new Set<string | undefined>();
  return [...downTo(asWritten(here, ".")), ...(above(firstScript) ?? [])].filter(
    (path) => seen.size < seen.add(identity(path)).size,
  );
}

/** A config is code, and anybody can put one into a directory such as /tmp. */
function isTrusted(path: string, warn: Search["warn"]): boolean {
  if (((statOf(dirname(path))?.mode ?? 0) & 0o002) === 0) return true;
  const owners = [lstatSync(path, { throwIfNoEntry: false })?.uid, statOf(path)?.uid];
  if (owners.every((uid) => uid === 0 || uid === process.getuid?.())) return true;
  warn(`skipping ${path}: another user owns it, and everybody can write to its directory`);
  return false;
}
