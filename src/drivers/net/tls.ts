import { isIP } from "node:net";
import type { Duplex } from "node:stream";
import { type ConnectionOptions, connect, type TLSSocket } from "node:tls";
import type { Context } from "../../core/context.js";
import { codeOf, LabError, reasonOf } from "../../core/errors.js";
import { abortable } from "../../core/wait.js";
import { inTime, Outage } from "./answer.js";
import { dial, type Endpoint } from "./dial.js";
import { parseFingerprint } from "./fingerprint.js";

/** For the usual codes that do not speak for themselves. */
const DISTRUST: Readonly<Record<string, string>> = {
  DEPTH_ZERO_SELF_SIGNED_CERT: "it is self-signed",
  SELF_SIGNED_CERT_IN_CHAIN: "its authority is unknown",
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: "its authority is unknown",
  ERR_TLS_CERT_ALTNAME_INVALID: "it is for another name",
};

/** Connects with TLS, and checks the certificate before a byte of ours is sent. `options` is for old firmware. */
export async function dialTls(context: Context, endpoint: Endpoint, options: ConnectionOptions = {}): Promise<Duplex> {
  const { host, name } = endpoint.address;
  const plain = await dial(context, endpoint);
  const servername = isIP(host) ? undefined : host;
  const socket = connect({ ...options, socket: plain, host, servername, rejectUnauthorized: false });
  context.scope.defer(() => socket.destroy());
  const secured = new Promise((resolve, reject) =>
    socket.on("secureConnect", resolve).on("error", (cause) => {
      const [failed, hint] = [`TLS with ${name} failed`, endpoint.hint ?? "does this port speak TLS?"];
      if (codeOf(cause) === "ECONNRESET") return reject(new Outage(`${failed}: it hung up`, true, hint));
      reject(new LabError(`${failed}: ${"reason" in cause ? cause.reason : reasonOf(cause)}`, { hint, cause }));
    }),
  );
  await inTime(context.signal, name, (signal) => abortable(secured, signal));
  checkCertificate(socket, endpoint);
  return socket;
}

function checkCertificate(socket: TLSSocket, { address, settings }: Endpoint): void {
  const shown = socket.getPeerCertificate().fingerprint256;
  const hint = `if it is the right one, accept it with --tls-fingerprint=${shown}`;
  if (settings.tlsFingerprint) {
    if (shown === parseFingerprint(settings.tlsFingerprint)) return;
    throw new LabError(`the certificate of ${address.name} is not the one that --tls-fingerprint names`, { hint });
  }
  if (socket.authorized || settings.tlsInsecure) return;
  const code = String(socket.authorizationError);
  const reason = DISTRUST[code] ?? code.toLowerCase().replaceAll("_", " ");
  throw new LabError(`the certificate of ${address.name} is not trusted (${reason})`, { hint });
}
