import { resolve } from "node:path";
import { UsageError } from "../../core/errors.js";
import { type Entry, type Module, partsOf } from "../../core/images.js";
import { splitWords } from "../../core/shell.js";
import { chosenFlags, firmwareFlags, type Machine, machineFor, takesModuleList } from "./machine.js";
import type { Surroundings } from "./surroundings.js";

export interface QemuSettings {
  readonly qemu?: string;
  readonly qemuFlags?: string;
  readonly qemuAppend?: string;
  readonly uefi?: boolean;
}

/** What the user says about the command. */
export interface QemuChoice {
  readonly binary?: string;
  /** Absent if we are to choose them. */
  readonly flags?: readonly string[];
  readonly added: readonly string[];
  readonly uefi: boolean;
}

/** How the guest gets its files: from QEMU's loader, from a CD, or by U-Boot from QEMU's TFTP server. */
export type QemuMedium =
  | { readonly kind: "kernel" }
  | { readonly kind: "cd"; readonly image: string }
  | { readonly kind: "tftp"; readonly root: string };

function wordsOf(option: string, text: string): string[] {
  const words = splitWords(text);
  if (words) return words;
  throw new UsageError(`a quote is not closed in ${option}: ${text}`, { hint: "the flags are split as a shell would" });
}

export function qemuChoice(settings: QemuSettings): QemuChoice {
  const [binary, ...own] = wordsOf("the QEMU command", settings.qemu ?? "");
  const replaced = settings.qemuFlags === undefined ? undefined : wordsOf("QEMU's flags", settings.qemuFlags);
  const added = wordsOf("--qemu-append", settings.qemuAppend ?? "");
  return { binary, flags: replaced ?? (binary ? own : undefined), added, uefi: settings.uefi ?? false };
}

const hasFlag = (flags: readonly string[], ...names: string[]): boolean =>
  flags.some((flag) => names.includes(flag.replace(/^--/, "-")));

/** In QEMU's lists a comma is written twice. */
const escaped = (text: string): string => text.replaceAll(",", ",,");

function loaderFlags({ modules }: Entry, buildDir: string): string[] {
  // A multiboot kernel is told the names, so they stay as the script has them.
  const file = ({ name, path }: Module): string => (resolve(buildDir, name) === path ? name : path);
  const listed = (module: Module): string => {
    if (!file(module).includes(" ")) return escaped(`${file(module)} ${module.args}`.trimEnd());
    throw new UsageError(`QEMU cannot load the module '${module.name}': it takes a blank for the end of the name`, {
      hint: "rename the file",
    });
  };
  const { kernel, dtb, initrds } = partsOf(modules);
  if (!kernel) return [];
  if (kernel.image.type === "multiboot2") {
    throw new UsageError(`QEMU's own loader cannot boot ${kernel.name}, a Multiboot 2 kernel`, {
      hint: "boot it from an image, with --iso --qemu --uefi",
    });
  }
  const initrd = initrds.map(takesModuleList(kernel.image) ? listed : file).join(",");
  return [
    ...["-kernel", file(kernel), "-append", kernel.args],
    ...(initrd ? ["-initrd", initrd] : []),
    ...(dtb ? ["-dtb", file(dtb)] : []),
  ];
}

/** Gives the user's own user-mode network our TFTP root, or adds such a network if there is none at all. */
function withTftp(flags: readonly string[], root: string, { arch }: Machine): string[] {
  const tftp = `tftp=${escaped(root)}`;
  const isNetwork = (i: number): boolean => hasFlag(flags.slice(i - 1, i), "-nic", "-netdev", "-net");
  if (!flags.some((_, i) => isNetwork(i))) {
    // RISC-V's virt machine makes no card for -nic.
    if (arch !== "riscv64") return [...flags, "-nic", `user,${tftp}`];
    return [...flags, "-netdev", `user,id=tftp,${tftp}`, "-device", "virtio-net-device,netdev=tftp"];
  }
  const wantsRoot = (flag: string): boolean => /^(?:type=)?user(?:,|$)/.test(flag) && !flag.includes(",tftp=");
  return flags.map((flag, i) => (isNetwork(i) && wantsRoot(flag) ? `${flag},${tftp}` : flag));
}

/** The command that boots an entry, to be run in the build directory. Linux's initrds must be joined already. */
export function qemuCommand(
  choice: QemuChoice,
  boot: { readonly entry: Entry; readonly medium: QemuMedium; readonly buildDir: string },
  surroundings: Surroundings,
): string[] {
  const { entry, medium, buildDir } = boot;
  const machine = machineFor(entry.modules[0]?.image, choice.uefi);
  const flags = [...(choice.flags ?? chosenFlags(machine, entry.modules, surroundings)), ...choice.added];
  const firmware = choice.uefi ? "UEFI" : medium.kind === "tftp" && !choice.flags ? "U-Boot" : undefined;
  const ownFirmware = hasFlag(flags, "-bios", "-pflash", "-kernel") || flags.some((flag) => flag.includes("if=pflash"));
  if (firmware && !ownFirmware) flags.push(...firmwareFlags(firmware, machine, surroundings));
  return [
    choice.binary ?? machine.binary,
    ...(medium.kind === "tftp" ? withTftp(flags, medium.root, machine) : flags),
    // QEMU would take what stands before the first "=" for the name of a parameter.
    ...["-name", `${entry.name.includes("=") ? "guest=" : ""}${escaped(entry.name)}`],
    ...(medium.kind === "kernel" ? loaderFlags(entry, buildDir) : []),
    ...(medium.kind === "cd" ? ["-cdrom", medium.image] : []),
    ...(hasFlag(flags, "-serial", "-nographic") ? [] : ["-serial", "stdio"]),
  ];
}
