import { readdirSync } from "node:fs";
import { absolute } from "../../config/paths.js";
import type { FileLine } from "../../core/script.js";
import { decode, encode } from "../../core/text.js";
import { statOf } from "../../system/files.js";

const MOST_ALTERNATIVES = 1024;
const LONGEST_PATTERN = 4096;

export const isGlob = (name: string): boolean => name.length <= LONGEST_PATTERN && /[*?[{]/.test(name);

/** The files of `copy` lines. A name that does not exist as written is a glob; one that matches nothing stays. */
export const expandCopies = (directory: string, copies: readonly FileLine[]): FileLine[] =>
  copies.flatMap((line) => {
    if (!isGlob(line.name) || statOf(absolute(directory, line.name))) return line;
    const names = alternatives(line.name).flatMap((pattern) => matches(directory, pattern));
    return names.length > 0 ? names.map((name) => ({ ...line, name })) : line;
  });

/** Spells out each `{a,b}`. */
const alternatives = (pattern: string): string[] =>
  pattern
    .split(/\{([^{}]*)\}/)
    .reduce(
      (heads, part, i) =>
        heads
          .flatMap((head) => (i % 2 ? part.split(",") : [part]).map((end) => head + end))
          .slice(0, MOST_ALTERNATIVES),
      [""],
    );

function matches(directory: string, pattern: string): string[] {
  let found = [""];
  for (const [i, part] of pattern.split("/").entries()) {
    found = found.flatMap((head) => {
      const parent = i === 0 ? "" : `${head}/`;
      return (isGlob(part) ? namesLike(absolute(directory, parent), part) : [part]).map((name) => parent + name);
    });
  }
  return found.filter((name) => statOf(absolute(directory, name)));
}

function namesLike(directory: string, part: string): string[] {
  try {
    const pattern = regexOf(part);
    const names = readdirSync(encode(directory), "buffer").map(decode);
    return names.filter((name) => pattern.test(name) && (part.startsWith(".") || !name.startsWith("."))).sort();
  } catch {
    return [];
  }
}

function regexOf(part: string): RegExp {
  const single = (token: string): string => {
    if (token === "?") return ".";
    return token.length > 1 ? token.replaceAll("\\", "\\\\").replace(/^\[!/, "[^") : `\\${token}`;
  };
  const [first, ...rest] = part.split("*").map((text) => text.replace(/\[[^\]]+\]|[?\\^$.+()|[\]{}]/g, single));
  // What stands between two stars takes its earliest place and keeps it, so that many stars cost no backtracking.
  const tails = rest.map((text, i) => (i < rest.length - 1 ? `(?=(.*?${text}))\\${i + 1}` : `.*${text}`));
  return new RegExp(`^${first}${tails.join("")}$`, "s");
}
