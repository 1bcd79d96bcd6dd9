// What a job types into the target's shell. Each line is answered by a mark, since LAVA can only wait for text.
import { asBytes } from "../../../core/text.js";
import { NEEDS_SUBSHELL } from "../../../dialog/linux/wire.js";

/** With the rest of a line, this stays below the 1024 characters of BusyBox's line editor. */
const PIECE = /(?:\\0\d{3}|[^\\]){1,150}/g;
/** All but printable ASCII; and what the shell, `printf` or LAVA's `{NAME}` would take for its own. */
const UNSAFE = /[^ -~]|['\\]|\{(?=\w+\})/g;

/** The line before a command's output. */
export const startMark = (tag: string): string => `[${tag}]`;

/** A regex, for JavaScript and Python, of the mark after it. */
export const endMark = (tag: string, status: string): string => `\\[${tag}:${status}\\]`;

const answered = (line: string, tag: string): string => `${line}; echo "[${tag}:$?]"`;

/** With no echo and no prompt, neither can match a pattern. */
export const setupLine = (tag: string): string =>
  answered("stty -echo 2>/dev/null; PS1= PS2= PAGER=cat nb_text=; unalias -a; true", tag);

/** The lines that hand a long command over, each with its tag, and last the one that runs it. */
export function commandLines(command: string, tag: string): { line: string; tag: string }[] {
  const octal = (char: string): string => `\\0${char.charCodeAt(0).toString(8).padStart(3, "0")}`;
  const pieces = asBytes(command).replace(UNSAFE, octal).match(PIECE) ?? [];
  const text = (piece: string | undefined, i: number): string => `nb_text=${i > 0 ? "$nb_text" : ""}'${piece ?? ""}'`;
  const last = pieces.pop();
  // After `command`, a syntax error does not drop the rest of the line.
  const evaluate = 'command eval "$(printf %b "$nb_text")"';
  const run = `${NEEDS_SUBSHELL.test(command) ? `(${evaluate})` : evaluate} </dev/null`;
  return [
    ...pieces.map((piece, i) => ({ line: answered(text(piece, i), `${tag}-${i}`), tag: `${tag}-${i}` })),
    { line: answered(`${text(last, pieces.length)}; echo "${startMark(tag)}"; ${run}`, tag), tag },
  ];
}
