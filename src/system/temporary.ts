import {
  chmodSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Context } from "../core/context.js";
import { LabError, reasonOf } from "../core/errors.js";
import type { Scope } from "../core/scope.js";
import { encode } from "../core/text.js";
import { leaveGuard } from "./guard.js";

const uniqueName = (): string => `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;

/** Removes a path when the scope closes. If we are killed first, a guard does it. */
export async function removeLater(scope: Scope, path: string): Promise<void> {
  const guard = await leaveGuard('rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }', [path]);
  scope.defer(async () => {
    try {
      rmSync(encode(path), { recursive: true, force: true });
    } finally {
      await guard.dismiss();
    }
  });
}

/** A private directory that goes with the scope, and after our SIGKILL too. */
export async function temporaryDirectory(
  { scope, env }: Pick<Context, "scope" | "env">,
  base?: string,
): Promise<string> {
  const parent = base ?? (env.TMPDIR || "/tmp");
  try {
    const path = join(realpathSync(parent), `novaboot-${uniqueName()}`);
    await removeLater(scope, path);
    mkdirSync(path, { mode: 0o700 });
    return path;
  } catch (cause) {
    const hint = "set TMPDIR to a directory that you may write to";
    throw new LabError(`cannot make a temporary directory in ${parent}: ${reasonOf(cause)}`, { hint, cause });
  }
}

/** As `mkdir -p`. Node's own `recursive` spins for ever where mkdir says ENOENT although the parent exists, as in /proc. */
export function makeDirectories(path: string): void {
  if (path !== dirname(path) && !existsSync(encode(dirname(path)))) makeDirectories(dirname(path));
  try {
    mkdirSync(encode(path));
  } catch (error) {
    if (!existsSync(encode(path)) || !statSync(encode(path)).isDirectory()) throw error;
  }
}

/** The file to replace (a link is followed), and a name beside it for the draft. A device or pipe has no draft. */
function draftFor(path: string): { final: string; draft?: string } {
  const stats = statSync(encode(path), { throwIfNoEntry: false });
  if (stats && !stats.isFile()) return { final: path };
  const final = stats && encode(path).toString() === path ? realpathSync(path) : path;
  makeDirectories(dirname(final));
  return { final, draft: join(dirname(final), `.${encode(basename(final)).toString().slice(0, 40)}.${uniqueName()}`) };
}

/** Writes a file whole or not at all, making its parents. Throws the system's error. */
export function writeWhole(path: string, data: string | Uint8Array, mode = 0o666): void {
  const { final, draft } = draftFor(path);
  try {
    writeFileSync(encode(draft ?? final), typeof data === "string" ? encode(data) : data, { mode });
    if (draft) renameSync(encode(draft), encode(final));
  } catch (error) {
    if (draft) rmSync(encode(draft), { force: true });
    throw error;
  }
}

/** For a file that takes a while: `make` fills a draft, which replaces the file, keeping its mode, if it succeeds. */
export function makeWhole(
  scope: Scope,
  path: string,
  make: (draft: { path: string; fd: number }) => Promise<void>,
): Promise<void> {
  return scope.within(async (scope) => {
    const { final, draft } = draftFor(path);
    if (draft) await removeLater(scope, draft);
    const fd = openSync(encode(draft ?? final), "w");
    await make({ path: draft ?? final, fd }).finally(() => closeSync(fd));
    if (!draft) return;
    const old = statSync(encode(final), { throwIfNoEntry: false });
    if (old) chmodSync(encode(draft), old.mode & 0o777);
    renameSync(encode(draft), encode(final));
  });
}
