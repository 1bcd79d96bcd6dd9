import type { Context } from "../../core/context.js";
import { TargetError } from "../../core/errors.js";
import { deferred } from "../../core/wait.js";
import { type Hit, Matcher } from "../../expect/matcher.js";
import type { Pattern } from "../../expect/pattern.js";
import type { Session } from "../../expect/session.js";
import type { KernelCheck } from "./kernel-signs.js";
import { KernelWatch } from "./kernel-watch.js";
import type { Reaction, Rule } from "./rules.js";

/** After a sign of failure, the backtrace gets until the console has been quiet for this long, or the limit. */
const SETTLE = { quietMs: 500, limitMs: 3000 };
const TRACE_LINES = 40;

/** What to look out for during a boot. */
export interface Lookout {
  readonly failon: readonly Pattern[];
  readonly exiton: readonly Pattern[];
  readonly rules: readonly Rule[];
  readonly kernelCheck: KernelCheck;
}

/** Watches one boot, from its reset until the context's scope closes: `--failon`, the kernel, the rules, `--exiton`. */
export class Supervisor {
  readonly #exit = deferred();
  readonly #onceRulesFired = deferred();
  readonly #start: number;
  readonly #failon: Matcher;
  #kernel: KernelWatch | undefined;
  #rules: readonly Rule[] = [];
  #exiton: readonly Pattern[] = [];
  #actions = new Matcher([]);
  #reactions = Promise.resolve();
  #failonHit: Hit | undefined;
  /** Set at the first sign of failure. Resolves once that has become the failure, or `--exiton` has matched in it. */
  #alarm: Promise<void> | undefined;
  #exited = false;

  constructor(
    private readonly context: Context,
    private readonly session: Session,
    private readonly lookout: Lookout,
    /** Where this boot's output begins in the stream. */
    from: number,
    private readonly fail: (error: unknown) => void,
  ) {
    this.#start = from;
    this.#failon = new Matcher(lookout.failon);
    context.scope.defer(session.observe((text, offset) => this.#look(text, offset), { unread: true }));
  }

  /** Resolves when `--exiton` has matched. */
  get exit(): Promise<void> {
    return this.#exit.promise;
  }

  /** Resolves when each `--send` has been typed. */
  get onceRulesFired(): Promise<void> {
    return this.#onceRulesFired.promise;
  }

  get kernel(): KernelWatch | undefined {
    return this.#kernel;
  }

  /** The boot command is given: arms the rules, and if so told `--exiton` and the kernel check. */
  armBoot({ exiton, kernel }: { readonly exiton: boolean; readonly kernel: boolean }): void {
    const { rules, kernelCheck } = this.lookout;
    if (kernel && kernelCheck !== "none") this.#kernel = new KernelWatch(kernelCheck);
    this.#rules = rules;
    this.#exiton = exiton ? this.lookout.exiton : [];
    this.#rearm();
    this.#lookAtUnread(true);
  }

  /** The last step is done: `--exiton` may match what no step has consumed. */
  armExiton(): void {
    const rules = this.#rules;
    [this.#rules, this.#exiton, this.#actions] = [[], this.lookout.exiton, new Matcher(this.lookout.exiton)];
    this.#lookAtUnread(false);
    this.#rules = rules;
    this.#rearm();
  }

  /** Stops checking the kernel, once no end condition is pending. */
  trustKernel(): void {
    this.#kernel = undefined;
  }

  /** Whether what has come so far ends the run, once the rules that it set off have had their say. */
  async hasExited(): Promise<boolean> {
    await this.#reactions;
    return this.#exited;
  }

  /** Resolves at once, or if a sign of failure has shown, once `fail` has been told. */
  async settled(): Promise<void> {
    if (!this.#exited) await this.#alarm;
  }

  /** The console's last lines since the reset. */
  tail(count?: number): string {
    return this.session.stream.tail(count, this.#start);
  }

  #lookAtUnread(byKernel: boolean): void {
    this.session.observe((text, offset) => this.#lookForActions(text, offset, byKernel), { unread: true })();
  }

  #look(text: string, offset: number): void {
    if (this.#exited || this.#failonHit) return;
    this.#failon.push(text, offset);
    this.#failonHit = this.#failon.next();
    if (this.#failonHit) this.#raise(`--failon matched: ${this.lookout.failon[this.#failonHit.index]?.source}`);
    this.#lookForActions(text, offset, true);
  }

  #lookForActions(text: string, offset: number, byKernel: boolean): void {
    const fault = byKernel ? this.#kernel?.look(text, offset) : undefined;
    if (fault) this.#raise(fault, "--kernel-check=none lets a run go on after this");
    this.#actions.push(text, offset);
    for (let hit = this.#actions.next(); hit && !this.#exited; hit = this.#actions.next()) {
      if (this.#failonHit && this.#failonHit.start <= hit.start) break;
      if (this.#kernel && this.#kernel.afterTrace <= hit.start) break;
      const pattern = this.#actions.patterns[hit.index];
      const rule = this.#rules.find(({ patterns }) => pattern && patterns.includes(pattern));
      const reaction = rule ? rule.react(hit) : { exit: true };
      if (rule?.once) this.#rules = this.#rules.filter((other) => other !== rule);
      if (reaction instanceof Promise || !reaction.exit) this.#reactLater(reaction);
      else this.#finish(offset + (text.indexOf("\n", Math.max(0, hit.end - 1 - offset)) + 1 || text.length));
      this.#rearm();
    }
  }

  #rearm(): void {
    this.#actions.patterns = [...this.#exiton, ...this.#rules.flatMap(({ patterns }) => patterns)];
    if (!this.#rules.some(({ once }) => once)) void this.#reactions.then(this.#onceRulesFired.resolve);
  }

  /** Reactions take effect in the order of their matches. */
  #reactLater(reaction: Reaction | Promise<Reaction>): void {
    const fail = (error: unknown): Reaction => {
      this.fail(error);
      return {};
    };
    const decided = Promise.resolve(reaction).catch(fail);
    const react = async (): Promise<void> => {
      const { send, secret, exit } = await decided;
      if (send?.length) await this.session.send(send, { signal: this.context.signal, secret });
      if (exit && !this.#failonHit) this.#finish(this.session.stream.position);
    };
    this.#reactions = this.#reactions.then(react).catch((error: unknown) => void fail(error));
  }

  #finish(lastShown: number): void {
    this.#exited = true;
    this.session.stream.show(0, lastShown);
    // What an earlier match sends is typed before the run ends.
    void this.#reactions.then(this.#exit.resolve);
  }

  #raise(message: string, hint?: string): void {
    const settle = async (): Promise<void> => {
      const { signal } = this.context;
      await this.session.quiet(SETTLE.quietMs, { signal, limitMs: SETTLE.limitMs }).catch(() => undefined);
      if (!this.#exited) this.fail(new TargetError(message, { tail: this.tail(TRACE_LINES), hint }));
    };
    this.#alarm ??= settle();
  }
}
