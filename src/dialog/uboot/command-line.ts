import { TargetError, TimeoutError } from "../../core/errors.js";
import { SAFE_LINE_BYTES, setVariable } from "../../core/hush.js";
import { asBytes, fromBytes } from "../../core/text.js";
import type { Session } from "../../expect/session.js";
import { Deadline } from "./deadline.js";
import { judgeEcho, resembles } from "./echo.js";
import { BELL, CTRL_C, INTERRUPTED, lastLine, named, plain } from "./texts.js";

/** The silence after which text that only may be the prompt is taken for it. */
export const DOUBT_MS = 200;
const ANSWER_LIMIT = 64 * 1024 * 1024;
const ECHO_LIMIT = 64 * 1024;
const MORE = "> ";

export interface Patience {
  /** For commands that have no timeout of their own. */
  readonly commandMs: number;
  /** For a transfer that makes no progress. */
  readonly stallMs: number;
  /** The silence after which an answer that not every U-Boot gives is no longer awaited. */
  readonly quietMs: number;
}

export interface Listening {
  /** Sees the answer's pieces as they come, and may throw. */
  readonly hear?: (piece: string) => void;
  /** Says whether a prompt after this end of the answer is the real one. Default: if it starts its line. */
  readonly ends?: (recent: string) => boolean;
  /** The line leaves a quote or an `if` open, so U-Boot may ask for more. */
  readonly continued?: boolean;
}

/** U-Boot's line editor, seen from the other end of the console. */
export class CommandLine {
  #echoes = false;
  /** Whether the echo comes before Enter, as it does not from a console that passes whole lines. */
  #echoesKeys: boolean | undefined;
  #unsettled = false;

  /** `prompt` is in bytes. `shown` is the whole line on which it was first seen, of which the user may give the end. */
  constructor(
    readonly session: Session,
    readonly prompt: string,
    readonly patience: Patience,
    private readonly shown = prompt,
  ) {}

  deadline(command: string, signal: AbortSignal, ms = this.patience.commandMs): Deadline {
    return new Deadline(this.session, `U-Boot's prompt after ${named(command)}`, ms, signal);
  }

  isPrompt(line: string): boolean {
    return line === this.prompt || line === this.shown || line === `${this.prompt} `;
  }

  /** Notes that keys or a command may be left over, which the next command first gets rid of. */
  unsettle(): void {
    this.#unsettled = true;
  }

  /** Types a line and gives the answer, with plain newlines. A command that does not end in time is interrupted. */
  async exchange(command: string, deadline: Deadline, listening: Listening = {}): Promise<string> {
    await this.type(command, deadline);
    return this.answer(deadline, listening).catch((error: unknown) => this.#giveUp(error, deadline));
  }

  /**
   * Types a line and consumes its echo, which no watcher sees. `onEcho` is called just before they see the answer.
   * With `mayStaySilent`, a board that has never echoed need not answer at all.
   */
  async type(
    command: string,
    deadline: Deadline,
    { onEcho = (): void => {}, mayStaySilent = false } = {},
  ): Promise<void> {
    // A tab would ask for completion.
    const text = command.replaceAll("\t", " ").trim();
    // Answers to further Ctrl-Cs may be on their way, and are known only if they stay whole.
    if (this.#unsettled) await this.#settle(deadline.signal);
    else this.session.discard();
    const taken = await this.session
      .unwatched(async () => {
        const begun = await this.#enter(text, deadline);
        if (begun === undefined) return false;
        await this.#takeEcho(text, begun, deadline, mayStaySilent);
        onEcho();
        return true;
      })
      .catch((error: unknown) => this.#giveUp(error, deadline));
    if (taken) return;
    this.unsettle();
    for (const part of setVariable("nb_line", text, { literal: true })) await this.exchange(part, deadline);
    await this.type("run nb_line", deadline, { onEcho, mayStaySilent });
  }

  /** Reads up to the prompt. */
  async answer(deadline: Deadline, { hear, ends, continued }: Listening = {}): Promise<string> {
    let raw = "";
    let recent = "";
    for (let doubted: string | undefined; ; ) {
      const piece = await deadline.read(doubted === undefined ? undefined : DOUBT_MS);
      if (piece === "" && doubted !== undefined) return this.#without(doubted, raw);
      raw += piece;
      recent = (recent + piece).slice(-1024);
      if (raw.length > ANSWER_LIMIT) throw new TargetError("U-Boot's answer is longer than 64 MiB");
      hear?.(piece);
      const text = plain(recent);
      const line = lastLine(text);
      const sure = this.isPrompt(line) || (continued && line === MORE);
      if (sure && (ends?.(text.slice(0, text.length - line.length)) ?? true)) return this.#without(line, raw);
      // Output with no last newline leaves the prompt in mid-line, where the "==> " of crc32 stands too.
      const midLine = !ends && line.endsWith(this.prompt) && !line.endsWith(`=${this.prompt}`);
      doubted = midLine ? this.prompt : undefined;
    }
  }

  /** Leaves neither a running command nor half a line to the board's next user. */
  async #giveUp(error: unknown, { signal }: Deadline): Promise<never> {
    this.unsettle();
    if (!signal.aborted) await this.session.send(CTRL_C, { signal });
    throw error;
  }

  #without(prompt: string, raw: string): string {
    return fromBytes(plain(raw).slice(0, -prompt.length));
  }

  /**
   * Gives what came before Enter. A line that would run damaged gets no Enter: neither one whose echo lacks
   * characters, nor one that overflows the input buffer, for which the result is undefined.
   */
  async #enter(text: string, deadline: Deadline): Promise<string | undefined> {
    const { signal } = deadline;
    const typed = asBytes(text);
    const long = typed.length > SAFE_LINE_BYTES;
    const blind = this.#echoesKeys === false && !long;
    await this.session.send(blind ? `${text}\n` : text, { signal });
    deadline.restart();
    if (blind) return "";
    const board = { prompt: this.prompt, echoes: this.#echoes };
    let raw = "";
    for (let quietMs = this.#echoesKeys ? Infinity : long ? this.patience.quietMs : DOUBT_MS; ; ) {
      const piece = await this.#readEcho(text, raw, deadline, quietMs);
      if (long && piece.includes(BELL)) return undefined;
      raw = (raw + piece).slice(-ECHO_LIMIT);
      const ended = judgeEcho(`${raw}\n`, typed, board);
      if (ended.kind === "damaged" && piece === "") throw this.#dropped(text, ended.seen);
      if (ended.kind === "whole" || piece === "") {
        this.#echoesKeys = ended.kind === "whole";
        break;
      }
      const sofar = judgeEcho(raw, typed, board);
      const begins = (whole: string): boolean => sofar.kind === "open" && whole.startsWith(sofar.seen);
      const goesOn = this.#echoesKeys ? [typed, INTERRUPTED, this.prompt].some(begins) : begins(typed) && !begins("");
      quietMs = goesOn ? Infinity : DOUBT_MS;
    }
    await this.session.send("\n", { signal });
    deadline.restart();
    return raw;
  }

  /** An echo that stops short for good has lost its end. */
  #readEcho(text: string, raw: string, deadline: Deadline, quietMs?: number): Promise<string> {
    return deadline.read(quietMs).catch((error: unknown) => {
      const seen = lastLine(plain(raw)).replace(this.prompt, "").trim();
      throw error instanceof TimeoutError && resembles(seen, asBytes(text)) ? this.#dropped(text, seen) : error;
    });
  }

  async #takeEcho(text: string, begun: string, deadline: Deadline, mayStaySilent: boolean): Promise<void> {
    const typed = asBytes(text);
    for (let raw = begun; ; ) {
      const echo = judgeEcho(raw, typed, { prompt: this.prompt, echoes: this.#echoes });
      if (echo.kind === "damaged") throw this.#dropped(text, echo.seen);
      if (echo.kind !== "open") {
        this.#echoes ||= echo.kind === "whole";
        return this.session.unread(Buffer.from(echo.rest, "latin1"));
      }
      const optional = mayStaySilent && !this.#echoes && raw === "";
      const piece = await this.#readEcho(text, raw, deadline, optional ? this.patience.quietMs : undefined);
      if (piece === "") return;
      raw = (raw + piece).slice(-ECHO_LIMIT);
    }
  }

  #dropped(text: string, seen: string): TargetError {
    return new TargetError(`U-Boot dropped characters: ${named(text)} arrived as ${named(fromBytes(seen))}`, {
      hint: seen.includes(BELL) ? "the line is too long for U-Boot" : "pace the typing, as with --send-delay=2ms",
      tail: this.session.tail(),
    });
  }

  /** Ctrl-C clears the line and, unlike Enter, repeats no command. Its answer comes after those to all earlier keys. */
  async #settle(signal: AbortSignal): Promise<void> {
    const deadline = this.deadline("Ctrl-C", signal);
    await this.session.unwatched(async () => {
      this.session.discard();
      for (let recent = "", piece = "", asked = 0; ; ) {
        const text = plain(recent);
        const line = lastLine(text);
        // A board that answers with nothing but its prompt puts them all on one line.
        const prompted = this.isPrompt(line) || (line !== "" && line.replaceAll(this.prompt, "") === "");
        if (prompted && (piece === "" || text.endsWith(`${INTERRUPTED}\n${line}`))) break;
        // The first Ctrl-C may have gone to a command that still ran.
        if (piece === "" || (prompted && asked === 1)) {
          await this.session.send(CTRL_C, { signal });
          asked++;
        }
        piece = await deadline.read(this.patience.quietMs);
        // Not every console passes Ctrl-C on. If a command still runs, the next one's echo will be missed.
        if (piece === "" && recent === "") break;
        recent = (recent + piece).slice(-1024);
      }
    });
    this.#unsettled = false;
  }
}
