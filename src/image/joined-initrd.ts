import { closeSync, ftruncateSync, openSync, writeFileSync, writeSync } from "node:fs";
import { encode } from "../core/text.js";
import { readAt } from "../system/files.js";
import { padding } from "./cpio.js";
import { compressionOf } from "./identify.js";
import { stampOf } from "./stamp.js";
import { appendFile } from "./transfer.js";
import { crc32, headerForData, readUImageHeader, UIMAGE_HEADER_BYTES } from "./uimage.js";

/** The joined file as it is after one of its parts. */
interface Mark {
  readonly stamp: string;
  readonly end: number;
  /** Of the data so far; kept only for a uImage. */
  readonly crc: number;
  readonly lz4: boolean;
}

/** Several initrds as one file. Writing it again keeps the leading parts that have not changed. */
export class JoinedInitrd {
  readonly #marks: Mark[] = [];

  constructor(readonly path: string) {}

  /** The parts lose their uImage headers. With `asUImage`, that of the first part, if it has one, describes the whole. */
  write(parts: readonly string[], asUImage: boolean): void {
    const stamps = parts.map((part) => `${asUImage} ${stampOf(part)}`);
    const changed = this.#marks.findIndex(({ stamp }, i) => stamp !== stamps[i]);
    if (changed < 0 && this.#marks.length === parts.length) return;
    if (changed >= 0) this.#marks.length = changed;
    const first = headerAt(parts[0] ?? "/dev/null", 0);
    const wrapped = asUImage && readUImageHeader(first) !== undefined;
    const start: Mark = { stamp: "", end: wrapped ? UIMAGE_HEADER_BYTES : 0, crc: 0, lz4: false };
    let last = this.#marks.at(-1) ?? start;
    withFile(this.path, "a", (fd) => {
      ftruncateSync(fd, last.end);
      for (const part of parts.slice(this.#marks.length)) {
        last = { ...append(fd, part, last, wrapped), stamp: stamps[this.#marks.length] ?? "" };
        this.#marks.push(last);
      }
    });
    if (wrapped) withFile(this.path, "r+", (fd) => writeSync(fd, headerForData(first, last.end - start.end, last.crc)));
  }
}

function append(fd: number, part: string, before: Mark, summed: boolean): Omit<Mark, "stamp"> {
  const header = readUImageHeader(headerAt(part, 0));
  const start = header ? UIMAGE_HEADER_BYTES : 0;
  // Linux looks for a plain archive only at a multiple of four, and for the end of LZ4 data in four zeros.
  const gap = Buffer.alloc(padding(before.end).length + (before.lz4 ? 4 : 0));
  writeFileSync(fd, gap);
  let crc = summed && gap.length > 0 ? crc32(gap, before.crc) : before.crc;
  const sum = (chunk: Buffer): void => {
    crc = crc32(chunk, crc);
  };
  const length = appendFile(fd, part, { start, limit: header?.dataSize, onChunk: summed ? sum : undefined });
  return { end: before.end + gap.length + length, crc, lz4: compressionOf(headerAt(part, start)) === "lz4" };
}

const headerAt = (path: string, at: number): Buffer => withFile(path, "r", (fd) => readAt(fd, at, UIMAGE_HEADER_BYTES));

function withFile<T>(path: string, flags: string, work: (fd: number) => T): T {
  const fd = openSync(encode(path), flags);
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}
