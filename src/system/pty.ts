// node-pty's own spawn() loses the end of a child's output, so it only opens the pair, and we read it ourselves.
import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import type { SocketConstructorOpts } from "node:net";
import { ReadStream } from "node:tty";
import { codeOf, LabError, reasonOf } from "../core/errors.js";
import { type Ending, Feed } from "../core/feed.js";
import type { Scope } from "../core/scope.js";
import { sleep } from "../core/wait.js";
import { loadNative } from "./native.js";

const READ_BYTES = 8192;

interface NativePty {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
}

export interface Terminal {
  /** The child's side. We keep it open, so that the terminal does not hang up before all is read. */
  readonly slave: number;
  readonly path: string;
  readonly feed: Feed;
  write(data: Uint8Array): Promise<void>;
  /** For when no process uses the terminal any more: reads what is left, and ends the feed. */
  finish(ending: Ending): void;
}

export async function openTerminal(scope: Scope, raw: boolean): Promise<Terminal> {
  const { master, slave, path } = await openPair();
  const feed = new Feed();
  // A terminal gives 4 KiB at most, and for each such read a stream would allocate 64 KiB. Here reads share that much.
  let room = Buffer.alloc(0);
  const buffer = (): Buffer => (room = room.length < READ_BYTES ? Buffer.allocUnsafe(8 * READ_BYTES) : room);
  const callback = (length: number): void => {
    const chunk = room.subarray(0, length);
    room = room.subarray(length);
    feed.push(chunk);
  };
  const stream = new ReadStream(master, { onread: { buffer, callback } } as SocketConstructorOpts);
  let open = true;
  const finish = (ending: Ending): void => {
    if (!open) return;
    open = false;
    closeSync(slave);
    if (!stream.destroyed) for (let chunk = readNow(master); chunk; chunk = readNow(master)) feed.push(chunk);
    stream.destroy();
    feed.end(ending);
  };
  scope.defer(() => finish({}));
  feed.drawFrom(stream.on("error", () => undefined).resume());
  if (raw) execFileSync("stty", ["raw", "-echo", "-iexten"], { stdio: [slave, "ignore", "ignore"] });

  // Writes queue up, and wait without spinning while the child does not read.
  let lastWrite = Promise.resolve();
  const writeAll = async (data: Uint8Array): Promise<void> => {
    for (let done = 0, pause = 1; open && !stream.destroyed && done < data.length; ) {
      try {
        done += writeSync(master, data, done);
        pause = 1;
      } catch (error) {
        if (codeOf(error) !== "EAGAIN") return;
        await sleep(pause);
        pause = Math.min(pause * 2, 50);
      }
    }
  };
  return { slave, path, feed, finish, write: (data) => (lastWrite = lastWrite.then(() => writeAll(data))) };
}

async function openPair(): Promise<{ master: number; slave: number; path: string }> {
  const loaded = await loadNative("node-pty", "a pseudo-terminal", () => import("node-pty"));
  const { native } = loaded.default as unknown as { native: NativePty };
  try {
    const { master, slave, pty } = native.open(80, 24);
    // node-pty's own descriptor does not block and would leak into every child.
    const reopened = openSync(pty, constants.O_RDWR | constants.O_NOCTTY);
    closeSync(slave);
    return { master, slave: reopened, path: pty };
  } catch (cause) {
    throw new LabError(`cannot open a pseudo-terminal: ${reasonOf(cause)}`, { hint: "is /dev/pts mounted?", cause });
  }
}

function readNow(fd: number): Buffer | undefined {
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  try {
    const length = readSync(fd, buffer);
    return length > 0 ? buffer.subarray(0, length) : undefined;
  } catch {
    return undefined;
  }
}
