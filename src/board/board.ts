import { join } from "node:path";
import type { Context } from "../core/context.js";
import { reasonOf, TimeoutError } from "../core/errors.js";
import type { Scope } from "../core/scope.js";
import { variableOf } from "../core/script.js";
import { newController, onAbort } from "../core/wait.js";
import type { Rule } from "../dialog/interaction/rules.js";
import { fillTftpRoot } from "../drivers/qemu/tftp-root.js";
import type { Request } from "../request/request.js";
import { readPassword } from "../system/read-file.js";
import { temporaryDirectory } from "../system/temporary.js";
import { Boot } from "./boot.js";
import { type BootPlan, needsQemuTftp, planBoot } from "./boot-plan.js";
import { build } from "./build/build.js";
import { BuildCache } from "./build/cache.js";
import { reservePort } from "./gdb/port.js";
import { type Hold, type Services, takeHold } from "./hold.js";
import { planRun, type RunPlan } from "./run-plan.js";
import { copyOptionsOf, openStore } from "./store.js";

/**
 * The one engine, for every way of booting. It takes its target once and boots it any number of times.
 * All that it opens goes with the scope of its context.
 */
export class Board {
  #request: Request;
  #plan: RunPlan;
  #context: Context;
  readonly #cache: BuildCache;
  #rawRules: readonly Rule[] | undefined;
  #tftpRoot: string | undefined;
  #gdbPort: number | undefined;
  #password: string | undefined;
  #held: { readonly hold: Hold; readonly scope: Scope } | undefined;
  #booted: { readonly boot: Boot; readonly scope: Scope } | undefined;

  /** Checks the request, and touches nothing. */
  constructor(
    outer: Context,
    request: Request,
    private readonly services: Services,
  ) {
    this.#request = request;
    this.#plan = planRun(request);
    this.#context = { ...outer, env: { ...request.env, ...this.#plan.equipment.env } };
    this.#cache = new BuildCache(this.#context);
  }

  /** The caller's, with the variables that the configs and the equipment add. */
  get context(): Context {
    return this.#context;
  }

  get request(): Request {
    return this.#request;
  }

  get plan(): RunPlan {
    return this.#plan;
  }

  /** The hold, while the target is ours. */
  get held(): Hold | undefined {
    return this.#held?.hold;
  }

  /** The latest boot, unless it was ended. */
  get booted(): Boot | undefined {
    return this.#booted?.boot;
  }

  /** Goes on with another request for the same target, such as an edited script. */
  use(request: Request): void {
    [this.#plan, this.#request, this.#rawRules] = [planRun(request), request, undefined];
  }

  /** Makes the files and decides how to boot them. The target is not touched. */
  async build(signal: AbortSignal): Promise<BootPlan> {
    const [context, request, plan] = [{ ...this.#context, signal }, this.#request, this.#plan];
    const steps = plan.steps.length > 0 ? await import("./steps.js") : undefined;
    steps?.checkSteps(plan.steps);
    if (request.settings.genOnly !== true) await this.#checkTheRest(context);
    for (const warning of plan.warnings) context.events.note("warning", warning);
    if (request.task === "attach") return { built: { entries: [], files: [], configs: [] } };
    context.events.phase("build");
    const built = await build(context, request, this.#cache);
    if (request.task === "gen-only") return { built };
    steps?.checkSteps(plan.steps, request.buildDir);
    if (needsQemuTftp(request)) this.#tftpRoot ??= join(await temporaryDirectory(context), "tftp");
    if (request.settings.gdb !== undefined) this.#gdbPort ??= await reservePort(context, request.settings.gdb || 0);
    return planBoot(request, plan, built, this.#tftpRoot, this.#gdbPort);
  }

  /** Takes the target, unless it is ours already. One whose console has ended is taken anew. */
  async hold(signal: AbortSignal): Promise<Hold> {
    if (this.#held && !this.#held.hold.session?.stream.ending) return this.#held.hold;
    // With its console gone, `--off-after` may fail. That must not cost the next boot.
    await this.release().catch((error: unknown) => this.#context.events.note("warning", reasonOf(error)));
    this.#context.events.phase("connect");
    const scope = this.#context.scope.child();
    // The drivers keep their signal, so the caller's may end only the wait for the target.
    const life = newController();
    const abort = (reason: unknown): void => life.abort(reason);
    scope.defer(onAbort(this.#context.signal, abort));
    try {
      const context = { ...this.#context, scope, signal: life.signal };
      const hold = await takeHold(context, this.#request, this.services).finally(onAbort(signal, abort));
      this.#held = { hold, scope };
      return hold;
    } catch (error) {
      await scope.close().catch(() => undefined);
      throw error;
    }
  }

  /** Takes the target and copies the files. Gives the boot, which the caller starts. */
  async deploy(plan: BootPlan, signal: AbortSignal): Promise<Boot> {
    await this.endBoot();
    const hold = await this.hold(signal);
    const { events } = this.#context;
    const { settings, jobs } = this.#request;
    // A console command that has failed did not get us the target.
    if (hold.session?.stream.ending?.error ?? hold.session?.stream.ending?.status) throw hold.session?.endingError();
    hold.servers?.offer(plan.built);
    if (hold.store) events.phase("deploy");
    await hold.store?.put(plan.built.files, signal);
    if (plan.qemuTftpRoot) fillTftpRoot(plan.qemuTftpRoot, plan.built.entries[0]?.prefix ?? "", plan.built.files);
    const wvtest = jobs[0] && variableOf(jobs[0].script, "WVTEST_TIMEOUT");
    if (wvtest !== undefined) events.print("stderr", `wvtest: timeout ${wvtest}\n`);

    const scope = (this.#held?.scope ?? this.#context.scope).child();
    const { lookout, steps } = this.#plan;
    const rules = [...lookout.rules, ...(this.#rawRules ?? [])];
    const order = {
      settings,
      plan,
      lookout: { ...lookout, rules },
      stepsFirst: steps.length > 0,
      password: this.#password,
    };
    this.#booted = { boot: new Boot({ ...this.#context, scope }, hold, order), scope };
    return this.#booted.boot;
  }

  /** With the console's last lines, if the target is ours. */
  timeoutError(awaited: string, ms: number): TimeoutError {
    return new TimeoutError({ awaited, ms, tail: this.held?.session?.tail() });
  }

  /** Stops watching the latest boot. The target stays ours, and goes on running. */
  async endBoot(): Promise<void> {
    const booted = this.#booted;
    this.#booted = undefined;
    await booted?.scope.close();
  }

  /** Gives the target up. */
  async release(): Promise<void> {
    const held = this.#held;
    [this.#held, this.#booted] = [undefined, undefined];
    await held?.scope.close();
  }

  /** The checks that read a file or load a module. */
  async #checkTheRest(context: Context): Promise<void> {
    await openStore(context, copyOptionsOf(this.#request));
    const file = this.#request.settings.loginPasswordFile;
    this.#password ??= file ? readPassword(file) : context.env.NOVABOOT_PASSWORD;
    context.events.keepSecret(this.#password ?? "");
    const { dhcpTftp, tftp } = this.#request.settings;
    if (dhcpTftp || tftp) (await import("./netboot.js")).netbootPlanOf(this.#request);
    const lists = this.#plan.rawRules;
    if (lists.length === 0) return;
    const { rawRules } = await import("../dialog/interaction/expect-raw.js");
    this.#rawRules ??= await rawRules(this.#context, lists, this.#request.buildDir);
  }
}
