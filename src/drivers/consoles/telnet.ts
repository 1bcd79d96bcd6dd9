import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import { Feed } from "../../core/feed.js";
import type { Console, Target } from "../../core/target.js";
import { sleep } from "../../core/wait.js";
import { BREAK, IAC, subnegotiation } from "../../protocols/telnet.js";
import { COM_PORT, TelnetClient, type TelnetPeer } from "../../protocols/telnet-client.js";
import type { Site } from "../driver.js";
import { BREAK_MS } from "../serial/link.js";
import { parseLine } from "../serial/stty.js";
import { Replies } from "./replies.js";
import { socketConsole } from "./socket.js";

const SET = { baud: 1, dataBits: 2, parity: 3, stopBits: 4, control: 5 };
const CONTROL = { noFlow: 1, rtscts: 3, breakOn: 5, breakOff: 6, dtr: 8, rts: 11 };
const PARITY = { none: 1, odd: 2, even: 3 };
/** A server confirms a request with its code plus this. */
const CONFIRMED = 100;

type Reply = { readonly accepted: boolean } | { readonly baud: number };

/** `telnet://`, and `rfc2217://`, which also controls the port. */
export async function open(context: Context, site: Site): Promise<Target> {
  if (site.powerOnly) return {};
  const wire = await socketConsole(context, site);
  const comPort = site.address.scheme === "rfc2217";
  const feed = new Feed();
  const replies = new Replies<Reply>(
    wire.name,
    "is the port free? If the server has no RFC 2217, use telnet:// or tcp://",
  );
  const peer: TelnetPeer = {
    send: (bytes) => void wire.write(bytes),
    data(bytes) {
      replies.overhear(bytes);
      feed.push(bytes);
    },
    sub([option, code, ...value]) {
      if (option !== COM_PORT || code !== SET.baud + CONFIRMED) return;
      replies.add({ baud: value.reduce((sum, byte) => sum * 256 + byte, 0) });
    },
    comPort: (accepted) => replies.add({ accepted }),
  };
  const client = new TelnetClient(peer, comPort);
  wire.feed.listen({
    data: (chunk) => client.receive(chunk),
    end(ending) {
      replies.end(ending);
      // Only a terminal server has port control, so this is no emulator that has come to its end.
      feed.end(comPort && !ending.error ? { error: new LabError(`${wire.name} has closed the connection`) } : ending);
    },
  });
  const control = comPort
    ? await controlPort(context, site, wire, replies)
    : { sendBreak: () => wire.write(Buffer.of(IAC, BREAK)) };
  // Only now, so that a board that talks a lot cannot hold back the server's replies.
  feed.drawFrom(wire.feed);
  return { console: { name: wire.name, feed, write: (data) => wire.write(client.encode(data)), ...control } };
}

async function controlPort(
  { signal }: Context,
  { settings }: Site,
  wire: Console,
  replies: Replies<Reply>,
): Promise<Pick<Console, "sendBreak" | "setLine">> {
  const set = (code: number, ...value: number[]): Promise<void> => wire.write(subnegotiation(COM_PORT, code, ...value));
  const answer = await replies.take("it to accept RFC 2217", signal, (reply) => "accepted" in reply);
  if ("accepted" in answer && !answer.accepted) {
    throw new LabError(`${wire.name} refuses RFC 2217`, { hint: "switch it on in the server, or use telnet://" });
  }
  if (settings.baud !== undefined || settings.stty) {
    const { baud, dataBits, parity, stopBits, rtscts } = parseLine(settings);
    await set(SET.dataBits, dataBits);
    await set(SET.parity, PARITY[parity]);
    await set(SET.stopBits, stopBits);
    await set(SET.control, rtscts ? CONTROL.rtscts : CONTROL.noFlow);
    await set(SET.baud, ...[24, 16, 8, 0].map((shift) => (baud >>> shift) & 0xff));
    const reply = await replies.take("it to confirm the speed", signal, (reply) => "baud" in reply);
    if ("baud" in reply && reply.baud !== baud) throw new LabError(`${wire.name} runs at ${reply.baud}, not ${baud}`);
  }
  // These are not awaited: ser2net confirms none of them on a port that has no modem lines.
  return {
    setLine: (line, raised) => set(SET.control, CONTROL[line] + (raised ? 0 : 1)),
    async sendBreak() {
      await set(SET.control, CONTROL.breakOn);
      await sleep(BREAK_MS);
      await set(SET.control, CONTROL.breakOff);
    },
  };
}
