// The config for a GRUB 2 that we supply ourselves, over the network or on an ISO image.
import type { Entry } from "../core/images.js";
import { asText } from "./entry.js";
import { loadCommands, menuEntry } from "./grub2.js";
import { grubLiteral } from "./grub2-words.js";

/** GRUB prints this, a blank and the file's name, and then stands still. */
const GRUB_LOAD_FAILED = "novaboot: GRUB cannot load";

/** The GRUB modules that the config needs on every platform. On x86 add `multiboot` and `multiboot2`, on arm64 `fdt`. */
export const GRUB_MODULES = ["normal", "configfile", "boot", "linux", "serial", "terminal", "echo", "test", "sleep"];

export const MENU_SECONDS = 5;

const START = [
  // UEFI firmware copies its console to the serial line by itself; a second copy would double each character.
  'if [ "$grub_platform" = pc ]; then',
  "  if serial --unit=0 --speed=115200; then",
  "    terminal_input --append serial",
  "    terminal_output --append serial",
  "  fi",
  "fi",
];

/** It must not return: GRUB boots whatever it has loaded at the end of a menu entry. */
const loadFailed = (onFailure?: string): (string | undefined)[] => [
  "function load_failed {",
  `  echo "${GRUB_LOAD_FAILED} $1"`,
  onFailure && `  ${onFailure}`,
  "  while [ 1 ]; do sleep 3600; done",
  "}",
];

/** Further GRUB commands: at the top, before and after an entry's loads, and after a failure to load `$1`. */
export type GrubHooks = Partial<Record<"preamble" | "prolog" | "afterLoads" | "onFailure", string>>;

/** Boots one entry at once, or shows a menu of several. It talks on the serial line, and never boots with a file missing. */
export function unattendedGrub2Config(
  entries: readonly Entry[],
  { preamble, prolog, afterLoads, onFailure }: GrubHooks = {},
): string {
  const commands = (entry: Entry): string[] => [...checkedLoads(entry), ...(afterLoads ? [afterLoads] : [])];
  const start = [...START, ...loadFailed(onFailure)];
  const [only] = entries;
  if (only && entries.length === 1) return asText([...start, preamble, prolog, ...commands(only), "boot"]);
  const menu = entries.map((entry) => menuEntry(entry, commands(entry), prolog));
  return asText([...start, `set timeout=${MENU_SECONDS}`, preamble, ...menu]);
}

function checkedLoads(entry: Entry): string[] {
  // GRUB takes only names that start at a root or a device.
  const prefix = /^[/($]/.test(entry.prefix) ? entry.prefix : `/${entry.prefix}`;
  return loadCommands({ ...entry, prefix }).flatMap(({ text, modules }) => [
    text,
    `if [ $? != 0 ]; then load_failed ${grubLiteral(modules.map(({ name }) => name).join(" or "))}; fi`,
  ]);
}
