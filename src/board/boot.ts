import { QEMU_SERVER } from "../bootloader/uboot/network.js";
import type { Context } from "../core/context.js";
import { type Entry, isLinux } from "../core/images.js";
import type { Scope } from "../core/scope.js";
import { linked, newController, readWhatWaits } from "../core/wait.js";
import { type Lookout, Supervisor } from "../dialog/interaction/supervisor.js";
import type { LinuxShell } from "../dialog/linux/shell.js";
import type { UbootShell } from "../dialog/uboot/shell.js";
import type { Session } from "../expect/session.js";
import type { Settings } from "../options/settings.js";
import type { BootPlan } from "./boot-plan.js";
import { limitOf } from "./gdb/halt.js";
import type { Hold } from "./hold.js";
import { cannot, noConsole } from "./lacks.js";

export interface BootOrder {
  readonly settings: Settings;
  readonly plan: BootPlan;
  readonly lookout: Lookout;
  /** With steps, `--exiton` waits until the last of them is done. */
  readonly stepsFirst: boolean;
  /** For the Linux login. */
  readonly password?: string;
}

/** The target on its way from a reset to a running system, with its watchers, until the context's scope closes. */
export class Boot {
  readonly #failure = newController();
  #sinceReset: Scope | undefined;
  #supervisor: Supervisor | undefined;
  #uboot: UbootShell | undefined;
  #linux: LinuxShell | undefined;
  /** When the latest reset began, if this boot has had one. By the clock that also runs while we are suspended. */
  #resetAt: number | undefined;
  #trusted = false;

  constructor(
    private readonly context: Context,
    readonly hold: Hold,
    readonly order: BootOrder,
  ) {
    hold.servers?.failed.catch(this.fail);
  }

  /** The watchers of the latest reset, if there is a console. */
  get supervisor(): Supervisor | undefined {
    return this.#supervisor;
  }

  /** U-Boot's prompt, between `reset` and `proceed`. */
  get uboot(): UbootShell | undefined {
    return this.#uboot;
  }

  get wasReset(): boolean {
    return this.#resetAt !== undefined;
  }

  /** Runs `work` until it ends or a watcher finds a failure, which then outranks whatever the work gave. */
  async guard<T>(signal: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    try {
      return await linked([signal, this.#failure.signal], work);
    } finally {
      if (!signal.aborted) await this.#supervisor?.settled();
      if (!signal.aborted) this.#failure.signal.throwIfAborted();
    }
  }

  /** Ends the boot with this error, for whoever waits on it now or later. */
  readonly fail = (error: unknown): void => this.#failure.abort(error);

  /** No end condition is pending, so from now on a crash or restart of the kernel ends nothing. */
  trustKernel(): void {
    this.#trusted = true;
    this.#supervisor?.trustKernel();
  }

  /** Resets the target and boots it. `asked` is for a reset that the user wants in spite of `--no-reset`. */
  async start(signal: AbortSignal, asked = false): Promise<void> {
    await this.reset(signal, asked);
    await this.proceed(signal);
  }

  /** Resets the target, and with `--uboot` stops it at the prompt. */
  async reset(outer: AbortSignal, asked = false): Promise<void> {
    // A failure that has shown must not be lost with the old watchers.
    await this.guard(outer, async () => undefined);
    await this.#sinceReset?.close();
    const { settings, plan } = this.order;
    const { session, power, console, bootFrom } = this.hold;
    if (asked && !power?.reset) throw cannot("reset");
    const wanted = asked || (settings.reset !== false && !settings.attach) || settings.qemu !== undefined;
    const reset = wanted ? power?.reset : undefined;
    [this.#uboot, this.#linux, this.#resetAt] = [undefined, undefined, reset && Date.now()];
    await this.guard(outer, async (signal) => {
      if (reset) this.context.events.phase("reset");
      if (plan.source) await bootFrom?.(plan.source, signal);
      if (session) await this.#watch(session);
      if (plan.gdbAdvice) this.context.events.note("notice", plan.gdbAdvice);
      const resetting = reset?.(signal).then(() => console?.connected?.(signal));
      // A reset command may still run when U-Boot counts down.
      const work = [resetting, session && plan.uboot && this.#stopAutoboot(session, signal, resetting)];
      await Promise.all(work);
      if (session) this.#limitSilence(session);
    });
  }

  /** In place of `reset`, for a target that was found running. */
  async adopt(outer: AbortSignal, at: "uboot" | "linux"): Promise<void> {
    const { session } = this.hold;
    if (!session) return;
    await this.#watch(session);
    if (at === "uboot") await this.guard(outer, (signal) => this.#stopAutoboot(session, signal));
    else if (this.order.plan.uboot) this.#arm();
  }

  /** Lets the bootloader load and start the system. */
  async proceed(outer: AbortSignal): Promise<void> {
    const { plan } = this.order;
    const shell = this.#uboot;
    this.#uboot = undefined;
    if (!shell || !plan.uboot) return this.context.events.phase("boot");
    const { loadAndBoot } = await import("./uboot/load.js");
    const onBoot = (): void => {
      this.context.events.phase("boot");
      this.#arm();
      if (plan.uboot?.boot) this.#forbidBootloader(plan.uboot.entry);
    };
    const options = {
      server: plan.qemuTftpRoot ? QEMU_SERVER : this.hold.servers?.addresses,
      onBoot,
      onRefusal: this.fail,
    };
    const { uboot } = plan;
    await this.guard(outer, (signal) => loadAndBoot({ ...this.context, signal }, shell, uboot, options));
  }

  /** The Linux shell of this boot. The first call logs in. */
  async linux(signal: AbortSignal, { awake = false } = {}): Promise<LinuxShell> {
    const { session } = this.hold;
    if (!session) throw noConsole();
    if (this.#linux) return this.#linux;
    const { logIn } = await import("../dialog/linux/shell.js");
    const { settings, password } = this.order;
    // Nothing of ours has started a boot, so the system may have nothing more to say.
    const running = awake || !(this.wasReset || this.order.plan.uboot || this.hold.servers);
    const shell = await logIn(session, { signal, user: settings.login, password, awake: running });
    // QEMU's reset is a new process, whose guest may come from a snapshot or have a clock that runs ahead.
    if (shell.prodded && this.#resetAt !== undefined && settings.qemu === undefined) {
      await (await import("../dialog/linux/fresh-boot.js")).requireFreshBoot(shell, this.#resetAt, signal);
    }
    this.#linux = shell;
    return shell;
  }

  /** Once Linux is started, U-Boot's banner means a crash, unless somebody has typed what may be a reboot. */
  #forbidBootloader({ modules: [kernel] }: Entry): void {
    const watch = this.#supervisor?.kernel;
    if (!watch || !kernel || !(isLinux(kernel.image) || kernel.image.type === "fit")) return;
    watch.pastBootloader = true;
    this.#sinceReset?.defer(
      this.context.events.on(({ type }) => {
        if (type === "input") watch.pastBootloader = false;
      }),
    );
  }

  async #watch(session: Session): Promise<void> {
    const scope = this.context.scope.child();
    this.#sinceReset = scope;
    if (this.wasReset) {
      // Nothing that the target has printed already may match.
      await readWhatWaits();
      session.discard();
    }
    const { position } = session.stream;
    session.stream.show(position);
    const from = this.wasReset ? position : 0;
    this.#supervisor = new Supervisor({ ...this.context, scope }, session, this.order.lookout, from, this.fail);
    if (!this.order.plan.uboot) this.#arm();
  }

  #arm(): void {
    this.#supervisor?.armBoot({ exiton: !this.order.stepsFirst, kernel: !this.#trusted });
  }

  async #stopAutoboot(session: Session, signal: AbortSignal, resetting?: Promise<unknown>): Promise<void> {
    const { reachPrompt } = await import("../dialog/uboot/prompt.js");
    const announced = Promise.resolve(resetting).then(() => this.context.events.phase("bootloader"));
    const approach = { wasReset: this.wasReset, resetting, signal };
    [this.#uboot] = await Promise.all([reachPrompt(this.context, session, this.order.settings, approach), announced]);
  }

  #limitSilence(session: Session): void {
    const idleTimeout = limitOf(this.order.settings.idleTimeout, this.order.settings);
    if (!idleTimeout) return;
    const expired = (): void => this.fail(session.timeoutError("any output from the target", idleTimeout));
    this.#sinceReset?.defer(session.stream.afterSilence(idleTimeout, expired));
  }
}
