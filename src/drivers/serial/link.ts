import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { Feed } from "../../core/feed.js";
import type { Console } from "../../core/target.js";
import type { Busy } from "../../system/lock-queue.js";

/** A serial port while it is open. */
export interface Link extends Required<Pick<Console, "write" | "sendBreak" | "setLine">> {
  /** Settles when the port is gone. */
  readonly lost: Promise<"may-return" | "for-good">;
}

/** One attempt to open a port into the context's scope, with its bytes going to `feed`. Undefined: it is not there. */
export type Connect = (context: Context, feed: Feed) => Promise<Link | Busy | undefined>;

export const isPty = (path: string): boolean => path.startsWith("/dev/pts/");

/** How long a break lasts. */
export const BREAK_MS = 250;

export const noPermission = (path: string, group: string): LabError =>
  new LabError(`no permission to open ${path}`, {
    hint:
      group === "root"
        ? "it belongs to the group root; a udev rule can give it to another"
        : `join the group ${group} (sudo usermod -aG ${group} $USER) and log in again`,
  });

export const notSerial = (path: string): LabError =>
  new LabError(`${path} is not a serial port`, { hint: "for a Unix socket, use --console=unix:PATH" });

export const cannotSignal = (path: string, what: string, reason: string): LabError =>
  new LabError(`cannot ${what === "break" ? "send a break" : `set ${what.toUpperCase()}`} on ${path}: ${reason}`, {
    hint: what === "break" ? undefined : "has the port this line? A pseudo-terminal has none",
  });
