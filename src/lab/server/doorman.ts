import type { Socket } from "node:net";
import type { Scope } from "../../core/scope.js";
import { after } from "../../core/wait.js";

export const IDENT = "novaboot-lab";
const [DISCONNECT, TOO_MANY_CONNECTIONS] = [1, 12];
/** A socket that is closed before its client has spoken is reset, and the client then reads no reason. */
const LINGER_MS = 10_000;
const MOST_LINGERING = 64;

/** The server's first line and a disconnect packet, which needs no key exchange (RFC 4253, 6 and 11.1). */
function farewell(reason: string): Buffer {
  const text = Buffer.from(reason);
  const payloadSize = 13 + text.length;
  const padding = 4 + ((8 - ((9 + payloadSize) % 8)) % 8);
  const packet = Buffer.alloc(5 + payloadSize + padding);
  packet.writeUInt32BE(packet.length - 4, 0);
  packet.set([padding, DISCONNECT], 4);
  packet.writeUInt32BE(TOO_MANY_CONNECTIONS, 6);
  packet.writeUInt32BE(text.length, 10);
  packet.set(text, 14);
  return Buffer.concat([Buffer.from(`SSH-2.0-${IDENT}\r\n`), packet]);
}

/** Makes the function that turns away a connection for which there is no room, with a reason that ssh shows. */
export function doorman(scope: Scope): (socket: Socket, reason: string) => void {
  const lingering = new Set<Socket>();
  scope.defer(() => {
    for (const socket of lingering) socket.destroy();
  });
  return (socket, reason) => {
    if (lingering.size >= MOST_LINGERING) return void socket.destroy();
    lingering.add(socket);
    socket.once("close", () => lingering.delete(socket));
    socket.once(
      "close",
      after(LINGER_MS, () => socket.destroy()),
    );
    socket.on("error", () => undefined).resume();
    socket.end(farewell(reason));
  };
}
