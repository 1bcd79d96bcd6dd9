import { accessSync, constants } from "node:fs";
import { BuildError, codeOf, reasonOf } from "../../core/errors.js";
import type { BootFile } from "../../core/images.js";
import { encode } from "../../core/text.js";
import { statOf } from "../../system/files.js";
import type { Placed } from "./entries.js";
import type { Outputs } from "./outputs.js";
import type { Uses } from "./uses.js";

/**
 * Fails if a file is missing that we must copy, serve, boot or derive another from. The others may be elsewhere.
 * A dry run says which are still `coming`.
 */
export function requireFiles(
  { units, derived }: Outputs,
  uses: Uses,
  coming = (_path: string): boolean => false,
): void {
  const made = new Set(derived.map(({ path }) => path));
  const parts = derived.flatMap((file) => (file.kind === "join" ? file.parts : []));
  const modules = uses.needsModules ? units.flatMap(({ entry }) => entry.modules) : [];
  for (const module of [...modules, ...parts].filter(({ path }) => !made.has(path) && !coming(path))) {
    requireFile(module);
    if (!statOf(module.path)?.isDirectory()) continue;
    const { place }: Placed<BootFile> = module;
    throw new BuildError(`the module ${module.name} is a directory`, { place, hint: "name a file in it" });
  }
  const copies = uses.needsCopies ? units.flatMap(({ extras }) => extras) : [];
  for (const copy of copies.filter(({ path }) => !coming(path))) requireFile(copy);
  for (const overlay of derived.flatMap((file) => (file.kind === "overlay" ? file.overlays : []))) {
    if ("source" in overlay && !coming(overlay.source)) requireFile({ path: overlay.source, place: overlay.place });
  }
}

function requireFile({ path, place }: Placed<{ readonly path: string }>): void {
  try {
    accessSync(encode(path), constants.R_OK);
  } catch (cause) {
    const hint = "build it first (--make or --scons does that), or correct its name or the build directory";
    const facts = { place, hint: codeOf(cause) === "ENOENT" ? hint : undefined, cause };
    throw new BuildError(`cannot read ${path}: ${reasonOf(cause)}`, facts);
  }
}
