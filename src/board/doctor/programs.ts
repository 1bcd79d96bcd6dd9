import { absolute } from "../../config/paths.js";
import type { Context } from "../../core/context.js";
import { syslinuxFile } from "../../deploy/iso/syslinux-files.js";
import { findMaker, uefiObstacle } from "../../deploy/iso/tools.js";
import { qemuChoice } from "../../drivers/qemu/command.js";
import { firmwareFlags, machineFor, qemuPackage } from "../../drivers/qemu/machine.js";
import { kvmObstacle, surroundingsOf } from "../../drivers/qemu/surroundings.js";
import { inspectImage } from "../../image/inspect.js";
import type { Request } from "../../request/request.js";
import { touchesTarget } from "../../request/task.js";
import { missingProgram } from "../../system/programs.js";
import { gdbFor } from "../gdb/attach.js";
import { attempt, type Check, fault, fine, program } from "./findings.js";

/** With no target and no script, QEMU is examined as for a kernel of this machine. */
export async function examineQemu({ settings, jobs: [job], buildDir, env }: Request): Promise<Check[]> {
  if (settings.qemu === undefined && (job || touchesTarget(settings))) return [];
  const kernel = job?.script.modules[0];
  const native = { type: "Image", exists: true, arch: process.arch === "arm64" ? "arm64" : "x86_64" } as const;
  const choice = qemuChoice(settings);
  const machine = machineFor(kernel ? inspectImage(absolute(buildDir, kernel.name)) : native, choice.uefi);
  const binary = choice.binary ?? machine.binary;
  const obstacle = kvmObstacle();
  const kvm: Check = obstacle
    ? { level: "warning", text: `no KVM, so QEMU will emulate, which is slower: ${obstacle}` }
    : fine("KVM may be used");
  const gdb = gdbFor(binary, env);
  // With a script, its plan looks for the firmware.
  const firmware = (): Check[] => [
    fine(`UEFI firmware: ${firmwareFlags("UEFI", machine, surroundingsOf(env)).at(-1)}`),
  ];
  return [
    program(env, binary, qemuPackage(binary), buildDir),
    kvm,
    ...(settings.gdb === undefined ? [] : [program(env, gdb, gdb)]),
    ...(choice.uefi && !job && choice.added.length === 0 ? await attempt(firmware) : []),
  ];
}

export function examineTools({ settings, env }: Request): Check[] {
  const { copy, ssh, via, make, makeCommand, scons, sconsCommand, rules = [] } = settings;
  const needs: [needed: unknown, name: string, debianPackage: string][] = [
    [make === "" && !makeCommand, "make", "make"],
    [scons === "" && !sconsCommand, "scons", "scons"],
    [copy || ssh, "rsync", "rsync"],
    [ssh || via || /^[^/:]+:(?!:|\/\/)/.test(copy ?? ""), "ssh", "openssh-client"],
    [settings.serial !== undefined && !via, "flock", "util-linux"],
    [rules.some(({ kind }) => kind === "expect-raw"), "perl", "perl-base"],
  ];
  return needs.flatMap(([needed, name, debianPackage]) => (needed ? program(env, name, debianPackage) : []));
}

export async function examineIso({ settings, env }: Request): Promise<Check[]> {
  if (settings.iso === undefined) return [];
  const maker = (): Check[] => {
    const found = findMaker(settings.genisoimage, env);
    const obstacle = uefiObstacle(found, env);
    return [
      program(env, found.command[0] ?? ""),
      ...(obstacle ? [fault(obstacle, settings.uefi ? "problem" : "warning")] : []),
    ];
  };
  const files = ["isolinux.bin", "ldlinux.c32"].map((name) =>
    attempt(() => [fine(`${name} is ${syslinuxFile(name, env)}`)]),
  );
  return (await Promise.all([attempt(maker), ...files])).flat();
}

const COMMANDS = [
  ["remoteCmd", "--remote-cmd"],
  ["iprelayCmd", "--iprelay-cmd"],
  ["resetCmd", "--reset-cmd"],
  ["onCmd", "--on-cmd"],
  ["offCmd", "--off-cmd"],
  ["powerStateCmd", "--power-state-cmd"],
] as const;

/** Looks up the first word of each of the board's commands, and the drivers' programs, on the context's host. */
export async function examineCommands(
  context: Context,
  { settings, cwd, buildDir }: Request,
  drivers: readonly string[],
): Promise<Check[]> {
  const exists = async (name: string, directory: string): Promise<boolean> => {
    const options = { cwd: settings.via ? undefined : directory, stdout: "capture", announce: false } as const;
    // For a path, dash asks only whether there is such a file.
    const script = 'case $1 in */*) test -x "$1" ;; *) command -v "$1" ;; esac';
    return (await context.host.run(context, ["/bin/sh", "-c", script, "sh", name], options)).status === 0;
  };
  const checks: Check[] = [];
  for (const [key, option] of COMMANDS) {
    const name = /^\s*([\w./+][\w./+-]*)(?:[\s;|&]|$)/.exec(settings[key] ?? "")?.[1];
    if (!name) continue;
    const found = await exists(name, key === "remoteCmd" || key === "iprelayCmd" ? cwd : buildDir);
    checks.push(found ? fine(`${option} can start ${name}`) : fault(missingProgram(`${name} for ${option}`)));
  }
  for (const name of drivers) {
    checks.push((await exists(name, cwd)) ? fine(`${name} is installed`) : fault(missingProgram(name, name)));
  }
  return checks;
}
