import { TargetError } from "../../core/errors.js";
import { withoutCodes } from "../../core/terminal-codes.js";
import type { Session } from "../../expect/session.js";
import { type Cue, cueIn, type Stage, withoutOurPrompt } from "./cues.js";
import { KernelFilter } from "./kernel-messages.js";
import type { Marks } from "./marks.js";
import { CANCEL, probeLine, setupLine } from "./wire.js";

export interface Account {
  readonly user: string;
  readonly password?: string;
}

/** How the shell's terminal ends lines. */
export interface LineEnds {
  /** The CRs that a program's newline gains on its way to us. */
  readonly returns: number;
  /** Whether the kernel's lines have one more. Not on a target without stty. */
  readonly distinct: boolean;
}

export const AWAITED_SHELL = "a login or shell prompt";
export const LOSSY_HINT = "slow the typing down with --send-delay=2ms";

const WINDOW = 4096;
/** A name that lost a character is refused too, so one refusal proves nothing. Three lock many accounts. */
const MOST_REFUSALS = 2;
/** For refusals that do not show as one: an account with no shell, or a password that is asked with no name. */
const MOST_LOGINS = 12;
const MOST_SETUPS = 12;

/** The way from whatever a booting or running Linux shows to a shell that knows the functions of setup.sh. */
export class Login {
  /** Set if the console fell silent short of a prompt, so that Enter was pressed. */
  prodded = false;
  readonly #filter = new KernelFilter(0, () => {
    this.#kernelSeen = true;
  });
  /** What came since we last typed, without kernel messages. */
  #raw = "";
  #stage: Stage = "fresh";
  #kernelSeen = false;
  /** A boot is under way and we have tried no shell yet, so one with our prompt is from before the reset. */
  #booting: boolean;
  #probes = 0;
  #setups = 0;
  #refusals = 0;
  #logins = 0;

  /** `awake`: Linux runs already, so a key cannot stop a bootloader's countdown. */
  constructor(
    private readonly session: Session,
    private readonly account: Account,
    private readonly nextId: () => string,
    private readonly marks: Marks,
    private readonly signal: AbortSignal,
    private awake: boolean,
  ) {
    this.#booting = !awake;
  }

  async run(): Promise<LineEnds> {
    for (let id = this.nextId(); ; ) {
      const cue = await this.#nextCue(new RegExp(`${id}:\\d+\\.`));
      if (cue !== "shell") await this.#answer(cue, id);
      else {
        const ends = await this.#setUp();
        if (ends) return ends;
        id = this.nextId();
      }
    }
  }

  async #nextCue(probed: RegExp): Promise<Cue["kind"] | "shell" | "silence"> {
    let last: Cue | undefined;
    let due = performance.now() + this.#patience();
    for (;;) {
      const heard = await this.#listen(due - performance.now());
      this.#noteRefusal();
      const shown = withoutCodes(this.#raw);
      const text = this.#booting ? withoutOurPrompt(shown) : shown;
      if (probed.test(text)) return "shell";
      const cue = cueIn(text, this.#raw, this.#stage, this.account.password !== undefined);
      const changed = cue ? cue.kind !== last?.kind || cue.settleMs !== last.settleMs : heard;
      if (changed) due = performance.now() + (cue?.settleMs ?? this.#patience());
      if (changed ? cue?.settleMs === 0 : performance.now() >= due) return cue?.kind ?? "silence";
      last = cue;
    }
  }

  /** How long a console may be silent before Enter is pressed. Too early, that stops autoboot or is the password. */
  #patience(): number {
    if (this.#stage === "named" || this.#stage === "password") return 15_000;
    if (this.#stage === "probed") return 5000;
    return this.awake ? 1000 : this.#kernelSeen ? 5000 : 30_000;
  }

  #noteRefusal(): void {
    const at = this.#raw.search(/Login incorrect|Login timed out|login: timed out/);
    if (at < 0) return;
    const { user, password } = this.account;
    const unasked = this.#stage === "named" && this.#raw.startsWith("Login incorrect", at);
    if ((this.#stage === "password" || unasked) && ++this.#refusals >= MOST_REFUSALS) {
      const hint = unasked
        ? "it asked for no password: the account may be locked, or this terminal not in /etc/securetty"
        : `${password === undefined ? "give its" : "check --login, and the"} password in NOVABOOT_PASSWORD`;
      throw new TargetError(`the target refused the login of ${user}`, { hint, tail: this.session.tail() });
    }
    [this.#raw, this.#stage] = [this.#raw.slice(at + "Login:".length), "fresh"];
  }

  async #answer(cue: Cue["kind"] | "silence", id: string): Promise<void> {
    const { user, password } = this.account;
    const begins = cue === "login" || (cue === "password" && this.#stage !== "named");
    if (begins && ++this.#logins > MOST_LOGINS) {
      const hint = `check the password in NOVABOOT_PASSWORD, and that ${user} has a shell`;
      throw new TargetError("the target keeps asking for a login", { hint, tail: this.session.tail() });
    }
    this.prodded ||= cue === "silence";
    if (cue === "prompt") this.marks.announce(id, "probe");
    else this.marks.giveUp();
    if (cue === "login") await this.#type(`${user}\n`, "named");
    else if (cue === "prompt") await this.#type((this.#probes++ > 0 ? CANCEL : "") + probeLine(id), "probed");
    else if (cue !== "password") await this.#type("\n", "fresh");
    else {
      // A question for a name that we did not give is answered too, but its refusal does not count.
      const stage = this.#stage === "named" ? "password" : "fresh";
      [this.#raw, this.#stage, this.awake] = ["", stage, false];
      await this.session.send(`${password ?? ""}\n`, { signal: this.signal, secret: password !== undefined });
    }
  }

  /** Gives nothing if the line was damaged on its way. */
  async #setUp(): Promise<LineEnds | undefined> {
    if (++this.#setups > MOST_SETUPS) {
      const facts = { hint: LOSSY_HINT, tail: this.session.tail() };
      throw new TargetError("the target's shell keeps losing characters", facts);
    }
    this.#booting = false;
    const id = this.nextId();
    const ready = new RegExp(`\\[${id}:(\\d+)\\](\\r*)\\n`);
    this.marks.announce(id, "script");
    await this.#type(setupLine(id), "probed");
    for (const due = performance.now() + 3000 * this.#setups; performance.now() < due; ) {
      await this.#listen(due - performance.now());
      const match = ready.exec(this.#raw);
      if (!match) continue;
      this.session.unread(Buffer.from(this.#raw.slice(match.index + match[0].length) + this.#filter.held, "latin1"));
      return { returns: match[2]?.length ?? 0, distinct: match[1] === "0" };
    }
    this.marks.giveUp();
    await this.#type(CANCEL, "probed");
    return undefined;
  }

  async #type(text: string, stage: Stage): Promise<void> {
    [this.#raw, this.#stage] = ["", stage];
    await this.session.send(text, { signal: this.signal });
  }

  async #listen(ms: number): Promise<boolean> {
    const chunk = await this.session.poll(Math.max(1, ms), this.signal, AWAITED_SHELL);
    const text = this.#filter.push(chunk.toString("latin1"));
    this.#raw = (this.#raw + text).slice(-Math.max(WINDOW, text.length));
    return text !== "";
  }
}
