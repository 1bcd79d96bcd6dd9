import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import ssh2, { type CipherAlgorithm } from "ssh2";
import { formatDuration } from "../../core/duration.js";
import { codeOf, LabError, reasonOf } from "../../core/errors.js";
import { after } from "../../core/wait.js";
import { type Endpoint, formatEndpoint } from "../config/config.js";
import type { Lab } from "../lab.js";
import { serveClient } from "./connection.js";
import { doorman, IDENT } from "./doorman.js";
import { gatherWrites } from "./gather.js";
import { logIn } from "./login.js";

/** Connections from one address that have not logged in yet. */
const STRANGERS_PER_ADDRESS = 64;
/** Unanswered questions after which a connection counts as silent. */
const KEEPALIVES = 3;
/** Node makes 1 ms of a longer one. */
const LONGEST_INTERVAL_MS = 2 ** 31 - 1;
/** Not ChaCha20, OpenSSH's first choice: ssh2 sets it up three times for each packet, which slows every key. */
const CIPHERS: CipherAlgorithm[] = [
  "aes128-gcm@openssh.com",
  "aes256-gcm@openssh.com",
  "aes128-ctr",
  "aes192-ctr",
  "aes256-ctr",
];

/** Why there is no room for one more connection, if there is none. */
function crowding(open: number, most: number, neighbours: number): string | undefined {
  if (open >= most) {
    return `too many connections: the lab takes ${most}; try again later, or have an admin raise limits.connections`;
  }
  if (neighbours < STRANGERS_PER_ADDRESS) return undefined;
  return `too many connections: ${neighbours} from this address have yet to log in; try again, with fewer at once`;
}

/** Takes connections until the lab's scope closes, and gives the address that it got. */
export async function listenSsh(lab: Lab, hostKey: Buffer): Promise<Endpoint> {
  const sockets = new Set<Socket>();
  const strangers = new Map<Socket, string>();
  const turnAway = doorman(lab.context.scope);
  let connections = 0;

  const meet = (socket: Socket): void => {
    const { limits } = lab.config;
    const from = socket.remoteAddress?.replace(/^::ffff:/, "") ?? "?";
    const neighbours = [...strangers.values()].filter((address) => address === from).length;
    const refusal = crowding(sockets.size, limits.connections, neighbours);
    if (refusal) {
      lab.log(`refused a connection from ${from}: ${refusal}`);
      turnAway(socket, refusal);
      return;
    }
    sockets.add(socket);
    strangers.set(socket, from);
    const cancel = after(limits.loginMs, () => {
      lab.log(`dropped a connection from ${from}: no login within ${formatDuration(limits.loginMs)} (limits.login)`);
      socket.destroy();
    });
    const known = (): void => {
      cancel();
      strangers.delete(socket);
    };
    socket.once("close", () => sockets.delete(socket)).once("close", known);
    // A server for each socket ties the two together, and takes the limits that are in force now.
    const keepaliveInterval = Math.min(limits.silenceMs / (KEEPALIVES + 1), LONGEST_INTERVAL_MS);
    const keepalive = { keepaliveInterval, keepaliveCountMax: KEEPALIVES };
    const offer = { hostKeys: [hostKey], ident: IDENT, algorithms: { cipher: CIPHERS } };
    const server = new ssh2.Server({ ...offer, ...keepalive }, (connection) => {
      // ssh2 only says goodbye, and would wait for ever for a silent client to close its side.
      const drop = (): void => {
        socket.uncork();
        socket.destroy();
      };
      connection.on("error", drop).on("end", drop);
      logIn(lab, connection, from, (identity) => {
        known();
        serveClient(lab, connection, socket, { ...identity, id: ++connections, from, since: new Date() });
      });
    });
    gatherWrites(socket);
    server.injectSocket(socket);
  };

  const server = createServer({ noDelay: true }, meet);
  lab.context.scope.defer(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const { listen } = lab.config;
  try {
    await once(server.listen(listen.port, listen.address), "listening");
  } catch (cause) {
    const hint = codeOf(cause) === "EADDRINUSE" ? "does a lab server run already?" : "change `listen` in the config";
    throw new LabError(`cannot listen on ${formatEndpoint(listen)}: ${reasonOf(cause)}`, { hint, cause });
  }
  server.on("error", (error) => lab.log(`cannot take a connection: ${reasonOf(error)}`));
  return server.address() as AddressInfo;
}
