// The "newc" format, which is the one that Linux unpacks.

import { constants } from "node:fs";
import { decode, encode } from "../core/text.js";
import { readAt } from "../system/files.js";

const HEADER_BYTES = 110;
const TRAILER = "TRAILER!!!";
const LONGEST_NAME = 4096;

export const padding = (length: number): Buffer => Buffer.alloc((4 - (length % 4)) % 4);

export interface CpioHeader {
  readonly name: string;
  /** With the file type's bits. */
  readonly mode: number;
  readonly size?: number;
  /** In seconds. */
  readonly mtime?: number;
  /** Of a device node. */
  readonly rdev?: number;
}

/** A member's header and name. Its owner is root. The data and its `padding` must follow. */
export function cpioHeader({ name, mode, size = 0, mtime = 0, rdev = 0 }: CpioHeader, inode: number): Buffer {
  const path = encode(`${name}\0`);
  const [major, minor] = [(rdev >>> 8) & 0xfff, (rdev & 0xff) | ((rdev >>> 12) & 0xfff00)];
  const fields = [inode, mode, 0, 0, 1, Math.max(0, mtime), size, 0, 0, major, minor, path.length, 0];
  const digits = fields.map((field) => (field >>> 0).toString(16).padStart(8, "0")).join("");
  return Buffer.concat([Buffer.from(`070701${digits}`), path, padding(HEADER_BYTES + path.length)]);
}

export const cpioTrailer = (): Buffer => cpioHeader({ name: TRAILER, mode: 0 }, 0);

/** What stands at a path. `shared` is a file with several names. */
export type Node = { readonly kind: "directory" | "shared" | "other" } | { readonly kind: "link"; readonly to: string };

/** By path, with no `/` or `./` in front. */
export type Tree = Map<string, Node>;

export const pathParts = (path: string): string[] => path.split("/").filter((part) => part !== "" && part !== ".");

/** Adds the members of the archives from `start` on to the tree. Gives the position of what follows, if anything does. */
export function listCpio(fd: number, start: number, tree: Tree): number | undefined {
  const aligned = (length: number): number => Math.ceil(length / 4) * 4;
  for (let at = start; ; ) {
    const head = readAt(fd, at, 512);
    if (head.length === 0) return undefined;
    if (head[0] === 0) {
      const zeros = head.findIndex((byte) => byte !== 0);
      at += zeros < 0 ? head.length : zeros;
      continue;
    }
    const digits = head.toString("latin1", 0, HEADER_BYTES);
    if (!/^07070[12][\da-fA-F]{104}$/.test(digits)) return at;
    const field = (index: number): number => Number.parseInt(digits.slice(6 + 8 * index, 14 + 8 * index), 16);
    const [mode, links, size, nameSize] = [field(1), field(4), field(6), field(11)];
    if (nameSize === 0 || nameSize > LONGEST_NAME) return at;
    const nameEnd = HEADER_BYTES + nameSize - 1;
    const name = decode((nameEnd > head.length ? readAt(fd, at, nameEnd) : head).subarray(HEADER_BYTES, nameEnd));
    const data = at + aligned(HEADER_BYTES + nameSize);
    const target = (): string => decode(readAt(fd, data, Math.min(size, LONGEST_NAME))).split("\0", 1)[0] ?? "";
    if (name !== TRAILER) tree.set(pathParts(name).join("/"), nodeOf(mode, links, target));
    at = data + aligned(size);
  }
}

export function nodeOf(mode: number, links: number, target: () => string): Node {
  const type = mode & constants.S_IFMT;
  if (type === constants.S_IFLNK) return { kind: "link", to: target() };
  if (type === constants.S_IFDIR) return { kind: "directory" };
  return { kind: links > 1 ? "shared" : "other" };
}
