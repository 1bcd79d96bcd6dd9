import { withoutCodes } from "../../core/terminal-codes.js";
import { asBytes, encode } from "../../core/text.js";
import { withDeadline } from "../../core/wait.js";
import { type PatternLike, patternOf } from "../../expect/pattern.js";
import type { Match, Session, Wait } from "../../expect/session.js";

const KEPT = 4096;

/** A text as it is compared with its echo, which may be wrapped and coloured. */
const squeezed = (bytes: Buffer): string => withoutCodes(bytes.toString("latin1")).replace(/[\0- ]/g, "");

/** Types and waits as a person would, who does not take the echo of a command for its answer. */
export class Typist {
  /** The lines whose echo may still come, squeezed. The last one is not entered yet. */
  #typed = [""];
  /** The end of what the waits have consumed since we last typed. */
  #seen = Buffer.alloc(0);

  constructor(private readonly session: Session) {}

  send(text: string, options: { signal: AbortSignal; secret?: boolean }): Promise<void> {
    const lines = `${this.#typed.pop()}${asBytes(text)}`.split(/[\r\n]/);
    this.#typed = [...this.#typed, ...lines.map((line) => squeezed(Buffer.from(line, "latin1")))].slice(-64);
    this.#seen = Buffer.alloc(0);
    return this.session.send(text, options);
  }

  expect(pattern: PatternLike, wait: Wait): Promise<Match> {
    const { session } = this;
    const late = (): Error => session.timeoutError(wait.awaited, wait.timeoutMs ?? 0);
    const look = async (signal: AbortSignal): Promise<Match> => {
      for (const wanted = [patternOf(pattern)]; ; ) {
        const match = await session.expect(wanted, { signal, awaited: wait.awaited });
        const text = encode(match.text);
        this.#seen = Buffer.concat([this.#seen, match.before.subarray(-KEPT), text]).subarray(-KEPT);
        if (!this.#isEcho(squeezed(text))) return match;
      }
    };
    return session.borrow("a wait for text", () => withDeadline(wait.signal, wait.timeoutMs, late, look));
  }

  /** Lets a login see the line that the last wait has consumed, which may be the prompt that it needs. */
  giveBack(): void {
    this.session.unread(this.#seen.subarray(this.#seen.lastIndexOf("\n") + 1));
    [this.#typed, this.#seen] = [[""], Buffer.alloc(0)];
  }

  /** Whether what was just consumed ends inside the first copy of an entered line. Waiting for a whole line asks for its echo. */
  #isEcho(found: string): boolean {
    if (found === "") return false;
    const seen = squeezed(this.#seen);
    const before = seen.slice(0, -1);
    this.#typed = this.#typed.filter((line, i, all) => i === all.length - 1 || !before.includes(line));
    return this.#typed.slice(0, -1).some((line) => {
      if (line === found) return false;
      for (let at = line.indexOf(found); at >= 0; at = line.indexOf(found, at + 1))
        if (seen.endsWith(line.slice(0, at + found.length))) return true;
      return false;
    });
  }
}
