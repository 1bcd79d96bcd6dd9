import { connect } from "node:net";
import { resolve } from "node:path";
import type { Duplex } from "node:stream";
import type { Context } from "../../core/context.js";
import { codeOf, reasonOf } from "../../core/errors.js";
import { abortable } from "../../core/wait.js";
import type { Site } from "../driver.js";
import { cannotConnect, inTime } from "./answer.js";

/** Where to connect: a host and port, or with no host the path of a Unix socket. */
export interface Endpoint extends Pick<Site, "address" | "cwd" | "settings"> {
  /** What to check if the port is closed or gives no proper answer. */
  readonly hint?: string;
}

const KEEPALIVE_MS = 10_000;
/** How long each address of a name gets. Node's own 250 ms are too few for a lab behind a VPN. */
const ATTEMPT_MS = 3000;
const LONGEST_SOCKET_PATH = 107;

/** Connects, from the `--via` host if there is one. The connection goes with the scope. */
export function dial(context: Context, endpoint: Endpoint): Promise<Duplex> {
  const { address, cwd, settings } = endpoint;
  return inTime(context.signal, address.name, async (signal) => {
    if (settings.via) return (await import("../via/dial.js")).dialVia({ ...context, signal }, address);
    const { host, port, name } = address;
    const path = resolve(cwd ?? "/", address.path);
    if (!host && Buffer.byteLength(path) > LONGEST_SOCKET_PATH) {
      throw cannotConnect(
        name,
        `a socket's full path has at most ${LONGEST_SOCKET_PATH} bytes`,
        "give it a shorter one",
      );
    }
    // Keep-alive notices a terminal server that lost power while the board was silent.
    const tcp = { host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEPALIVE_MS };
    const socket = host ? connect({ ...tcp, autoSelectFamilyAttemptTimeout: ATTEMPT_MS }) : connect({ path });
    context.scope.defer(() => socket.destroy());
    const opened = new Promise<Duplex>((resolve, reject) =>
      socket.on("connect", () => resolve(socket)).on("error", (error) => reject(notReached(endpoint, error))),
    );
    return abortable(opened, signal);
  });
}

function notReached({ address: { name, host }, hint }: Endpoint, error: Error): Error {
  if (!host) return cannotConnect(name, reasonOf(error), "check the path, and that the socket's program is running");
  if (!["ENOTFOUND", "EAI_AGAIN"].includes(codeOf(error) ?? "")) return cannotConnect(name, reasonOf(error), hint);
  return cannotConnect(name, `found no address for ${host}`, "check the name, or give an IP address");
}
