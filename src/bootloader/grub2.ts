import { type Entry, type Module, partsOf } from "../core/images.js";
import { asText, bootsLinux, methodOf, withArgs } from "./entry.js";
import { grubArgs, grubLiteral, grubPath } from "./grub2-words.js";

export interface LoadCommand {
  readonly text: string;
  readonly modules: readonly Module[];
}

/** The commands that load an entry's files. */
export function loadCommands(entry: Entry): LoadCommand[] {
  const [kernel, ...modules] = entry.modules;
  if (!kernel) return [];
  const method = methodOf(entry);
  const linux = bootsLinux(entry);
  const path = ({ name }: Module): string => grubPath(entry.prefix, name);
  const first = { text: `${method} ${path(kernel)} ${grubArgs(kernel.args, linux)}`, modules: [kernel] };
  if (linux) {
    const { initrds, dtb } = partsOf(entry.modules);
    const initrd = { text: [method.replace("linux", "initrd"), ...initrds.map(path)].join(" "), modules: initrds };
    const tree = dtb ? [{ text: `devicetree ${path(dtb)}`, modules: [dtb] }] : [];
    return [first, ...(initrds.length > 0 ? [initrd] : []), ...tree];
  }
  // GRUB 2 leaves a module's file name out of its command line, so we repeat it.
  const load = (module: Module): LoadCommand => {
    const head = `${method === "multiboot2" ? "module2" : "module"} ${path(module)} ${grubPath("", module.name)}`;
    return { text: withArgs(head, grubArgs(module.args, false)), modules: [module] };
  };
  return [first, ...modules.map(load)];
}

/** One entry of a menu. The user's `prolog` is not indented, as it may have several lines. */
export const menuEntry = ({ name }: Entry, commands: readonly string[], prolog?: string): string =>
  `${asText([`menuentry ${grubLiteral(name)} {`, prolog, ...commands.map((command) => `  ${command}`)])}}`;

/** The `grub.cfg` of `--grub2`: a menu entry for each script, and nothing that the user did not ask for. */
export function grub2Config(
  entries: readonly Entry[],
  { preamble, prolog }: { readonly preamble?: string; readonly prolog?: string } = {},
): string {
  const loads = (entry: Entry): string[] => loadCommands(entry).map(({ text }) => text);
  return asText([preamble, ...entries.map((entry) => menuEntry(entry, loads(entry), prolog))]);
}
