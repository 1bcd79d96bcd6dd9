import { closeSync, fstatSync, openSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../core/context.js";
import { encode } from "../core/text.js";
import { readAt } from "../system/files.js";
import { temporaryDirectory } from "../system/temporary.js";
import { listCpio, type Tree } from "./cpio.js";
import { compressionOf } from "./identify.js";
import { readUImageHeader, UIMAGE_HEADER_BYTES } from "./uimage.js";

export interface Listing {
  readonly tree: Tree;
  /** False if some of it could not be read, such as for lack of a decompressor. */
  readonly complete: boolean;
  /** Set if it does not even start with a cpio archive, so that Linux will not unpack what follows it. */
  readonly foreign: boolean;
}

const UNPACKERS = { gzip: "gzip", xz: "xz", lzma: "xz", zstd: "zstd", lz4: "lz4", lzo: "lzop", bzip2: "bzip2" };

/** What an initramfs holds: plain archives and then a compressed one, with or without a uImage header. */
export async function listInitramfs(context: Context, path: string): Promise<Listing> {
  const tree: Tree = new Map();
  const fd = openSync(encode(path), "r");
  try {
    const rest = listCpio(fd, readUImageHeader(readAt(fd, 0, UIMAGE_HEADER_BYTES)) ? UIMAGE_HEADER_BYTES : 0, tree);
    const compression = rest === undefined ? undefined : compressionOf(readAt(fd, rest, 8));
    if (rest !== undefined && compression) return await listPacked(context, path, rest, UNPACKERS[compression], tree);
    return { tree, complete: rest === undefined, foreign: rest !== undefined && tree.size === 0 };
  } finally {
    closeSync(fd);
  }
}

function listPacked(outer: Context, path: string, start: number, unpacker: string, tree: Tree): Promise<Listing> {
  return outer.scope.within(async (scope) => {
    const context = { ...outer, scope };
    const fd = openSync(join(await temporaryDirectory(context), "unpacked"), "w+");
    scope.defer(() => closeSync(fd));
    const command = ["sh", "-c", 'tail -c "+$1" "$2" | "$3" -dc', "sh", String(start + 1), path, unpacker];
    const { status } = await context.host.run(context, command, { stdout: fd, stderr: "capture", announce: false });
    const rest = listCpio(fd, 0, tree);
    return { tree, complete: status === 0 && rest === undefined, foreign: tree.size === 0 && fstatSync(fd).size > 0 };
  });
}
