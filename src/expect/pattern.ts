import { UsageError } from "../core/errors.js";
import { asBytes } from "../core/text.js";
import { boundedExec, mayRunAway } from "./bounded-regex.js";
import { translatePerlRegex } from "./perl-regex.js";

/** What to look for in a console. Its text has one character for each byte. */
export interface Pattern {
  /** As the user wrote it. */
  readonly source: string;
  readonly wanted: string | RegExp;
  /** Finds the same as `wanted`, in less time. */
  readonly quicker?: RegExp;
  /** Searches in place of the regex's own `exec`. */
  readonly exec?: (regex: RegExp, text: string) => RegExpExecArray | null;
  /** Matches the bytes as they are. Other patterns do not see colour and cursor codes. */
  readonly raw: boolean;
  /** For a regex: whether a match may span lines. If not, older lines need no second look. */
  readonly multiline: boolean;
}

export type PatternLike = string | RegExp | Pattern;

export const literal = (text: string): Pattern => ({
  source: text,
  wanted: asBytes(text),
  raw: text.includes("\x1b"),
  multiline: false,
});

/** Whatever can stand for a newline: its escapes, classes that hold it or may, and ranges from a control character. */
const MAY_MATCH_NEWLINE = /\\[nsWDxcuPp0-9]|\[\^|[\0-\n]|\\[tb]-/;

function fromRegex(source: string, expression: string, flags: string, multiline: boolean): Pattern {
  const raw = /\x1b|\\(?:x1b|u001b|0?33)/i.test(expression.replaceAll("\\\\", ""));
  const wanted = new RegExp(asBytes(expression), `${flags}g`);
  // A leading .* that fails at the start of a line fails all along it, and trying that takes seconds on a long line.
  // The matcher may keep one character in front of where it starts, hence two.
  const [, any] = /^(\.|\[\^\\n\])[*+]/.exec(expression) ?? [];
  const quicker = any ? new RegExp(`(?<!${any}{2})${wanted.source}`, wanted.flags) : undefined;
  return { source, wanted, quicker, raw, multiline };
}

/** V8 compiles a regex at its first use, and needs seconds for some longer ones, or runs out of stack. */
const LONGEST_REGEX = 1024;

/** A regex in Perl's syntax, from an option or a script. */
export function perlRegex(source: string): Pattern {
  if (source === "") {
    throw new UsageError("an empty regular expression would match at once", { hint: "give the text to wait for" });
  }
  if (source.length > LONGEST_REGEX) {
    const message = `the regular expression '${source.slice(0, 40)}...' has more than ${LONGEST_REGEX} characters`;
    throw new UsageError(message, { hint: "split it into several" });
  }
  try {
    const { expression, multiline } = translatePerlRegex(asBytes(source));
    const exec = mayRunAway(expression) ? boundedExec(source) : undefined;
    return { ...fromRegex(source, expression, "", multiline), exec };
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    const reason = cause.message.replace(/^Invalid regular expression: .*: /s, "");
    throw new UsageError(`bad regular expression '${source}': ${reason.charAt(0).toLowerCase()}${reason.slice(1)}`, {
      hint: "put a backslash before each character that is meant as text",
    });
  }
}

export function patternOf(like: PatternLike): Pattern {
  if (typeof like === "string") return literal(like);
  if (!(like instanceof RegExp)) return like;
  const multiline = like.dotAll || MAY_MATCH_NEWLINE.test(like.source);
  return fromRegex(String(like), like.source, like.flags.replace(/[gy]/g, ""), multiline);
}
