import { TERMINAL_CODE, withoutCodes } from "../core/terminal-codes.js";
import { fromBytes } from "../core/text.js";
import type { Pattern } from "./pattern.js";

/** How far back a regex sees. */
const WINDOW = 64 * 1024;
/** The most that is kept, codes included. */
const MOST_KEPT = 4 * WINDOW;

export interface Hit {
  /** Which pattern. */
  readonly index: number;
  /** Offsets in the console's stream. */
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** What the regex's groups took, from the first on. */
  readonly groups: readonly (string | undefined)[];
}

/** Where the character at `offset` of the text without codes stands in `raw`. */
function rawOffset(raw: string, offset: number): number {
  let position = offset;
  for (const code of raw.matchAll(TERMINAL_CODE)) {
    if (code.index > position) break;
    position += code[0].length;
  }
  return position;
}

/** Finds patterns in a stream, however it was split, keeping only as much of it as a later match could need. */
export class Matcher {
  /** One character for each byte. */
  #kept = "";
  /** The stream offset of what is kept. */
  #base = 0;
  /** 1 if the first kept character is only there for `^` and `\b` to look at. */
  #context = 0;
  /** An empty match at this offset has been reported. */
  #emptyAt = -1;

  /** Earlier patterns win a tie. The list may be replaced at any time. */
  constructor(public patterns: readonly Pattern[]) {}

  /** Adds the text that stands at `offset` of the stream. No match spans a gap. */
  push(text: string, offset: number): void {
    if (offset !== this.#base + this.#kept.length) [this.#kept, this.#base, this.#context] = ["", offset, 0];
    this.#kept += text;
  }

  /** The earliest match, whose text is then used up. */
  next(): Hit | undefined {
    const plain = withoutCodes(this.#kept);
    let best: Hit | undefined;
    for (const [index, pattern] of this.patterns.entries()) {
      const hit = this.#find(pattern, index, pattern.raw ? this.#kept : plain);
      if (hit && (!best || hit.start < best.start)) best = hit;
    }
    if (best?.start === best?.end) this.#emptyAt = best?.end ?? this.#emptyAt;
    this.#dropUpTo(best ? best.end - this.#base : this.#firstNeeded(plain));
    return best;
  }

  #find(pattern: Pattern, index: number, view: string): Hit | undefined {
    const wanted = pattern.quicker ?? pattern.wanted;
    const inStream = (offset: number): number =>
      this.#base + (view.length === this.#kept.length ? offset : rawOffset(this.#kept, offset));
    for (let from = this.#context; from <= view.length; ) {
      let at: number;
      let found: readonly (string | undefined)[];
      if (typeof wanted === "string") [at, found] = [view.indexOf(wanted, from), [wanted]];
      else {
        wanted.lastIndex = from;
        const match = pattern.exec ? pattern.exec(wanted, view) : wanted.exec(view);
        [at, found] = [match?.index ?? -1, match ?? []];
      }
      if (at < 0) return undefined;
      const [text = "", ...groups] = found;
      const start = inStream(at);
      const end = text === "" ? start : inStream(at + text.length - 1) + 1;
      if (end > this.#emptyAt)
        return { index, start, end, text: fromBytes(text), groups: groups.map((g) => g && fromBytes(g)) };
      from = at + 1;
    }
    return undefined;
  }

  /** The offset in what is kept before which no later match can start. */
  #firstNeeded(plain: string): number {
    let first = plain.length;
    let firstRaw = this.#kept.length;
    for (const { wanted, raw, multiline } of this.patterns) {
      const view = raw ? this.#kept : plain;
      const needed =
        typeof wanted === "string"
          ? view.length - wanted.length
          : Math.max(view.length - WINDOW, multiline ? 0 : view.lastIndexOf("\n") + 1);
      if (raw) firstRaw = Math.min(firstRaw, needed);
      else first = Math.min(first, needed);
    }
    // The byte after the last plain character that is not needed: a code that has only begun is kept whole.
    const firstPlain = plain.length === this.#kept.length || first <= 0 ? first : rawOffset(this.#kept, first - 1) + 1;
    return Math.max(Math.min(firstPlain, firstRaw), this.#kept.length - MOST_KEPT);
  }

  #dropUpTo(offset: number): void {
    if (offset <= this.#context) return;
    // An ESC as context would swallow the text after it.
    const context = this.#kept[offset - 1] === "\x1b" ? " " : this.#kept.charAt(offset - 1);
    this.#kept = context + this.#kept.slice(offset);
    this.#base += offset - 1;
    this.#context = 1;
  }
}
