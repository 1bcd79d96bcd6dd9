import { join } from "node:path";
import { absolute } from "../../config/paths.js";
import type { Job } from "../../request/request.js";
import { statOf } from "../../system/files.js";
import { expandCopies, isGlob } from "./glob.js";
import { NO_FILE } from "./paths.js";

/** The names of the files that a script uses but does not generate. */
export function sourceNames({ script, buildDir }: Job): string[] {
  const generated = new Set(
    script.actions.flatMap((action) => ("file" in action ? absolute(buildDir, action.file) : [])),
  );
  const copies = expandCopies(buildDir, script.copies).filter(
    ({ name }) => !isGlob(name) || statOf(absolute(buildDir, name)),
  );
  const names = [
    ...[...script.modules, ...copies, ...(script.chainload ? [script.chainload] : [])].map(({ name }) => name),
    ...script.overlays.flatMap((overlay) => ("source" in overlay ? overlay.source : [])),
  ];
  return [...new Set(names)].filter((name) => name !== NO_FILE && !generated.has(absolute(buildDir, name)));
}

/** Files that mark Linux's sources, or a directory that it is built in with `O=`. */
const LINUX_MARKS = ["Kbuild", "Kconfig", "source/Kbuild", "include/config/auto.conf", ".config"];

/** What to ask make for. Kbuild does nothing when it is asked for the path of a kernel that exists. */
export function makeTargets(directory: string, names: readonly string[]): string[] {
  if (!LINUX_MARKS.some((mark) => statOf(join(directory, mark)))) return [...names];
  return names.map((name) => {
    const [, below] = /^(?:\.\/)?arch\/[^/]+\/boot\/(.+)$/.exec(name) ?? [];
    if (below && /\.dtbo?$/.test(below)) return "dtbs";
    return below && !below.includes("/") ? below : name;
  });
}
