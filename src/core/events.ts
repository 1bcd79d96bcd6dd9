import type { Place } from "./errors.js";
import type { Failure, Verdict } from "./verdict.js";

/** A phase lasts until the next one begins or the run ends. */
export type Phase = "build" | "connect" | "deploy" | "reset" | "bootloader" | "boot" | "steps" | "interact" | "close";

/** `debug` shows with `--verbose`; `--quiet` drops `info`, but not `notice`. */
export type Level = "debug" | "info" | "notice" | "warning";

export type RunEvent =
  /** From 2 on, `attempt` marks a retry of the last run with this name and target. */
  | { readonly type: "start"; readonly name: string; readonly target?: string; readonly attempt?: number }
  | { readonly type: "phase"; readonly name: Phase }
  | { readonly type: "note"; readonly level: Level; readonly text: string }
  /** An outside command starts. */
  | { readonly type: "command"; readonly line: string }
  /** A file was written. */
  | { readonly type: "file"; readonly path: string }
  /** Bytes from the target. Hidden ones belong in logs, but not on the user's stdout. `protocol`: our talk with its shell. */
  | { readonly type: "console"; readonly data: Uint8Array; readonly hidden?: boolean; readonly protocol?: boolean }
  /** Bytes to the target, with passwords already masked. */
  | { readonly type: "input"; readonly data: Uint8Array }
  /** Text for the user's stdout or stderr as it is: a dump, a result, or the output of a command on a host. */
  | { readonly type: "output"; readonly stream: "stdout" | "stderr"; readonly data: Uint8Array }
  | { readonly type: "step"; readonly name: string; readonly place?: Place }
  /** What the running step's command printed on the target. */
  | { readonly type: "step-output"; readonly data: Uint8Array }
  | { readonly type: "step-end"; readonly failure?: Failure }
  /** For a progress bar, which is over when `done` reaches `total`. Not stored. */
  | { readonly type: "progress"; readonly label: string; readonly done: number; readonly total: number }
  | ({ readonly type: "end" } & Verdict);

export type Listener = (event: RunEvent) => void;

/** Carries what happens in a run to its reporters. Code emits; only reporters print. */
export class Events {
  #listeners: readonly Listener[] = [];
  readonly #secrets = new Set<string>();
  readonly #holds = new Set<Promise<void>>();

  /** Adds a listener, and returns the function that removes it. */
  on(listener: Listener): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  emit(event: RunEvent): void {
    const safe = this.#secrets.size > 0 ? this.#masked(event) : event;
    for (const listener of this.#listeners) listener(safe);
  }

  note(level: Level, text: string): void {
    this.emit({ type: "note", level, text });
  }

  phase(name: Phase): void {
    this.emit({ type: "phase", name });
  }

  print(stream: "stdout" | "stderr", data: Uint8Array | string): void {
    this.emit({ type: "output", stream, data: typeof data === "string" ? Buffer.from(data) : data });
  }

  /** From now on this password is masked in notes, commands and failures. */
  keepSecret(secret: string): void {
    if (secret === "") return;
    // Through a Buffer, since encodeURIComponent throws at a byte that is not UTF-8.
    this.#secrets.add(secret).add(encodeURIComponent(Buffer.from(secret).toString()));
  }

  mask(text: string): string {
    // The longest first, since one may hold another.
    const secrets = [...this.#secrets].sort((a, b) => b.length - a.length);
    return secrets.reduce((rest, secret) => rest.replaceAll(secret, "***"), text);
  }

  /** The same verdict or event, with the words of its failure masked. */
  maskFailure<T extends { readonly failure?: Failure }>(holder: T): T {
    if (!holder.failure) return holder;
    const { message, hint, tail } = holder.failure;
    const words = { message: this.mask(message), hint: hint && this.mask(hint), tail: tail && this.mask(tail) };
    return { ...holder, failure: { ...holder.failure, ...words } };
  }

  /** A reporter that has fallen behind asks the sources of bytes to wait until this promise resolves. */
  holdUntil(caughtUp: Promise<void>): void {
    this.#holds.add(caughtUp);
    void caughtUp.then(() => this.#holds.delete(caughtUp));
  }

  /** Set while a reporter is behind. A source of bytes looks after each emit, and pauses until it resolves. */
  get backlog(): Promise<unknown> | undefined {
    return this.#holds.size > 0 ? Promise.all(this.#holds) : undefined;
  }

  #masked(event: RunEvent): RunEvent {
    if (event.type === "note") return { ...event, text: this.mask(event.text) };
    if (event.type === "command") return { ...event, line: this.mask(event.line) };
    return "failure" in event ? this.maskFailure(event) : event;
  }
}
