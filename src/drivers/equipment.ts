import { resolve } from "node:path";
import type { Context } from "../core/context.js";
import { UsageError } from "../core/errors.js";
import type { Environment } from "../core/host.js";
import type { Target } from "../core/target.js";
import { hasRawBytes } from "../core/text.js";
import { Queue } from "../system/lock-queue.js";
import { readPassword } from "../system/read-file.js";
import { type Choice, chooseConsole, choosePower, lockAddress, passwordInSight } from "./choice.js";
import type { Ability, EquipmentSettings, Site } from "./driver.js";
import { parseFingerprint } from "./net/fingerprint.js";
import { commandPower } from "./power/commands.js";
import { withCycle, withTracking } from "./power/compose.js";
import { parseLine } from "./serial/stty.js";

/** What `openEquipment` will give. */
export interface Equipment {
  /** The console's name, if there is one. */
  readonly console?: string;
  /** The name of the `--power` driver, if there is one. */
  readonly power?: string;
  readonly can: Readonly<Record<Ability, boolean>>;
  /** The address by which the target is locked. */
  readonly lock?: string;
  /** The path of the serial port, if that is the console. */
  readonly serial?: string;
  /** To add to the environment of all children of the run. */
  readonly env: Environment;
  /** The outside programs that it needs. Their Debian packages have the same names. */
  readonly programs: readonly string[];
}

/**
 * Checks the settings and tells what they give, touching nothing. With `env`, a missing password is an error too.
 * `cwd` is where a relative path to the port starts, for children that run elsewhere.
 */
export function describeEquipment(settings: EquipmentSettings, env?: Environment, cwd?: string): Equipment {
  const [console, power] = [chooseConsole(settings), choosePower(settings)];
  const chosen = [console, power].flatMap((choice) => choice ?? []);
  parseLine(settings);
  if (settings.tlsFingerprint) parseFingerprint(settings.tlsFingerprint);
  if (env) for (const choice of chosen) passwordInSight(choice, settings, env);
  if (power?.driver.lines && !console?.driver.lines) {
    throw new UsageError(`--power=${power.address.name} needs a console that has this line`, {
      hint: "use it with --serial or --console=rfc2217://HOST:PORT",
    });
  }
  if (settings.resetSend && !console && settings.ssh === undefined && settings.qemu === undefined) {
    throw new UsageError("--reset-send needs a console", { hint: "name one, for example with --serial" });
  }
  const has = (ability: Ability, command: string | undefined): boolean =>
    Boolean(command) || chosen.some(({ driver }) => driver.can?.includes(ability));
  const [on, off] = [has("on", settings.onCmd), has("off", settings.offCmd)];
  const reset = has("reset", settings.resetCmd || settings.resetSend) || (on && off);
  const serial = console?.option === "--serial" ? console.address.path : undefined;
  const locked = console ?? power;
  return {
    console: console?.address.name,
    power: power?.address.name,
    can: { on, off, reset, state: has("state", settings.powerStateCmd) },
    lock: locked && lockAddress(locked, undefined),
    serial,
    env: serial === undefined ? {} : { NB_SERIAL: cwd && !settings.via ? resolve(cwd, serial) : serial },
    programs: [...new Set(chosen.flatMap(({ driver }) => driver.program ?? []))],
  };
}

/**
 * Takes the lock, and opens console and power; all of it goes with the context's scope. The power options apply
 * to `base` too, a target that the caller has opened. Asking for the state alone takes no lock.
 */
export async function openEquipment(
  context: Context,
  settings: EquipmentSettings,
  directories: { readonly cwd: string; readonly buildDir: string },
  base: Target = {},
): Promise<Target> {
  const { can, env } = describeEquipment(settings, context.env, directories.cwd);
  const [console, power] = [chooseConsole(settings), choosePower(settings)];
  const { cwd, buildDir } = settings.via ? { cwd: undefined, buildDir: undefined } : directories;
  const switching = Boolean(settings.on || settings.off);
  const asking = Boolean(settings.powerState) && !switching;
  const queue = new Queue(settings.queue === "" ? Infinity : settings.queue);
  const board = { mayBeOff: switching || (can.reset && settings.reset !== false && !settings.attach) };
  const common = { settings, cwd, queue, powerOnly: switching || asking, mayBeOff: () => board.mayBeOff };
  const siteOf = (choice: Choice): Site => {
    const file = choice.driver.password && settings.powerPasswordFile;
    const password =
      passwordInSight(choice, settings, context.env) ??
      (file ? readPassword(resolve(directories.cwd, file)) : undefined);
    if (password && (hasRawBytes(password) || password.includes("\0"))) {
      const hint = "save the file that holds it as UTF-8";
      throw new UsageError(`the password for ${choice.address.name} is not UTF-8 text`, { hint });
    }
    if (password) context.events.keepSecret(password);
    return { ...common, address: choice.address, password };
  };
  const [consoleSite, powerSite] = [console && siteOf(console), power && siteOf(power)];

  const locked = console ?? power;
  if (locked && !asking) await lock(context, locked, common);
  const parts = [base];
  if (console && consoleSite && (!asking || console.driver.can?.includes("state"))) {
    parts.push(await (await console.driver.load()).open(context, consoleSite));
  }
  const line = parts.at(-1)?.console ?? base.console;
  if (power && powerSite) parts.push(await (await power.driver.load()).open(context, { ...powerSite, console: line }));
  parts.push({ power: commandPower(context, settings, { cwd: buildDir, env, console: line }) });

  const merged = withCycle(Object.assign({}, ...parts.map((part) => part.power)), settings.powerDelay);
  const target: Target = Object.assign({}, ...parts);
  return { ...target, power: Object.keys(merged).length > 0 ? withTracking(merged, board) : undefined };
}

async function lock(context: Context, choice: Choice, site: Pick<Site, "cwd" | "queue" | "settings">): Promise<void> {
  const address = lockAddress(choice, site.cwd);
  if (address === undefined) return;
  const take = site.settings.via
    ? (await import("./via/lock.js")).takeLockVia
    : (await import("../system/lock.js")).takeLock;
  await site.queue.turn(context, choice.address.name, () => take(context, address));
}
