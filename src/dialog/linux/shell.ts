import { TargetError, UsageError } from "../../core/errors.js";
import type { Command } from "../../core/host.js";
import { commandLine } from "../../core/shell.js";
import { readable, withoutCodes } from "../../core/terminal-codes.js";
import { decode, fromBytes, lastLines } from "../../core/text.js";
import { after, deferred, neverAborted, withDeadline } from "../../core/wait.js";
import { Backlog } from "../../expect/backlog.js";
import type { Session } from "../../expect/session.js";
import { backstage } from "./backstage.js";
import { endsInPrompt, withoutOurPrompt } from "./cues.js";
import { type Exchange, exchange, type Outcome } from "./exchange.js";
import { KernelFilter } from "./kernel-messages.js";
import { type Account, AWAITED_SHELL, type LineEnds, Login } from "./login.js";
import { Marks } from "./marks.js";
import { idSource, RELEASE_LINE, requestsFor } from "./wire.js";

export interface LoginOptions extends Partial<Account> {
  readonly signal: AbortSignal;
  /** Default: no limit. */
  readonly timeoutMs?: number;
  /** Linux runs already, so its console may have nothing to say until it is asked. */
  readonly awake?: boolean;
}

export interface RunOptions {
  readonly signal: AbortSignal;
  /** Default: no limit. */
  readonly timeoutMs?: number;
  /** Gets the output as it comes. The result then has only the end of it, unless `keepAll`. */
  readonly onOutput?: (chunk: Buffer) => void;
  readonly keepAll?: boolean;
}

export interface ShellResult {
  readonly status: number;
  /** Stdout and stderr, with the newlines that the command wrote. */
  readonly output: string;
}

type Call = Omit<Exchange, "session" | "filter" | "returns">;

const KEPT = 64 * 1024;
const MOST_OUTPUT = 256 * 1024 * 1024;
/** Tried in turn on a command that goes on after Ctrl-C. Each failed try ends with another Ctrl-C. */
const STRONGER_KEYS = ["", "", "\x1c", "\x1a"];
const BANNER = /\[ *0\.0{6}\][^\n]{0,16} Linux version \d/;
const RECOVERY_MS = 3000;
const PROMPT_MS = 1000;

/** The latest of each console. Those of a shell from before a reboot must stay out of an error's last lines too. */
const MARKS = new WeakMap<Session, Marks>();

/** A command's first line, for a message. */
export function commandLabel(command: string): string {
  const first = command.trimStart().slice(0, 200).split("\n", 1)[0]?.slice(0, 100) ?? "";
  return readable(first.length < command.trim().length ? `${first} ...` : first);
}

/** Throws if the status is not 0. */
export function outputOf(command: Command, { status, output }: ShellResult): string {
  if (status === 0) return output;
  throw new TargetError(`\`${commandLabel(commandLine(command))}' failed with status ${status}`, {
    programStatus: status,
    tail: lastLines(readable(output.slice(-KEPT))) || undefined,
  });
}

/** Waits for a login or a prompt, and gets from there to a shell that is ready for commands. */
export async function logIn(session: Session, options: LoginOptions): Promise<LinuxShell> {
  const { user = "root", password, signal, timeoutMs, awake = false } = options;
  const shell = new LinuxShell(session, { user, password });
  const late = (): Error => session.timeoutError(AWAITED_SHELL, timeoutMs ?? 0);
  await withDeadline(signal, timeoutMs, late, (signal) => session.borrow("the login", () => shell.open(signal, awake)));
  return shell;
}

/** The shell on a target's console. It logs in again by itself if it was lost, or lent by `release`. */
export class LinuxShell {
  /** The latest login got no prompt until it pressed Enter, as on a system that ran all along. */
  prodded = false;
  readonly #nextId = idSource();
  readonly #marks: Marks;
  /** Output and kernel messages, for `giveBack`. */
  readonly #heard = new Backlog(KEPT);
  #ends: LineEnds = { returns: 0, distinct: false };
  #state: "ready" | "interrupted" | "closed" = "closed";

  constructor(
    private readonly session: Session,
    private readonly account: Account,
  ) {
    this.#marks = MARKS.get(session)?.anew() ?? new Marks();
    MARKS.set(session, this.#marks);
  }

  async open(signal: AbortSignal, awake: boolean): Promise<void> {
    this.session.stream.cover(this.#marks);
    const login = new Login(this.session, this.account, this.#nextId, this.#marks, signal, awake);
    this.#ends = await login.run().catch((error: unknown) => this.#giveUp(error));
    [this.#state, this.prodded] = ["ready", login.prodded];
  }

  /** Gives the output, and throws if the status is not 0. */
  async run(command: Command, options: RunOptions): Promise<string> {
    return outputOf(command, await this.tryRun(command, options));
  }

  async tryRun(command: Command, options: RunOptions): Promise<ShellResult> {
    const { onOutput, keepAll = !onOutput } = options;
    const output = new Backlog(keepAll ? MOST_OUTPUT : KEPT);
    const status = await this.#run(commandLine(command), options, undefined, (text) => {
      const chunk = Buffer.from(text, "latin1");
      output.add(chunk);
      this.#heard.add(chunk);
      onOutput?.(chunk);
      if (output.size > MOST_OUTPUT)
        throw new UsageError("the output is larger than 256 MiB", { hint: "use onOutput" });
    });
    return { status, output: decode(output.take()) };
  }

  /** For our own scripts. `input` is typed while the script runs: whole lines, each starting with `#`. */
  async script(text: string, signal: AbortSignal, input = ""): Promise<ShellResult> {
    let output = "";
    const collect = (more: string): void => {
      output += more;
    };
    const status = await backstage(this.session, () => this.#run(text, { signal }, input, collect));
    return { status, output: fromBytes(output) };
  }

  /** Lets the session's next wait see what commands and the kernel have printed since the last call. */
  giveBack(): void {
    this.session.unread(this.#heard.take());
  }

  /** Gives the console its echo and its prompt back, for somebody else to type on. Never fails. */
  async release(): Promise<void> {
    if (this.#state === "closed") return;
    const answers = this.#state === "ready" && !this.session.stream.ending;
    this.#state = "closed";
    // A prompt that came only after the next reset had begun would pass for that of the new system.
    const back = deferred();
    let text = "";
    const stop = this.session.observe((more) => {
      text = (text + more).slice(-KEPT);
      if (endsInPrompt(withoutOurPrompt(withoutCodes(text)))) back.resolve();
    });
    await this.#press(RELEASE_LINE);
    await back.promise.finally(after(answers ? PROMPT_MS : 0, back.resolve)).finally(stop);
  }

  #run(
    command: string,
    options: RunOptions,
    input: string | undefined,
    onOutput: Exchange["onOutput"],
  ): Promise<number> {
    if (command.includes("\0")) throw new UsageError("a shell command cannot hold a NUL character");
    const awaited = input === undefined ? `\`${commandLabel(command)}' to end` : "the transfer to end";
    const late = (): Error => this.session.timeoutError(awaited, options.timeoutMs ?? 0);
    const attempt = async (signal: AbortSignal): Promise<number> => {
      for (;;) {
        if (this.#state === "interrupted") await this.#recover(signal);
        if (this.#state === "closed") await this.open(signal, true);
        const status = await this.#carryOut(command, { signal, awaited, input, onOutput });
        if (status instanceof Error) throw status;
        if (status !== undefined) return status;
      }
    };
    return this.session.borrow("a Linux command", () => withDeadline(options.signal, options.timeoutMs, late, attempt));
  }

  /** Gives nothing if the command has not run because the shell is gone. */
  async #carryOut(command: string, how: Call): Promise<Outcome["status"] | undefined> {
    const { returns, distinct } = this.#ends;
    const kernelReturns = distinct || /dmesg|kmsg/.test(command) ? returns + 1 : returns;
    const requests = requestsFor(command, this.#nextId, Boolean(how.input));
    try {
      for (const request of requests) {
        const last = request === requests.at(-1);
        const filter = new KernelFilter(kernelReturns, (message) => this.#hear(message));
        const input = last ? how.input : undefined;
        this.#marks.announce(request.id, how.input === undefined ? "command" : "script");
        const outcome = await exchange(request, { ...how, session: this.session, filter, returns, input });
        if (!outcome?.intact) this.#state = "closed";
        if (last || !outcome?.intact) return last ? outcome?.status : undefined;
      }
      return undefined;
    } catch (error) {
      this.#state = "interrupted";
      await this.#press("\x03");
      return this.#giveUp(error);
    }
  }

  /** No mark is awaited any more, so the user gets what was kept back as the possible start of one. */
  #giveUp(error: unknown): never {
    this.#marks.giveUp();
    this.session.stream.cover(this.#marks);
    throw error;
  }

  /** Only here can the banner of a new kernel be told from the one that dmesg shows. */
  #hear(message: string): void {
    this.#heard.add(Buffer.from(message, "latin1"));
    if (this.#ends.distinct && BANNER.test(message))
      throw new TargetError("the target rebooted unasked", { tail: this.session.stream.tail(40) });
  }

  /** Makes sure that an interrupted command has left. If the shell does not answer, it counts as lost. */
  async #recover(outer: AbortSignal): Promise<void> {
    const late = new Error("the shell does not answer");
    const ask = (signal: AbortSignal): Promise<unknown> =>
      this.#carryOut(":", { signal, awaited: "the shell", onOutput: ignore });
    for (const key of STRONGER_KEYS) {
      if (key) await this.session.send(key, { signal: outer });
      try {
        this.#state = "ready";
        return void (await withDeadline(outer, RECOVERY_MS, () => late, ask));
      } catch (error) {
        if (error !== late) throw error;
      }
    }
    this.#state = "closed";
  }

  /** Types keys during clean-up, without hanging on a console that takes no more. */
  async #press(keys: string): Promise<void> {
    const stuck = (): Error => new Error("the console takes no input");
    await withDeadline(neverAborted(), 1000, stuck, (signal) => this.session.send(keys, { signal })).catch(ignore);
  }
}

const ignore = (): void => undefined;
