import { realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, resolve } from "node:path";

/** A legal module that is neither built nor copied. */
export const NO_FILE = "/dev/null";

/** The absolute path of a script's file. `..` leads where it leads a shell command that runs in the directory. */
export function pathIn(directory: string, name: string): string {
  if (!name.split("/").includes("..")) return resolve(directory, name);
  try {
    return resolve(realpathSync.native(dirname(isAbsolute(name) ? name : `${directory}/${name}`)), basename(name));
  } catch {
    return resolve(directory, name);
  }
}

export const uniqueBy = <T>(items: readonly T[], key: (item: T) => string): T[] => [
  ...new Map(items.map((item) => [key(item), item])).values(),
];
