// The lines that we type for the function in setup.sh.
import { asBytes } from "../../core/text.js";
import script from "./setup.sh?raw";

/** BusyBox edits lines of up to 1024 characters. */
const LONGEST_TEXT = 900;

/** What a line editor would act on, and what would be syntax if both quotes around it were lost. */
const UNSAFE = /[^ -~]|['"`\\;&|<>()]/g;

/** Commands that would end or cripple the shell that they run in. */
export const NEEDS_SUBSHELL =
  /\n|(?:^|[;&|(){!]|\b(?:if|then|else|do))[ \t]*(?:exit|exec|logout|return|set|trap)(?![\w./=-])/;

/** Wipes what is typed so far, and turns a quote that is still open into a syntax error. Else it is a comment. */
export const CANCEL = `\x15  #')")\n`;

/** The blanks are for a shell that drops the first characters. */
const line = (text: string): string => `  ${text}\n`;

const ID_COUNT = 36 ** 5;

/** Gives names for marks: a new one each time, and none that an earlier run or a command's output is likely to have. */
export function idSource(): () => string {
  let next = Math.floor(Math.random() * ID_COUNT);
  return () => (next++ % ID_COUNT).toString(36).padStart(5, "0");
}

export interface Request {
  readonly id: string;
  readonly line: string;
}

/** The lines that carry a command. The last one runs it. */
export function requestsFor(command: string, nextId: () => string, hasInput = false): Request[] {
  const bytes = asBytes(command);
  const text = bytes.replace(UNSAFE, (byte) => `\\0${byte.charCodeAt(0).toString(8).padStart(3, "0")}`);
  const how = (text === bytes ? "" : "e") + (hasInput ? "i" : NEEDS_SUBSHELL.test(command) ? "s" : "r");
  const count = Math.max(1, Math.ceil(text.length / LONGEST_TEXT));
  return Array.from({ length: count }, (_, i) => {
    const id = nextId();
    const flags = (i > 0 ? "+" : "") + (i < count - 1 ? "m" : how);
    const part = text.slice(i * LONGEST_TEXT, (i + 1) * LONGEST_TEXT);
    return { id, line: line(`_nb ${id.length + flags.length + part.length} ${id} ${flags} '${part}'`) };
  });
}

/** Only a POSIX shell answers this with `ID:PID.`; its echo has no number there. */
export const probeLine = (id: string): string => line(`stty -echo; echo ${id}:$$.`);

/** Answered by `[ID:STATUS]`, with the status of stty. */
export function setupLine(id: string): string {
  const code = script.replace(/^ *#.*\n/gm, "").replace(/\s*\n\s*/g, " ");
  const text = `${code.trim()}; echo "[${id}:$?]"`;
  return line(`_nba='${text}'; [ \${#_nba} = ${text.length} ] && eval "$_nba"`);
}

export const RELEASE_LINE = line("_nbq");
