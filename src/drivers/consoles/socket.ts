import type { Context } from "../../core/context.js";
import { LabError, NovabootError, reasonOf } from "../../core/errors.js";
import { Feed } from "../../core/feed.js";
import type { Console, Target } from "../../core/target.js";
import { after, deferred } from "../../core/wait.js";
import { busyError } from "../../system/lock-queue.js";
import type { Site } from "../driver.js";
import { dial } from "../net/dial.js";

/** How long the other side gets to close in its turn. */
const LINGER_MS = 300;

/** ser2net's last words to a second client. They follow at most its telnet options. */
const IN_USE = /Port(?:'s device)? already in use\r\n$/;
const LONGEST_REFUSAL = 256;
const OTHER_CLIENT = { holder: "another client of the server", hint: "try again when it has left" };

/** The bytes of a TCP or Unix socket as they are. */
export async function socketConsole(context: Context, site: Site, connect = dial): Promise<Console> {
  const { name } = site.address;
  const socket = await connect(context, site);
  const feed = new Feed();
  const closed = deferred();
  feed.follow(socket);
  let said = "";
  socket.on("data", (chunk: Buffer) => {
    if (said.length < LONGEST_REFUSAL) said += chunk.toString("latin1");
  });
  const end = (error?: Error): void => {
    const refused = said.length < LONGEST_REFUSAL && IN_USE.test(said);
    feed.end({ error: refused ? busyError(name, OTHER_CLIENT) : error });
  };
  socket.on("end", () => end()).on("close", closed.resolve);
  socket.on("error", (cause) => {
    const lost = new LabError(`lost the connection to ${name}: ${reasonOf(cause)}`, { cause });
    end(cause instanceof NovabootError ? cause : lost);
  });
  // Closing with unread input would reset the connection, and the other side could lose our last command.
  context.scope.defer(async () => {
    feed.end();
    socket.end().resume();
    await closed.promise.finally(after(LINGER_MS, closed.resolve));
  });
  const write = (data: Uint8Array): Promise<void> =>
    new Promise((resolve) => (socket.writable ? socket.write(data, () => resolve()) : resolve()));
  return { name, feed, write };
}

/** Switching needs only the lock, and a board that is off may have no console to connect to. */
export const open = async (context: Context, site: Site): Promise<Target> =>
  site.powerOnly ? {} : { console: await socketConsole(context, site) };
