import { type Entry, type ImageType, isLinux } from "../core/images.js";
import type { BootSource } from "../core/target.js";
import { type QemuMedium, qemuCommand } from "../drivers/qemu/command.js";
import { machineFor } from "../drivers/qemu/machine.js";
import { surroundingsOf } from "../drivers/qemu/surroundings.js";
import type { Request } from "../request/request.js";
import type { Built } from "./build/build.js";
import { attachAdvice } from "./gdb/attach.js";
import { stubFlags } from "./gdb/halt.js";
import type { RunPlan } from "./run-plan.js";
import type { UbootPlan } from "./uboot/plan.js";

/** How what was built gets booted. */
export interface BootPlan {
  readonly built: Built;
  readonly source?: BootSource;
  readonly uboot?: UbootPlan;
  /** Where QEMU's own TFTP server looks for the modules. */
  readonly qemuTftpRoot?: string;
  /** What to tell the user if the console stays silent. */
  readonly silenceHint?: string;
  /** How to attach to a QEMU that starts halted. */
  readonly gdbAdvice?: string;
}

/** Whether QEMU stands in for a board with U-Boot, and so needs a directory for its TFTP server. */
export const needsQemuTftp = ({ settings }: Request): boolean =>
  settings.qemu !== undefined && settings.uboot !== undefined;

const NO_KERNELS: readonly ImageType[] = ["cpio", "compressed", "dtb", "uImage-ramdisk", "unknown"];

function silenceHintFor({ modules: [kernel] }: Entry): string | undefined {
  if (kernel?.image.size && NO_KERNELS.includes(kernel.image.type))
    return `${kernel.name} does not look like a kernel: the first module is the one that is booted`;
  if (!kernel || !isLinux(kernel.image) || /(?:^|\s)console=(?!tty\d)/.test(kernel.args)) return undefined;
  return `Linux prints to the serial line only if told to: add console=${machineFor(kernel.image).tty} to its arguments`;
}

/** Throws for what cannot be booted, before any target is touched. `tftpRoot` is needed if `needsQemuTftp`, and `gdbPort` for `--gdb`. */
export async function planBoot(
  request: Request,
  { qemu }: RunPlan,
  built: Built,
  tftpRoot?: string,
  gdbPort?: number | string,
): Promise<BootPlan> {
  const { settings, jobs, buildDir, env } = request;
  const [job, entry, image] = [jobs[0], built.entries[0], built.iso];
  if (!job || !entry) return { built };
  const uboot =
    settings.uboot === undefined ? undefined : (await import("./uboot/plan.js")).planUboot(request, job, entry);
  if (!qemu) {
    const offered = settings.ider && image ? ({ kind: "cd", image } as const) : undefined;
    return { built, uboot, source: offered ?? (settings.dhcpTftp ? { kind: "pxe" } : undefined) };
  }
  const medium: QemuMedium = tftpRoot
    ? { kind: "tftp", root: tftpRoot }
    : image
      ? { kind: "cd", image }
      : { kind: "kernel" };
  const command = qemuCommand(qemu, { entry, medium, buildDir }, surroundingsOf(env));
  if (gdbPort) command.push(...stubFlags(gdbPort));
  const debuggee = { kernel: entry.modules[0], buildDir, binary: command[0] ?? "" };
  const gdbAdvice = gdbPort ? attachAdvice({ ...debuggee, port: gdbPort }, env) : undefined;
  const source = { kind: "emulator", command, cwd: buildDir } as const;
  return { built, uboot, source, qemuTftpRoot: tftpRoot, silenceHint: silenceHintFor(entry), gdbAdvice };
}
