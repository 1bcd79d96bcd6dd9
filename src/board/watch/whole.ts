import { absolute } from "../../config/paths.js";
import { BuildError } from "../../core/errors.js";
import type { ImageType } from "../../core/images.js";
import { inspectImage } from "../../image/inspect.js";
import type { Request } from "../../request/request.js";
import { headOf } from "../../system/files.js";

const HEAD_BYTES = 1024;

/** Where the table of sections ends, which linkers write last. */
function elfSize(head: Buffer): number {
  const LITTLE_ENDIAN = 1;
  if (head.toString("latin1", 0, 4) !== "\x7fELF" || head[5] !== LITTLE_ENDIAN) return 0;
  const [offset, at] = head[4] === 2 ? [head.readUInt32LE(0x28), 0x3a] : [head.readUInt32LE(0x20), 0x2e];
  return offset + head.readUInt16LE(at) * head.readUInt16LE(at + 2);
}

const uImageSize = (head: Buffer): number => 64 + head.readUInt32BE(12);
const treeSize = (head: Buffer): number => head.readUInt32BE(4);

/** The least size of a whole file, by its header. */
const LEAST_SIZE: Partial<Record<ImageType, (head: Buffer) => number>> = {
  // The second number counts units of 16 bytes, rounded up.
  bzImage: (head) => (head.readUInt8(0x1f1) + 1) * 512 + (head.readUInt32LE(0x1f4) - 1) * 16,
  zImage: (head) => head.readUInt32LE(0x2c) - head.readUInt32LE(0x28),
  uImage: uImageSize,
  "uImage-ramdisk": uImageSize,
  fit: treeSize,
  dtb: treeSize,
  elf: elfSize,
  multiboot: elfSize,
  multiboot2: elfSize,
};

function isCutShort(path: string): boolean {
  const { type, size = 0 } = inspectImage(path);
  return size < (LEAST_SIZE[type]?.(Buffer.concat([headOf(path, HEAD_BYTES)], HEAD_BYTES)) ?? 0);
}

/** Refuses a module that nobody has open, but that is only half there. */
export function requireWhole({ jobs }: Request): void {
  for (const { script, buildDir } of jobs) {
    const half = script.modules.find(({ name }) => isCutShort(absolute(buildDir, name)));
    if (half) throw new BuildError(`${half.name} is not whole: it is shorter than its header says`);
  }
}
