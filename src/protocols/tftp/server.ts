import { createSocket, type RemoteInfo, type Socket } from "node:dgram";
import { once } from "node:events";
import { codeOf, LabError, reasonOf } from "../../core/errors.js";
import type { Scope } from "../../core/scope.js";
import { meaningsOf } from "./names.js";
import { ERROR, errorPacket, negotiate, parseRequest, type ReadRequest, type Refusal } from "./packets.js";
import { NOT_FOUND, openSource, type Source, type TftpFile } from "./source.js";
import { type Outcome, Transfer } from "./transfer.js";
import { senderFor } from "./wire.js";

/** `name` is the client's text: pass it through `printable` before showing it. */
export type TftpEvent<F = TftpFile> = { readonly client: string; readonly name: string } & (
  | { readonly kind: "refused"; readonly reason: string; readonly file?: F }
  | ({ readonly file: F; readonly size: number } & (
      | { readonly kind: "start" }
      | { readonly kind: "progress"; readonly bytes: number }
      | (Outcome & { readonly ms: number })
    ))
);

export interface TftpOptions<F extends TftpFile> {
  /** Gives the file that a client may read under this name, which is in the form of `plainName`. */
  resolve(name: string, client: string): F | undefined | Promise<F | undefined>;
  onEvent?(event: TftpEvent<F>): void;
  /** The address to answer from, if the socket is bound to none. */
  readonly address?: string;
}

/** A transfer, or a request that is about to become one. */
interface Slot {
  transfer?: Transfer;
}

const MOST_TRANSFERS = 256;
const BUSY: Refusal = { code: ERROR.other, reason: `Already ${MOST_TRANSFERS} transfers at once: try again later` };

/** Opens a TFTP server's port. The `cause` of the error is the system's. */
export async function listenUdp(scope: Scope, address: string, port: number): Promise<Socket> {
  const socket = createSocket(address.includes(":") ? "udp6" : "udp4");
  scope.defer(() => void socket.close());
  try {
    await once(socket.bind(port, address), "listening");
    return socket;
  } catch (cause) {
    const hints: Record<string, string> = {
      EADDRINUSE: "stop the TFTP server that runs there, or choose another port",
      EADDRNOTAVAIL: "--tftp-address takes one of this machine's own addresses",
    };
    const hint = hints[codeOf(cause) ?? ""];
    throw new LabError(`cannot serve TFTP on ${address}:${port}: ${reasonOf(cause)}`, { hint, cause });
  }
}

/** Answers read requests on a bound socket until the scope closes. */
export function serveTftp<F extends TftpFile>(scope: Scope, socket: Socket, options: TftpOptions<F>): void {
  const { address: bound, family } = socket.address();
  const slots = new Map<string, Slot>();
  let open = true;
  const tell = (event: TftpEvent<F>): void => void (open && options.onEvent?.(event));
  const refuse = (to: RemoteInfo, refusal: Refusal): void =>
    void (open && socket.send(errorPacket(refusal), to.port, to.address, () => undefined));

  /** At the limit, a client that has never answered gives way, so that a flood of requests locks nobody out. */
  const hasRoom = (): boolean => {
    if (slots.size < MOST_TRANSFERS) return true;
    const idle = [...slots.values()].find(({ transfer }) => transfer && !transfer.heard);
    idle?.transfer?.refuse(BUSY);
    return idle !== undefined;
  };

  const find = async ({ name: asked, netascii }: ReadRequest, client: string): Promise<Found<F>> => {
    for (const name of meaningsOf(asked)) {
      const file = await options.resolve(name, client);
      if (file) return { name, file, source: openSource(file, netascii) };
    }
    return { name: asked, source: NOT_FOUND };
  };

  const answer = async (request: ReadRequest, peer: RemoteInfo, slot: Slot, free: () => void): Promise<void> => {
    const client = peer.address;
    const { name, file, source } = await find(request, client);
    if ("code" in source) {
      free();
      refuse(peer, source);
      return tell({ kind: "refused", client, name, file, reason: source.reason });
    }
    const line = createSocket(family === "IPv6" ? "udp6" : "udp4");
    const release = (): void => {
      free();
      source.close();
      line.close();
    };
    await connect(line, options.address ?? bound, peer).catch((error: unknown) => {
      release();
      throw error;
    });
    if (!open || !file) return release();
    const about = { client, name, file, size: source.size };
    const began = performance.now();
    const transfer = new Transfer(source, negotiate(request.options, source.size), senderFor(line), {
      progress: (bytes) => tell({ ...about, kind: "progress", bytes }),
      end(outcome) {
        release();
        tell({ ...about, ...outcome, ms: performance.now() - began });
      },
    });
    slot.transfer = transfer;
    line.on("message", (packet) => transfer.receive(packet));
    line.on("error", (error) => codeOf(error) === "ECONNREFUSED" && transfer.abandon("the client has gone"));
    tell({ ...about, kind: "start" });
    transfer.start();
  };

  const admit = (request: ReadRequest, peer: RemoteInfo, key: string): void => {
    const earlier = slots.get(key);
    // A repeated request is a doubled packet, unless the first one's client has fallen silent: then it has restarted.
    if (!open || (earlier && !earlier.transfer?.stalled)) return;
    earlier?.transfer?.stop("the client has started again");
    const turnAway = (refusal: Refusal, reason = refusal.reason): void => {
      refuse(peer, refusal);
      tell({ kind: "refused", client: peer.address, name: request.name, reason });
    };
    if (!hasRoom()) {
      turnAway(BUSY);
      return;
    }
    const slot: Slot = {};
    const free = (): void => void slots.delete(key);
    slots.set(key, slot);
    answer(request, peer, slot, free).catch((error: unknown) => {
      free();
      turnAway({ code: ERROR.other, reason: `Server failure (${codeOf(error) ?? "see its log"})` }, reasonOf(error));
    });
  };

  socket.on("error", () => undefined);
  socket.on("message", (packet, peer) => {
    const request = peer.port === 0 ? undefined : parseRequest(packet);
    if (request && "code" in request) refuse(peer, request);
    // After a size probe the next request may come from the same port: the probe's end must be read first.
    else if (request) setImmediate(admit, request, peer, `${peer.address} ${peer.port} ${packet.toString("latin1")}`);
  });
  scope.defer(() => {
    open = false;
    for (const { transfer } of [...slots.values()]) transfer?.stop("the server has stopped");
  });
}

interface Found<F> {
  readonly name: string;
  readonly file?: F;
  readonly source: Source | Refusal;
}

/** Gives a transfer its own port, on which the kernel lets in that client alone. */
async function connect(line: Socket, address: string, peer: RemoteInfo): Promise<void> {
  await once(line.bind(0, address), "listening");
  line.connect(peer.port, peer.address);
  await once(line, "connect");
}
