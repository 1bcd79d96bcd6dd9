import { closeSync, openSync, statSync } from "node:fs";
import type { Image } from "../core/images.js";
import { encode } from "../core/text.js";
import { readAt } from "../system/files.js";
import { HEAD_BYTES, identify } from "./identify.js";

/** What a file's first bytes tell about it. Whatever cannot be read is of unknown type. */
export function inspectImage(path: string): Image {
  let known: Image = { type: "unknown", exists: false };
  let fd: number | undefined;
  try {
    const stats = statSync(encode(path));
    known = { type: "unknown", exists: true };
    if (!stats.isFile() || stats.size === 0) return known;
    known = { ...known, size: stats.size };
    fd = openSync(encode(path), "r");
    return { ...known, ...identify(readAt(fd, 0, HEAD_BYTES)) };
  } catch {
    return known;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
