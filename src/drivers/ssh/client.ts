import type { Context } from "../../core/context.js";
import { formatDuration } from "../../core/duration.js";
import { LabError } from "../../core/errors.js";
import { Feed } from "../../core/feed.js";
import { byLines, LastWords } from "../../core/output.js";
import type { Console, Power, Target } from "../../core/target.js";
import { lastLines } from "../../core/text.js";
import { after } from "../../core/wait.js";
import { CONNECTED, OCCUPIED, SERVER_PREFIX } from "../../protocols/lab.js";
import { SSH, SSH_FAILED, type SshConnection } from "../../system/ssh-connection.js";

/** A board behind a lab server. It is ours only once `connected` has come on its console. */
export interface LabBoard extends Target {
  readonly console: Console;
  readonly power: Power;
  readonly connected: string;
  /** Where rsync copies to, and how it gets there. Old servers take few flags and no other path. */
  readonly upload: { readonly destination: string; readonly rsh: readonly string[] };
}

/** Joins the board's queue. The console, the upload and the power share the connection, by which the server knows us. */
export async function openLabBoard(context: Context, server: SshConnection, queueMs?: number): Promise<LabBoard> {
  await server.open(context.signal);
  const console = await openConsole(context, server, queueMs);
  const switchBy = (command: string) => async (signal: AbortSignal) => {
    // The command would queue behind the next holder.
    const lost = console.feed.ending?.error;
    if (lost) throw new LabError(`${command} was not sent, since the board is no longer ours: ${lost.message}`);
    await order({ ...context, signal }, server, command);
  };
  return {
    console,
    power: { reset: switchBy("reset"), on: switchBy("on"), off: switchBy("off") },
    connected: CONNECTED,
    upload: { destination: server.rsyncHost, rsh: server.rsh },
  };
}

async function openConsole(context: Context, server: SshConnection, queueMs: number | undefined): Promise<Console> {
  const name = server.destination.text;
  const words = new LastWords((line) => context.events.note("notice", `${name}: ${line}`));
  context.scope.defer(words.flush);
  const onStderr = byLines((line) => words.add(line.replace(SERVER_PREFIX, "")));
  context.events.emit({ type: "command", line: `console (on ${name})` });
  const ssh = await context.host.start(context, server.command("console", { terminal: true }), { ...SSH, onStderr });
  const feed = new Feed();
  feed.drawFrom(ssh.feed);
  const watchQueue = queueLimit(context, queueMs, () =>
    feed.end({ error: new LabError(`${name} is still busy after ${formatDuration(queueMs ?? 0)}`) }),
  );
  ssh.feed.listen({
    data(chunk) {
      feed.push(chunk);
      watchQueue(chunk);
    },
    end({ status }) {
      if (status === 0) return feed.end({ status });
      const said = words.take();
      const message = `the console of ${name} ended with status ${status}${said && `: ${said}`}`;
      const error = status === SSH_FAILED ? server.lost(said) : new LabError(message, { programStatus: status });
      feed.end({ status, error });
    },
  });
  return { name, feed, write: ssh.write };
}

/** Makes a reader of the console that calls `expired` if the server has kept us in its queue for `ms`. */
function queueLimit({ scope }: Context, ms: number | undefined, expired: () => void): (chunk: Buffer) => void {
  let waiting = ms !== undefined;
  let cancel: (() => void) | undefined;
  scope.defer(() => cancel?.());
  const read = byLines((line) => {
    if (waiting && line.includes(OCCUPIED)) cancel ??= after(ms, expired);
    if (!line.includes(CONNECTED)) return;
    waiting = false;
    cancel?.();
  });
  return (chunk) => waiting && read(chunk);
}

async function order(context: Context, server: SshConnection, command: string): Promise<void> {
  const name = server.destination.text;
  context.events.emit({ type: "command", line: `${command} (on ${name})` });
  // On a terminal, as old servers expect; it also makes them end the command if we leave.
  const ssh = server.command(command, { terminal: true });
  const { status, stderr } = await context.host.run(context, ssh, { ...SSH, stderr: "capture" });
  if (status === SSH_FAILED) throw server.lost(stderr);
  if (status !== 0) {
    throw new LabError(`${command} failed on ${name} with status ${status}`, { tail: lastLines(stderr) });
  }
  if (stderr !== "") context.events.print("stderr", stderr);
}
