import { join } from "node:path";
import { bootsLinux } from "../../bootloader/entry.js";
import { absolute } from "../../config/paths.js";
import { type Place, UsageError } from "../../core/errors.js";
import { type BootFile, type Entry, type Module, partsOf } from "../../core/images.js";
import { type FileLine, type Overlay, variableOf } from "../../core/script.js";
import { servedName } from "../../deploy/served-name.js";
import { inspectImage } from "../../image/inspect.js";
import type { Job } from "../../request/request.js";
import { statOf } from "../../system/files.js";
import { withoutKaslr } from "../gdb/halt.js";
import { expandCopies } from "./glob.js";
import { NO_FILE } from "./paths.js";
import type { Uses } from "./uses.js";

export type Placed<T> = T & { readonly place?: Place };

/** A file that we make from others. */
export type Derived = BootFile &
  (
    | { readonly kind: "overlay"; readonly overlays: readonly Overlay[]; readonly base: readonly Module[] }
    | { readonly kind: "join"; readonly parts: readonly Placed<Module>[]; readonly asUImage: boolean }
  );

/** A script's files, as they are on the disk now. */
export interface Unit {
  readonly job: Job;
  /** Its overlays are one more initrd, the last. */
  readonly entry: Entry & { readonly modules: readonly Placed<Module>[] };
  /** The files of `copy` lines, and that of `chld` if it is here. */
  readonly extras: readonly Placed<BootFile>[];
  readonly overlay?: Derived;
  /** The start of the names of its derived files, and their directory. */
  readonly stem: string;
  readonly directory: string;
}

export function unitOf(job: Job, uses: Uses, stem: string, directory: string): Unit {
  const { script, buildDir } = job;
  const fileOf = ({ name, place }: FileLine): Placed<BootFile> => ({
    name: uses.served ? servedName(name) : name,
    path: absolute(buildDir, name),
    place,
  });
  const written = script.modules
    .map((line) => ({ ...fileOf(line), args: line.args }))
    .map((module) => ({ ...module, image: inspectImage(module.path) }));
  const modules = uses.debugged ? withoutKaslr(written) : written;
  const chain = script.chainload && { ...fileOf(script.chainload), args: script.chainload.args };
  const overlay = overlayOf(job, modules, { name: `${stem}.cpio`, path: join(directory, `${stem}.cpio`) });
  const entry = {
    name: job.name,
    modules: overlay ? [...modules, derivedModule(overlay, { type: "cpio", exists: true })] : modules,
    prefix: job.prefix,
    method: variableOf(script, "BOOT_METHOD")?.trim() || undefined,
    chainload: chain && { name: chain.name, args: chain.args },
  };
  const extras = [
    ...expandCopies(buildDir, script.copies).map(fileOf),
    ...(chain && statOf(chain.path) ? [chain] : []),
  ];
  return { job, entry, extras, overlay, stem, directory };
}

const derivedModule = ({ name, path }: BootFile, image: Module["image"]): Module => ({ name, path, args: "", image });

function overlayOf({ script, buildDir }: Job, modules: readonly Module[], file: BootFile): Derived | undefined {
  if (script.overlays.length === 0) return undefined;
  if (modules.length === 0) {
    const hint = "add a load line, or -k";
    throw new UsageError("an overlay needs a kernel to boot", { place: script.overlays[0]?.place, hint });
  }
  const overlays = script.overlays.map((overlay) =>
    "source" in overlay ? { ...overlay, source: absolute(buildDir, overlay.source) } : overlay,
  );
  return { kind: "overlay", ...file, overlays, base: partsOf(modules).initrds };
}

/** QEMU hands a multiboot kernel its modules one by one, and any other kernel one initrd. */
export function takesOneInitrd(entry: Entry): boolean {
  const { kernel, initrds } = partsOf(entry.modules);
  if (kernel?.image.type.startsWith("multiboot")) return false;
  return bootsLinux(entry) || initrds.every(({ image }) => /^(cpio|compressed|uImage-ramdisk)$/.test(image.type));
}

/** The entry with its initrds as one module, and the file to make for that, if there are several. Writes nothing. */
export function withOneInitrd({ entry, stem, directory }: Unit, forUBoot: boolean): { entry: Entry; joined?: Derived } {
  const { initrds } = partsOf(entry.modules);
  if (initrds.length < 2) return { entry };
  const parts = initrds.filter(({ path }) => path !== NO_FILE);
  const first = parts[0]?.image;
  const asUImage = forUBoot && first?.type === "uImage-ramdisk";
  const name = `${stem}.${asUImage ? "uinitrd" : "initrd"}`;
  const joined: Derived = { kind: "join", name, path: join(directory, name), parts, asUImage };
  const raw = first?.type === "compressed" ? first : ({ type: "cpio" } as const);
  const image = { ...(asUImage ? first : raw), exists: true, size: undefined };
  const others = entry.modules.filter((module) => !initrds.includes(module));
  return { entry: { ...entry, modules: [...others, derivedModule(joined, image)] }, joined };
}
