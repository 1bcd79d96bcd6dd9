// Looks at files that users named, whose names need not be UTF-8.
import { closeSync, openSync, readSync, type Stats, statSync } from "node:fs";
import { attempt } from "../core/errors.js";
import { encode } from "../core/text.js";

/** Undefined for whatever cannot be reached. */
export const statOf = (path: string): Stats | undefined =>
  attempt(() => statSync(encode(path), { throwIfNoEntry: false }));

/** Up to `length` bytes of an open file, from `position` on. */
export function readAt(fd: number, position: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  return buffer.subarray(0, readSync(fd, buffer, 0, length, position));
}

/** The first bytes of a regular file; none for whatever else, or what cannot be read. */
export function headOf(path: string, length: number): Buffer {
  const fd = statOf(path)?.isFile() ? attempt(() => openSync(encode(path), "r")) : undefined;
  if (fd === undefined) return Buffer.alloc(0);
  const head = attempt(() => readAt(fd, 0, length));
  closeSync(fd);
  return head ?? Buffer.alloc(0);
}
