import { chmodSync, constants, copyFileSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { methodOf } from "../../bootloader/entry.js";
import { unattendedGrub2Config } from "../../bootloader/grub2-unattended.js";
import { isolinuxConfig } from "../../bootloader/isolinux.js";
import type { Context } from "../../core/context.js";
import { BuildError, codeOf, LabError, reasonOf, UsageError } from "../../core/errors.js";
import type { Environment } from "../../core/host.js";
import type { Entry } from "../../core/images.js";
import { decode, encode } from "../../core/text.js";
import { makeWhole, temporaryDirectory } from "../../system/temporary.js";
import { makeEfiPartition } from "./efi-partition.js";
import { GRUB_HOME, ISOLINUX_HOME, type IsoScript, type Layout, layoutOf } from "./layout.js";
import { syslinuxFile } from "./syslinux-files.js";
import { findMaker, runTool, uefiObstacle } from "./tools.js";

export interface IsoSettings {
  /** The config's program. */
  readonly genisoimage?: string;
  /** The image must boot under UEFI. */
  readonly uefi?: boolean;
}

const EFI_PARTITION = `${GRUB_HOME}/efi.img`;

/** Writes a bootable image, whole or not at all. */
export function writeIso(
  outer: Context,
  path: string,
  scripts: readonly IsoScript[],
  settings: IsoSettings,
): Promise<void> {
  return outer.scope.within(async (scope) => {
    const context = { ...outer, scope };
    const { env, events } = context;
    const layout = layoutOf(scripts);
    const { entries } = layout;
    for (const entry of entries) checkBootable(context, entry, settings);
    const config = isolinuxConfig(entries);
    const maker = findMaker(settings.genisoimage, env);
    const obstacle = uefiObstacle(maker, env);
    if (obstacle && settings.uefi) throw obstacle;
    if (obstacle) events.note("info", `The image is for BIOS only: ${obstacle.message}`);

    const scratch = await temporaryDirectory(context);
    const root = join(scratch, "root");
    try {
      stageAll(root, layout, config, env);
    } catch (cause) {
      if (codeOf(cause) !== "ENOSPC") throw cause;
      const hint = "set TMPDIR to a directory with room for a copy of the files";
      throw new LabError(`cannot gather the image's files in ${dirname(scratch)}: ${reasonOf(cause)}`, { hint, cause });
    }
    if (!obstacle) {
      put(join(root, GRUB_HOME, "grub.cfg"), unattendedGrub2Config(entries));
      await makeEfiPartition(context, join(root, EFI_PARTITION), scratch);
    }
    const flags = [...COMMON_FLAGS, ...(maker.isXorriso ? xorrisoFlags(context, !obstacle) : [])];
    await makeWhole(scope, path, (draft) =>
      runTool(context, [...maker.command, "-o", draft.path, ...flags, root], scratch, true),
    );
  });
}

/** Rock Ridge keeps long names, and -D deep ones. */
const COMMON_FLAGS = [
  ...["-r", "-D", "-V", "NOVABOOT", "-input-charset", "utf-8"],
  ...["-c", `${ISOLINUX_HOME.slice(1)}/boot.cat`, "-b", `${ISOLINUX_HOME.slice(1)}/isolinux.bin`],
  ...["-no-emul-boot", "-boot-load-size", "4", "-boot-info-table"],
];

const xorrisoFlags = ({ env }: Context, uefi: boolean): string[] => [
  ...["-isohybrid-mbr", syslinuxFile("isohdpfx.bin", env)],
  ...(uefi ? ["-eltorito-alt-boot", "-e", EFI_PARTITION.slice(1), "-no-emul-boot", "-isohybrid-gpt-basdat"] : []),
  ...(/^\d+$/.test(env.SOURCE_DATE_EPOCH ?? "") ? ["--set_all_file_dates", `@${env.SOURCE_DATE_EPOCH}`] : []),
];

function checkBootable({ events }: Context, entry: Entry, { uefi }: IsoSettings): void {
  if (entry.modules.length === 0) {
    throw new UsageError(`${entry.name} has nothing to boot from an ISO image`, { hint: "add a load line, or -k" });
  }
  if (!uefi && methodOf(entry) === "multiboot2") {
    events.note("warning", `ISOLINUX knows no Multiboot 2, so ${entry.name} may boot only under UEFI`);
  }
}

/** Lays out ISOLINUX, its config and the scripts' files below `root`. */
function stageAll(root: string, { entries, files }: Layout, config: string, env: Environment): void {
  const menu = entries.length > 1 ? ["menu.c32", "libutil.c32"] : [];
  for (const name of ["isolinux.bin", "ldlinux.c32", "libcom32.c32", "mboot.c32", ...menu]) {
    stage(syslinuxFile(name, env), join(root, ISOLINUX_HOME, name));
  }
  put(join(root, ISOLINUX_HOME, "isolinux.cfg"), config);
  const modules = new Set(entries.flatMap((entry) => entry.modules.map((module) => module.path)));
  for (const [place, source] of files) {
    // ISOLINUX cannot load an empty file.
    if (modules.has(source) && statSync(encode(source)).size === 0) put(join(root, place), "\0");
    else stage(source, join(root, place));
  }
}

function put(path: string, text: string): void {
  mkdirSync(encode(dirname(path)), { recursive: true });
  writeFileSync(encode(path), encode(text));
}

/** Copies a file or tree, following links. The copy is writable, as genisoimage patches the boot file in place. */
function stage(source: string, path: string): void {
  try {
    const stats = statSync(encode(source));
    mkdirSync(encode(stats.isDirectory() ? path : dirname(path)), { recursive: true });
    if (stats.isDirectory()) {
      for (const name of readdirSync(encode(source), "buffer").map(decode)) stage(join(source, name), join(path, name));
    } else if (stats.isFile()) {
      copyFileSync(encode(source), encode(path), constants.COPYFILE_FICLONE);
      chmodSync(encode(path), stats.mode & 0o100 ? 0o755 : 0o644);
    }
  } catch (cause) {
    if (cause instanceof BuildError || codeOf(cause) === "ENOSPC") throw cause;
    const hint = "every file must be readable, and every link must lead to one: links are followed";
    throw new BuildError(`cannot put ${source} on the ISO image: ${reasonOf(cause)}`, { hint, cause });
  }
}
