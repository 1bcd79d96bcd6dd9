import { Board } from "../../board/board.js";
import type { BootPlan } from "../../board/boot-plan.js";
import { prebuilt } from "../../board/build/prebuilt.js";
import type { Hold } from "../../board/hold.js";
import { LabLogins } from "../../board/logins.js";
import { operatePower } from "../../board/operate.js";
import { run } from "../../board/run.js";
import type { Context } from "../../core/context.js";
import { UsageError } from "../../core/errors.js";
import type { Gate } from "./gate.js";
import { finite, noConsole, requestFor, type Setup, serving, withCheckedCommands } from "./setup.js";

type Session = NonNullable<Hold["session"]>;

/** A console that has just been opened may replay old output, and a board may be in the middle of a boot. */
const SETTLE = { ms: 200, limitMs: 2000 };

/** The target as the hooks use it. It is taken at the first need, and kept until the context's scope closes. */
export class Bench {
  readonly #logins: LabLogins;
  #board: Board | undefined;
  #plan: BootPlan | undefined;
  /** The hold that has the script's files. */
  #stocked: Hold | undefined;

  constructor(
    private readonly context: Context,
    private readonly setup: Setup,
  ) {
    this.#logins = new LabLogins(context);
  }

  /** Takes the target and gives it the script's files, unless that is done. */
  async prepare(signal: AbortSignal): Promise<Hold & { readonly session: Session }> {
    const board = await this.#open();
    this.#plan ??= await board.build(signal);
    const hold = await board.hold(signal);
    const { session } = hold;
    if (!session) throw noConsole();
    if (hold !== this.#stocked) await board.deploy(this.#plan, signal);
    this.#stocked = hold;
    return { ...hold, session };
  }

  /** Makes the console ready for a new hook. In QEMU that starts a new machine. */
  async attach(gate: Gate, signal: AbortSignal): Promise<Session> {
    const { session, power, bootFrom } = await this.prepare(signal);
    const source = this.#plan?.source;
    if (source?.kind === "emulator") {
      await power?.off?.(signal);
      await bootFrom?.(source, signal);
      gate.open();
      await power?.reset?.(signal);
    } else await session.quiet(SETTLE.ms, { signal, limitMs: SETTLE.limitMs });
    return session;
  }

  /** Stops a QEMU that nobody looks at. A board runs on. */
  async detach(signal: AbortSignal): Promise<void> {
    if (this.#board?.plan.qemu) await this.#board.held?.power?.off?.(signal);
  }

  async reset(gate: Gate, signal: AbortSignal): Promise<void> {
    const { power, console } = await this.prepare(signal);
    const reset = power?.reset;
    if (!reset) {
      throw new UsageError("nothing can reset this target", {
        hint: "give it a --reset-cmd or a --power, or give test/py --use-running-system",
      });
    }
    await gate.openAfter(() => reset(signal));
    await console?.connected?.(signal);
  }

  /** Runs the flash script, within the same hold as the tests. */
  async flash(signal: AbortSignal): Promise<void> {
    const board = await this.#open();
    const { request } = board;
    const flashing = await requestFor(this.context, this.#logins, { ...this.setup, script: this.setup.flash });
    await board.hold(signal);
    this.#stocked = undefined;
    try {
      board.use(finite(withCheckedCommands(flashing)));
      await run(board, { signal });
    } finally {
      await board.endBoot();
      await this.detach(signal);
      board.use(request);
    }
  }

  async power(state: "on" | "off"): Promise<void> {
    await operatePower(await this.#open(), state);
  }

  async #open(): Promise<Board> {
    const logins = this.#logins;
    if (this.#board) return this.#board;
    // A build could change the files whose checksums test/py has been told.
    const request = prebuilt(serving(await requestFor(this.context, logins, this.setup)));
    this.#board = new Board(this.context, request, { logins });
    return this.#board;
  }
}
