import { statSync } from "node:fs";
import { UsageError } from "../core/errors.js";
import { decodeSource, encode } from "../core/text.js";
import { readLimited } from "../system/read-file.js";
import { logicalLines } from "./lines.js";
import { parseLines } from "./parse.js";

export const MAX_SCRIPT_BYTES = 16 * 1024 * 1024;
const NO_SCRIPT = "name a boot script (novaboot --new-script writes one), or a kernel with -k";

/** A script's bytes as the text that `parseScript` takes. `file` is for the message that refuses a binary. */
export function scriptText(bytes: Uint8Array, file: string): string {
  const text = decodeSource(bytes);
  if (text !== undefined) return text;
  throw new UsageError(`${file} is a binary file, not a boot script`, { hint: "to boot a kernel, name it with -k" });
}

/** The text of a script file or pipe. */
export const readScript = (path: string): string =>
  scriptText(readLimited(path, "script", MAX_SCRIPT_BYTES, NO_SCRIPT), path);

export const hasOurShebang = (text: string): boolean => /^#![^\n]*\bnovaboot\b/.test(text.slice(0, 4096));

/** Whether this is a regular file whose shebang names novaboot, or that parses as a script that is not empty. */
export function looksLikeScript(path: string): boolean {
  try {
    if (!statSync(encode(path)).isFile()) return false;
    const text = readScript(path);
    if (hasOurShebang(text)) return true;
    const lines = logicalLines(text, path);
    parseLines(lines);
    return lines.length > 0;
  } catch {
    return false;
  }
}
