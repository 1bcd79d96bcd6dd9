import { relative, resolve } from "node:path";
import type { Context } from "../../core/context.js";
import { NovabootError } from "../../core/errors.js";
import type { Phase, RunEvent } from "../../core/events.js";
import { PASSED, type Verdict, verdictOf } from "../../core/verdict.js";
import { linked, neverAborted } from "../../core/wait.js";
import type { Keyboard } from "../../dialog/interaction/keyboard.js";
import type { Request } from "../../request/request.js";
import { Board } from "../board.js";
import { withImpliedMake } from "../build/implied-make.js";
import type { Services } from "../hold.js";
import { endConditionOf } from "../interact.js";
import { run } from "../run.js";
import { Changes } from "./changes.js";
import { inputsOf, outputsOf, scriptsOf, sourceDirectory } from "./subjects.js";
import { requireWhole } from "./whole.js";

const OUTDATED = new Error("cut short by a change");
const CUT_SHORT: Verdict = { status: 130, failure: { kind: "interrupt", message: OUTDATED.message } };
const NAMES_SHOWN = 3;

/** `--watch`: one round for each change, on one board, until the context's signal ends that. */
export class Watch {
  readonly #changes: Changes;
  readonly #context: Context;
  /** What the rounds have announced as written. */
  readonly #written = new Set<string>();
  #board: Board | undefined;
  #phase: Phase | undefined;
  #abortRound: ((reason: unknown) => void) | undefined;

  constructor(
    context: Context,
    private request: Request,
    private readonly services: Services,
    private readonly keyboard?: Keyboard,
  ) {
    this.#changes = new Changes(context, () => this.#interrupt());
    this.#context = { ...context, host: this.#changes.own.noting(context.host, request.cwd) };
    context.scope.defer(context.events.on((event) => this.#follow(event)));
  }

  async run(): Promise<never> {
    const { events, signal } = this.#context;
    const directory = sourceDirectory(this.request);
    const scripts = scriptsOf(this.request);
    if (directory) await this.#changes.followSources(directory);
    await this.#changes.follow(scripts, inputsOf(this.request));
    for (;;) {
      const verdict = await this.#round(scripts);
      events.emit({ type: "end", ...verdict });
      const outcome = verdict.status === 0 ? "Passed" : "Failed";
      if (!this.#changes.ready && verdict !== CUT_SHORT)
        events.note("notice", `${outcome}. Waiting for a change; Ctrl-C ends`);
      const names = (await this.#changes.next(signal)).map((path) => relative(this.request.cwd, path));
      const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : "";
      events.note("notice", `Changed: ${names.slice(0, NAMES_SHOWN).join(", ")}${more}`);
    }
  }

  async #round(scripts: readonly string[]): Promise<Verdict> {
    const { signal } = this.#context;
    this.#phase = undefined;
    try {
      const board = await this.#prepare(scripts);
      await linked([signal], (inner, abort) => {
        this.#abortRound = abort;
        return run(board, { signal: inner, keyboard: this.keyboard, vet: (signal) => this.#vet(signal) });
      });
      return PASSED;
    } catch (error) {
      signal.throwIfAborted();
      if (error === OUTDATED) return this.#awaitsNothing() ? PASSED : CUT_SHORT;
      if (!(error instanceof NovabootError)) throw error;
      return verdictOf(error, this.request.settings);
    } finally {
      this.#abortRound = undefined;
      await this.#board?.endBoot();
      // A board may run on, but an emulator would only slow the next build down.
      if (this.#board?.plan.qemu) await this.#board.held?.power?.off?.(neverAborted());
    }
  }

  /** Reads the scripts anew, observes what they name now, and gives the board for that. */
  async #prepare(scripts: readonly string[]): Promise<Board> {
    try {
      const request = withImpliedMake(await this.request.reread());
      this.request = request;
      await this.#changes.follow(scripts, inputsOf(request));
      this.#changes.own.outputs = [...outputsOf(request), ...this.#written];
      this.#board ??= new Board(this.#context, request, this.services);
      this.#board.use(request);
      return this.#board;
    } catch (error) {
      const { jobs, target } = this.request;
      this.#context.events.emit({ type: "start", name: jobs[0]?.name ?? "novaboot", target });
      throw error;
    }
  }

  async #vet(signal: AbortSignal): Promise<void> {
    await this.#changes.rest(signal);
    signal.throwIfAborted();
    requireWhole(this.request);
    // No reset may follow that would drop what the target has said in earlier rounds.
    this.#board?.held?.session?.discard();
  }

  /** A round that only shows the console has nothing left to prove. */
  #awaitsNothing(): boolean {
    const order = this.#board?.booted?.order;
    return this.#phase === "interact" && order !== undefined && endConditionOf(order) === undefined;
  }

  /** A round that waits for its board goes on, so as to keep its place in the queue. */
  #interrupt(): void {
    if (this.#phase !== "connect") this.#abortRound?.(OUTDATED);
  }

  #follow(event: RunEvent): void {
    const { own } = this.#changes;
    if (event.type === "phase") {
      this.#phase = event.name;
      own.building = event.name === "build";
      if (this.#changes.ready) this.#interrupt();
    } else if (event.type === "file") {
      const path = resolve(this.request.buildDir, event.path);
      if (!this.#written.has(path)) own.outputs = [...own.outputs, path];
      this.#written.add(path);
    }
  }
}
