import { basename, dirname, join } from "node:path";
import { absolute } from "../../config/paths.js";
import type { Environment } from "../../core/host.js";
import type { Module } from "../../core/images.js";
import { commandLine } from "../../core/shell.js";
import { headOf } from "../../system/files.js";
import { findProgram } from "../../system/programs.js";
import { isLinuxKernel, LOOPBACK } from "./halt.js";

/** The kernel itself if it is an ELF file, else the one that its build has left nearby. */
function findSymbols(kernel: Module, buildDir: string): string | undefined {
  const { path } = kernel;
  const directory = dirname(path);
  const tree = /^(.*)\/arch\/[^/]+\/boot$/.exec(directory)?.[1];
  const versioned = basename(path).replace(/^(?:vmlinuz|bzImage|zImage|Image)/, "vmlinux");
  const forLinux = [tree ?? directory, buildDir].map((place) => absolute(place, "vmlinux"));
  const nearby = isLinuxKernel(kernel)
    ? [join(directory, versioned), ...forLinux, join("/usr/lib/debug/boot", versioned)]
    : [`${path}.elf`, path.replace(/\.\w+$/, ".elf")];
  return [path, ...nearby].find(isElf);
}

function isElf(path: string): boolean {
  return headOf(path, 4).toString("latin1") === "\x7fELF";
}

export interface Debuggee {
  readonly kernel?: Module;
  readonly buildDir: string;
  /** The QEMU program. */
  readonly binary: string;
  readonly port: number | string;
}

const NATIVE: Readonly<Record<string, RegExp>> = { x64: /86/, arm64: /^(?:aarch64|arm)$/ };

/** Debian's plain gdb knows only the host's processor. Other distributions have no gdb-multiarch, and need none. */
export function gdbFor(binary: string, env: Environment): string {
  const guest = /qemu-system-(\w+)$/.exec(binary)?.[1];
  const foreign = guest !== undefined && !NATIVE[process.arch]?.test(guest);
  return foreign && (findProgram("gdb-multiarch", env) ?? findProgram("dpkg", env)) ? "gdb-multiarch" : "gdb";
}

/** What to tell the user. The last line is the command that attaches. */
export function attachAdvice({ kernel, buildDir, binary, port }: Debuggee, env: Environment): string {
  const symbols = kernel && findSymbols(kernel, buildDir);
  // This QEMU always sends 64-bit registers, whatever a 32-bit kernel's file makes gdb expect.
  const orders = [
    ...(binary.endsWith("x86_64") ? ["set architecture i386:x86-64"] : []),
    `target remote ${LOOPBACK}:${port}`,
  ];
  const command = [
    gdbFor(binary, env),
    "-q",
    ...(symbols ? [symbols] : []),
    ...orders.flatMap((order) => ["-ex", order]),
  ];
  const lack = symbols ? "" : " (with no symbols: neither vmlinux nor an ELF kernel was found)";
  return `QEMU is halted until gdb continues it. Attach from another terminal${lack}:\n  ${commandLine(command)}`;
}
