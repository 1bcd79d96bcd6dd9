import { absolute } from "../config/paths.js";
import { UsageError } from "../core/errors.js";
import { decodeFile } from "../core/text.js";
import type { Guess } from "../options/normalise.js";
import { headOf } from "../system/files.js";

/** The start of a regular file, if that is text; else "". */
export function textHead(path: string, size = 8192): string {
  const text = decodeFile(headOf(path, size));
  return text.includes("\0") ? "" : text;
}

/** For a run with no script: the word after `--iso` may be a script with a typo, which must not become the output. */
export function checkGuesses(guesses: readonly Guess[], directories: readonly string[]): void {
  for (const { option, value } of guesses.filter(({ option }) => option.base === "build")) {
    if (!directories.some((directory) => textHead(absolute(directory, value)))) continue;
    throw new UsageError(`--${option.name} would overwrite the text file ${value}`, {
      hint: `write --${option.name}=${value} if you mean that; if it is the script, write --${option.name} -- ${value}`,
    });
  }
}
