import type { Context } from "../core/context.js";
import { LabError, NovabootError, TargetError } from "../core/errors.js";
import type { Host } from "../core/host.js";
import type { Console, Target } from "../core/target.js";
import { withDeadline } from "../core/wait.js";
import type { Servers } from "../deploy/netboot/servers.js";
import { openEquipment } from "../drivers/equipment.js";
import { openQemu } from "../drivers/qemu/driver.js";
import type { LabBoard } from "../drivers/ssh/client.js";
import { Session } from "../expect/session.js";
import type { Settings } from "../options/settings.js";
import type { Request } from "../request/request.js";
import { switchesOffAfter } from "./lacks.js";
import type { LabLogins } from "./logins.js";
import { copyOptionsOf, openStore } from "./store.js";

/** No signal ends the switching of `--off-after`, so this must. */
const OFF_MS = 60_000;
const offIsLate = (): Error => new LabError(`no success within ${OFF_MS / 1000} s`);

const switchOffAfter = (off: (signal: AbortSignal) => Promise<void>): Promise<void> =>
  withDeadline(undefined, OFF_MS, offIsLate, off).catch((cause: unknown) => {
    if (!(cause instanceof NovabootError)) throw cause;
    const { message, hint, tail } = cause;
    throw new LabError(`the target may still be on, since --off-after failed: ${message}`, { hint, tail, cause });
  });

/** A target that is ours: nobody else gets it until the scope in which it was taken closes. */
export interface Hold extends Target {
  readonly session?: Session;
  /** Where the target's own commands run: this machine, or the one of `--via`. */
  readonly host: Host;
  readonly servers?: Servers;
}

/** What a board shares with its caller. */
export interface Services {
  readonly logins: LabLogins;
  /** Whether stdout is a terminal, on which a copy shows its progress. */
  readonly progress?: boolean;
}

/** Takes the lock, opens console and power, and waits until a shared console says that it is our turn. */
export async function takeHold(context: Context, request: Request, { logins, progress }: Services): Promise<Hold> {
  const { settings } = request;
  const via = settings.via ? await (await import("../system/ssh-host.js")).sshHost(context, settings.via) : undefined;
  const lab = settings.ssh ? await openLab(context, logins, settings.ssh, settings.queue) : undefined;
  const base = lab ?? (settings.qemu === undefined ? {} : openQemu(context));
  const host = via ?? context.host;
  const target = await openEquipment({ ...context, host }, settings, request, base);
  const session = target.console && (await openSession(context, target.console, settings, lab?.connected));
  const { off } = target.power ?? {};
  if (switchesOffAfter(request) && off) context.scope.defer(() => switchOffAfter(off));
  const remote = lab
    ? { host: lab.upload.destination, rsh: lab.upload.rsh }
    : via && { host: via.rsyncHost, rsh: via.rsh };
  const serves = request.jobs.length > 0 && (settings.dhcpTftp || settings.tftp);
  const servers = serves ? await (await import("./netboot.js")).startNetboot(context, request) : undefined;
  return {
    ...target,
    session,
    host,
    servers,
    store: await openStore(context, copyOptionsOf(request, remote, progress)),
  };
}

async function openLab(
  context: Context,
  logins: LabLogins,
  destination: string,
  queue: Settings["queue"],
): Promise<LabBoard> {
  const { openLabBoard } = await import("../drivers/ssh/client.js");
  return openLabBoard(context, await logins.to(context, destination), queue === "" ? undefined : queue);
}

async function openSession(
  context: Context,
  console: Console,
  settings: Settings,
  greeting?: string,
): Promise<Session> {
  const silent = settings.remoteExpectSilent;
  const text = silent || settings.remoteExpect || greeting;
  const hideUntilText = (session: Session): void => {
    if (!silent) return;
    session.stream.show(Number.POSITIVE_INFINITY);
    const stop = session.watch([silent], ({ end }) => {
      session.stream.show(end);
      stop();
    });
  };
  const session = new Session(console, context.events, { sendDelayMs: settings.sendDelay, prepare: hideUntilText });
  if (!text) return session;
  const wait = {
    signal: context.signal,
    timeoutMs: settings.remoteExpectTimeout,
    awaited: `'${text}' from the console`,
  };
  await session.expect([text], wait).catch((error: unknown) => {
    // The target has not been tried yet, so it is not to blame.
    throw error instanceof TargetError ? new LabError(error.message, { tail: error.tail }) : error;
  });
  return session;
}
