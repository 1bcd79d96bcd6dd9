import { UsageError } from "../../core/errors.js";
import { withDeadline } from "../../core/wait.js";
import { findRunning } from "../../dialog/linux/find.js";
import type { LinuxShell } from "../../dialog/linux/shell.js";
import { Typist } from "../../dialog/linux/typist.js";
import type { Session } from "../../expect/session.js";
import type { Board } from "../board.js";
import type { Boot } from "../boot.js";
import type { BootPlan } from "../boot-plan.js";
import { cannot, noConsole } from "../lacks.js";
import type { BoardState } from "./api.js";
import { fingerprintOf } from "./fingerprint.js";

/** A stay of the board in one state. Shells that were handed out work only as long as theirs lasts. */
export interface Stay {
  readonly at: "uboot" | "booting" | "linux";
  readonly boot: Boot;
  readonly shell?: LinuxShell;
}

/** The variable in which the target's shell remembers what we have booted. */
const BOOTED = "_nb_booted";

/** Knows where the board is, and takes it to the state that is asked for by the shortest safe way. */
export class States {
  stay: Stay | undefined;
  /** The last call went wrong, so the next request for a state starts from a reset. */
  failed = false;
  /** The user has typed on the console, so the board may be anywhere. */
  typedOn = false;
  /** Whatever runs was started while the board was ours. */
  #ours = false;
  #off: boolean;
  #typist: { readonly session: Session; readonly typist: Typist } | undefined;
  #fingerprint: Promise<string> | undefined;

  /** `answerMs` is how long a live board may take to answer a key. */
  constructor(
    private readonly engine: Board,
    private readonly plan: BootPlan,
    private readonly answerMs: number,
  ) {
    this.#off = engine.plan.qemu !== undefined;
  }

  get typist(): Typist {
    const session = this.engine.held?.session;
    if (!session) throw noConsole();
    if (this.#typist?.session !== session) this.#typist = { session, typist: new Typist(session) };
    return this.#typist.typist;
  }

  async find(signal: AbortSignal): Promise<BoardState> {
    const { session, power } = this.engine.held ?? {};
    if (session?.stream.ending) return this.engine.plan.qemu ? "off" : "unknown";
    if (this.#off || (await power?.state?.(signal)) === "off") return "off";
    if (!session || this.stay?.at === "booting") return "unknown";
    if (this.stay?.shell && !this.typedOn)
      return (await this.#ask(this.stay, ":", signal)) === "" ? "linux" : "unknown";
    // The key gets another prompt from U-Boot, which the next command must not take for its own.
    this.stay?.boot.uboot?.line.unsettle();
    const { remoteCmd, uboot: ubootPrompt } = this.engine.request.settings;
    const patienceMs = this.answerMs * (this.stay ? 10 : 1);
    return findRunning(session, { signal, patienceMs, gently: remoteCmd !== undefined, ubootPrompt });
  }

  async toUboot(signal: AbortSignal, fresh: boolean): Promise<Stay> {
    if (!this.plan.uboot) {
      throw new UsageError("this target is not said to have U-Boot", { hint: "give it the option uboot" });
    }
    const found = fresh || this.failed ? "unknown" : await this.find(signal);
    if (found === "uboot" && this.stay?.at === "uboot") return this.#resume(this.stay);
    const boot = await this.#begin(signal, found === "uboot" ? found : "reset", fresh || found === "linux");
    return this.#enter({ at: "uboot", boot });
  }

  async toBooting(signal: AbortSignal, fresh: boolean): Promise<Stay> {
    return this.#proceed(await this.#begin(signal, "reset", fresh), signal);
  }

  async toLinux(signal: AbortSignal, fresh: boolean): Promise<Stay> {
    if (fresh || this.failed) return this.#logIn(await this.toBooting(signal, fresh), signal);
    if (this.stay?.at === "booting") return this.#logIn(this.stay, signal);
    const found = await this.find(signal);
    if (found === "linux") {
      const stay = this.stay?.shell ? this.#resume(this.stay) : await this.#adoptLinux(signal);
      if (stay) return stay;
    }
    if (found !== "uboot" || !this.plan.uboot) return this.#logIn(await this.toBooting(signal, false), signal);
    const boot = this.stay?.at === "uboot" ? this.#resume(this.stay).boot : await this.#begin(signal, "uboot");
    return this.#logIn(await this.#proceed(boot, signal), signal);
  }

  async switchOff(signal: AbortSignal): Promise<void> {
    const off = (await this.engine.hold(signal)).power?.off;
    if (!off) throw cannot("off");
    await this.#leave(signal);
    await this.engine.endBoot();
    await off(signal);
    this.#off = true;
  }

  /** Deploys, and then resets the board or takes it as it is. `--no-reset` holds only for the first boot. */
  async #begin(signal: AbortSignal, from: "reset" | "uboot" | "linux", mustReset = false): Promise<Boot> {
    const again = this.failed || this.#ours || this.stay !== undefined;
    await this.#leave(signal);
    const boot = await this.engine.deploy(this.plan, signal);
    if (from === "reset") {
      // A reset button does nothing to a board that is off.
      if (this.#off && !this.engine.plan.qemu) await boot.hold.power?.on?.(signal);
      this.#off = false;
      await boot.reset(signal, mustReset || (again && boot.hold.power?.reset !== undefined));
    } else await boot.adopt(signal, from);
    this.#ours ||= from !== "linux";
    return boot;
  }

  async #proceed(boot: Boot, signal: AbortSignal): Promise<Stay> {
    this.stay = undefined;
    await boot.proceed(signal);
    return this.#enter({ at: "booting", boot });
  }

  async #logIn({ boot }: Stay, signal: AbortSignal): Promise<Stay> {
    this.typist.giveBack();
    const shell = await boot.guard(signal, (signal) => boot.linux(signal));
    const stay = this.#enter({ at: "linux", boot, shell });
    // With neither a reset nor U-Boot, this may be whatever ran before.
    const started = boot.wasReset || this.plan.uboot !== undefined;
    if (started && !this.engine.plan.qemu) await this.#ask(stay, `${BOOTED}=${await this.#booted()}`, signal);
    return stay;
  }

  /** A Linux from before our time may be yesterday's build, or the one in flash. It is kept if it is the script's. */
  async #adoptLinux(signal: AbortSignal): Promise<Stay | undefined> {
    const boot = await this.#begin(signal, "linux");
    const replaceable = boot.hold.power?.reset && this.engine.request.settings.reset !== false;
    const logIn = (signal: AbortSignal): Promise<LinuxShell> =>
      boot.guard(signal, (signal) => boot.linux(signal, { awake: true }));
    const shell = replaceable ? await this.#briefly(signal, logIn) : await logIn(signal);
    if (!shell) return undefined;
    const stay = this.#enter({ at: "linux", boot, shell });
    if (this.#ours || !replaceable || !this.plan.built.entries[0]?.modules.length) return stay;
    return (await this.#ask(stay, `echo "$${BOOTED}"`, signal)) === `${await this.#booted()}\n` ? stay : undefined;
  }

  #booted(): Promise<string> {
    this.#fingerprint ??= fingerprintOf(this.plan);
    return this.#fingerprint;
  }

  #enter(stay: Stay): Stay {
    [this.stay, this.failed, this.typedOn, this.#typist] = [stay, false, false, undefined];
    return stay;
  }

  #resume(stay: Stay): Stay {
    this.typedOn = false;
    return stay;
  }

  async #leave(signal: AbortSignal): Promise<void> {
    const { stay } = this;
    this.stay = undefined;
    if (!stay?.shell || this.failed || this.typedOn) return;
    const { shell, boot } = stay;
    await this.#briefly(signal, (signal) => boot.guard(signal, (signal) => shell.script("sync", signal)));
  }

  /** The output of a line of ours, or nothing if the shell does not answer. */
  async #ask({ boot, shell }: Stay, line: string, signal: AbortSignal): Promise<string | undefined> {
    const ask = (signal: AbortSignal): Promise<string | undefined> =>
      boot.guard(signal, async (signal) => (await shell?.script(line, signal))?.output);
    return this.#briefly(signal, ask);
  }

  /** Gives nothing if the work fails or takes long: the board is then reset anyway. */
  #briefly<T>(signal: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T | undefined> {
    const late = (): Error => new Error("no answer");
    return withDeadline(signal, 20 * this.answerMs, late, work).catch(() => void signal.throwIfAborted());
  }
}
