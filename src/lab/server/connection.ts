import type { Socket } from "node:net";
import type { Connection, ServerChannel, Session } from "ssh2";
import { LabError } from "../../core/errors.js";
import { deferred, linked, newController, onAbort } from "../../core/wait.js";
import { Channel } from "../channel.js";
import { type Client, describeClient } from "../client.js";
import { runCommand } from "../commands/table.js";
import type { Lab } from "../lab.js";

const MOST_CHANNELS = 10;
/** More than the windows of an honest client's channels allow. */
const MOST_UNSENT = 32 * 1024 * 1024;
const CHECK_MS = 1000;

/** Runs a client's commands. ssh2 refuses whatever has no listener here: forwarding, X11, agents and subsystems. */
export function serveClient(lab: Lab, connection: Connection, socket: Socket, client: Client): void {
  const gone = newController();
  let channels = 0;
  const drop = (why: string): void => {
    if (!socket.destroyed) lab.log(`${client.board}: dropped ${describeClient(client)}: ${why}`);
    socket.destroy();
  };
  const check = (): void => {
    if (socket.writableLength > MOST_UNSENT) drop("it does not read");
    if (!lab.mayStay(client)) drop("it has lost its access");
  };
  const timer = setInterval(check, CHECK_MS);
  const forget = lab.onReload(check);
  connection.prependListener("error", (error) => {
    if ("level" in error && error.level === "client-timeout") drop("it has gone silent");
  });
  socket.once("close", () => {
    clearInterval(timer);
    forget();
    gone.abort(new LabError("the connection has closed"));
  });
  connection.on("session", (accept, reject) => {
    // A refused channel carries no reason, and ssh would quietly log in anew and queue behind itself.
    if (channels >= 2 * MOST_CHANNELS) return reject();
    const run = ++channels > MOST_CHANNELS ? refuseCommand : runCommand;
    const session = accept().once("close", () => channels--);
    void serveSession(lab, client, session, gone.signal, run);
  });
}

const refuseCommand: typeof runCommand = async ({ channel }) => {
  channel.tell(`this connection runs ${MOST_CHANNELS} commands already (end one of them first)`);
  return 1;
};

function serveSession(
  lab: Lab,
  client: Client,
  session: Session,
  gone: AbortSignal,
  run: typeof runCommand,
): Promise<void> {
  const serve = async (signal: AbortSignal, abort: (reason: unknown) => void): Promise<void> => {
    const asked = deferred<{ stream: ServerChannel; line: string } | undefined>();
    let terminal = false;
    const begin = (stream: ServerChannel | undefined, line: string): void => stream && asked.resolve({ stream, line });
    session.once("close", () => abort(new LabError("the channel has closed")));
    session.on("pty", (accept) => {
      terminal = true;
      accept?.();
    });
    session.on("shell", (accept) => begin(accept(), ""));
    session.on("exec", (accept, _, { command }) => begin(accept(), command));
    onAbort(signal, () => asked.resolve(undefined));
    const request = await asked.promise;
    if (!request) return;
    const channel = new Channel(request.stream, terminal, signal, abort);
    channel.finish(await run({ lab, client, channel }, request.line));
  };
  return linked([gone, lab.context.signal], serve).catch(() => undefined);
}
