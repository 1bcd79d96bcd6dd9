import { accessSync, constants, statSync } from "node:fs";
import { resolve } from "node:path";
import { LabError } from "../core/errors.js";
import type { Command, CommandOptions, Environment } from "../core/host.js";
import { commandLine } from "../core/shell.js";
import { asBytes, hasRawBytes } from "../core/text.js";

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The path of a program. The sbin directories count too, since Debian leaves them out of a user's PATH. */
export function findProgram(name: string, env: Environment, cwd = "."): string | undefined {
  const directories = name.includes("/") ? [""] : `${env.PATH ?? "/usr/bin:/bin"}:/usr/sbin:/sbin`.split(":");
  return directories.map((directory) => resolve(cwd, directory, name)).find(isProgram);
}

export const missingProgram = (name: string, debianPackage?: string): LabError =>
  new LabError(`cannot run ${name}: no such program`, {
    hint: debianPackage ? `install it (Debian package: ${debianPackage})` : "install it, or correct its name or PATH",
  });

/** What to spawn for a command. Throws if its program is missing. */
export function argvOf(command: Command, env: Environment, options: CommandOptions): [string, ...string[]] {
  if (typeof command === "string") return shellArgv(command);
  const [name = "", ...args] = command;
  const path = findProgram(name, env, options.cwd);
  if (!path) throw missingProgram(name, options.package);
  return args.some(hasRawBytes) ? shellArgv(`exec ${commandLine([path, ...args])}`) : [path, ...args];
}

/** Node passes only UTF-8 as arguments, so a line with other bytes travels as octal escapes. */
function shellArgv(line: string): [string, ...string[]] {
  if (!hasRawBytes(line)) return ["/bin/sh", "-c", line];
  const escaped = asBytes(line).replace(/[\\\x80-\xff]/g, (byte) => `\\0${byte.charCodeAt(0).toString(8)}`);
  return ["/bin/sh", "-c", 'eval "$(printf %b "$1")"', "sh", escaped];
}
