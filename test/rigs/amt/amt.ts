import { randomInt } from "node:crypto";
import { createServer, type Socket } from "node:net";
import { createServer as createSecureServer } from "node:tls";
import { Machine } from "../equipment/machine.js";
import { type WebOptions, webDevice } from "../equipment/web-device.js";
import { type FarEnd, listen } from "../equipment/wire.js";
import { until } from "../until.js";
import type { Workspace } from "../workspace.js";
import { Drive } from "./drive.js";
import { management } from "./management.js";
import { Gone, hex, le16, Peer } from "./peer.js";

/** AMT's ports are fixed, so each simulator has one of loopback's millions of addresses to itself. */
export const ownAddress = () => `127.${randomInt(2, 255)}.${randomInt(256)}.${randomInt(1, 255)}`;

/** A PC with Intel AMT, for `admin` with `PASSWORD`. It shares no protocol code with the product. */
export async function amt(ws: Workspace, { manner = "prompt", tls }: WebOptions = {}) {
  const [host, machine, typed] = [ownAddress(), new Machine(), [] as Buffer[]];
  const sim = {
    host,
    machine,
    /** Of the redirection port. */
    manner,
    methods: [1, 2, 3, 4],
    /** The status with which each service answers a start. */
    status: { "SOL ": 0, IDER: 0 },
    /** amtterm numbers no message, and drops what it reads together with a reply or the state of the modem lines. */
    forAmtterm: false,
    logins: [] as number[],
    heard: [] as number[],
    serial: undefined as Peer | undefined,
    drive: undefined as Drive | undefined,
  };

  const serialOverLan = async (peer: Peer) => {
    if ((await peer.header()).type !== 0x20) throw new Error("the serial line was not opened");
    const largest = (await peer.expect(".... 6400 0000 1027 .... 8813 00000000")).readUInt16LE();
    void peer.send(0x21, Buffer.alloc(15));
    if (!sim.forAmtterm) {
      void peer.send(0x29, hex("03 04"));
      void peer.send(0x2b);
    }
    sim.serial = peer;
    for (;;) {
      const { type } = await peer.header();
      sim.heard.push(type);
      if (type === 0x28) {
        const length = (await peer.take(2)).readUInt16LE();
        if (length > largest) throw new Error(`${length} bytes in one message`);
        typed.push(await peer.take(length));
      } else if (type === 0x27) await peer.expect("0000 1b 000000");
      else if (type === 0x22) return void peer.send(0x23);
      else if (type !== 0x2b && type !== 0x25) throw new Error(`SOL message ${type}`);
    }
  };
  const converse = async (peer: Peer) => {
    const service = String((await peer.expect("10 000000 ........")).subarray(4));
    if (!(service in sim.status)) throw new Error(`no service ${service}`);
    const status = (service === "IDER" ? sim.drive : sim.serial) ? 2 : sim.status[service];
    if (status !== 0) return peer.say(Buffer.of(0x11, status, 0, 0));
    void peer.say(hex("11 00 0000 0100 0000 57010000 00"));
    sim.logins.push(await peer.login(sim.methods));
    if (service === "IDER") sim.drive = new Drive(peer);
    try {
      await (service === "IDER" ? sim.drive.serve() : serialOverLan(peer));
    } finally {
      sim[service === "IDER" ? "drive" : "serial"] = undefined;
    }
    await peer.expect("12 000000");
  };
  const accept = (socket: Socket) => {
    const peer = Object.assign(new Peer(socket, () => sim.manner), { numbered: !sim.forAmtterm });
    converse(peer)
      .catch((error) => error instanceof Gone || machine.complaints.push(error.message))
      .finally(() => socket.end());
  };

  const wsman = management(machine, () => Boolean(sim.serial ?? sim.drive));
  const web = await webDevice(ws, wsman.handle, { manner, tls, at: { host, port: tls ? 16993 : 16992 } });
  const redirection = () => (tls ? createSecureServer(tls, accept) : createServer(accept));
  await listen(ws, redirection(), { host, port: tls ? 16995 : 16994 });
  const line = () => until("a Serial-over-LAN session", () => sim.serial);
  const board: FarEnd = {
    async send(data) {
      const [peer, bytes] = [await line(), Buffer.from(data)];
      for (let at = 0; at < bytes.length; at += 40_000) {
        const chunk = bytes.subarray(at, at + 40_000);
        void peer.send(0x2a, Buffer.concat([hex(le16(chunk.length)), chunk]));
      }
    },
    received: () => Buffer.concat(typed),
    hangUp: async () => (await line()).socket.end(),
  };
  /** Opens another redirection port, as a tunnel would, and gives its number. */
  const otherPort = () => listen(ws, redirection(), { host, port: 0 });
  return Object.assign(sim, board, { web, wsman, otherPort, settings: { amt: host, amtTls: Boolean(tls) } });
}
