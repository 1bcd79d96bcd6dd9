import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { ImageType, Module } from "../../core/images.js";
import { inspectImage } from "../../image/inspect.js";
import { statOf } from "../../system/files.js";
import { expandCopies } from "../build/glob.js";

/** Where loose images, Linux, Buildroot and Yocto have theirs. */
const PLACES = [".", "arch/*/boot", "{,output/}images", "{,build/}tmp*/deploy/images/*", "{,deploy/}images/*", "boot"];

/** The kernels that QEMU's loader takes, the best first. */
const KERNELS: readonly ImageType[] = ["bzImage", "Image", "zImage", "efi-zboot", "uImage", "multiboot"];

const INITRAMFS = /cpio|initr/i;
const DISK = /\.(?:ext[234]|squashfs(?:-\w+)?|erofs)$/;

/** What a directory has to boot. Names are relative to it. */
export interface Finds {
  readonly kernel: Module;
  readonly initramfs?: Module;
  /** A root file system that is no initramfs. */
  readonly disk?: Module;
  readonly trees: readonly Module[];
}

function filesIn(directory: string, place: string): Module[] {
  try {
    return readdirSync(join(directory, place))
      .filter((name) => !name.startsWith(".") && !/[\n"]/.test(join(place, name)))
      .map((name) => ({ name: join(place, name), path: join(directory, place, name), args: "" }))
      .map((file) => ({ ...file, image: inspectImage(file.path) }))
      .filter(({ image }) => image.size);
  } catch {
    return [];
  }
}

/** The item whose ranks are the lowest, the first rank counting most. */
function best(files: readonly Module[], ranks: (file: Module) => number[]): Module | undefined {
  const compare = (a: number[], b: number[]): number => a.map((rank, i) => rank - (b[i] ?? 0)).find(Boolean) ?? 0;
  return files.toSorted((a, b) => compare(ranks(a), ranks(b)))[0];
}

const ageOf = ({ path }: Module): number => -(statOf(path)?.mtimeMs ?? 0);

/** Among links to one file, the shortest name is the one that outlasts the next build. */
const plainness = (file: Module): number[] => [ageOf(file), file.name.length];

function findKernel(files: readonly Module[]): Module | undefined {
  const kernels = files.filter(({ image }) => KERNELS.includes(image.type));
  const newest = best(kernels, plainness);
  const siblings = kernels.filter(
    ({ name, image }) => dirname(name) === dirname(newest?.name ?? "") && image.arch === newest?.image.arch,
  );
  return best(siblings, (file) => [
    KERNELS.indexOf(file.image.type),
    file.image.compression ? 1 : 0,
    ...plainness(file),
  ]);
}

const ARCH_WORDS = {
  x86_64: /x86.64|amd64/,
  i386: /i[3-6]86/,
  arm64: /arm64|aarch64/,
  arm: /arm(?!64)/,
  riscv64: /riscv/,
};

/** Whether the name tells of a processor other than the kernel's. */
const isForAnother = ({ name }: Module, { image }: Module): boolean =>
  Object.entries(ARCH_WORDS).some(
    ([arch, words]) => arch !== image.arch && new RegExp(`(?:^|[-_.]|qemu)(?:${words.source})`).test(basename(name)),
  );

/** Undefined if there is no kernel. */
export function survey(directory: string): Finds | undefined {
  const places = expandCopies(
    directory,
    PLACES.map((name) => ({ name, args: "" })),
  );
  const files = [...new Set(places.map(({ name }) => name))].flatMap((place) => filesIn(directory, place));
  const kernel = findKernel(files);
  if (!kernel) return undefined;
  const near = files.filter((file) => [dirname(kernel.name), "."].includes(dirname(file.name)));
  const version = /^vmlinuz(-.+)/.exec(basename(kernel.name))?.[1];
  const arch = kernel.image.arch && ARCH_WORDS[kernel.image.arch];
  const ranks = (file: Module): number[] => [
    version && file.name.includes(version) ? 0 : 1,
    isForAnother(file, kernel) ? 2 : arch?.test(basename(file.name)) ? 0 : 1,
    /root|initr/i.test(basename(file.name)) ? 0 : 1,
    ...plainness(file),
  ];
  const archives = near.filter(
    ({ name, image }) =>
      image.type === "cpio" || (image.type === "compressed" && INITRAMFS.test(name) && !/\.tar\b/.test(name)),
  );
  const disks = near.filter(({ name }) => DISK.test(name));
  return {
    kernel,
    initramfs: best(archives, ranks),
    disk: best(disks, ranks),
    trees: near.filter(({ name }) => name.endsWith(".dtb")),
  };
}
