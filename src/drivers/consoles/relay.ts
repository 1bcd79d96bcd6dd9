// The HWg-ER02a, or iprelayd in front of one: serial data and relay commands share one telnet-like stream.
import type { Context } from "../../core/context.js";
import { Feed } from "../../core/feed.js";
import type { Console, Target } from "../../core/target.js";
import { plainLine } from "../../core/terminal-codes.js";
import { sleep } from "../../core/wait.js";
import { ARE_YOU_THERE, escapeData, IAC, subnegotiation, TelnetDecoder } from "../../protocols/telnet.js";
import type { Site } from "../driver.js";
import { Replies } from "./replies.js";
import { socketConsole } from "./socket.js";

/** A relay's number in commands, and its bit in the state, which is 0 while it is closed. */
const POWER_BUTTON = { number: 5, bit: 0x20 };
const RESET_BUTTON = { number: 6, bit: 0x40 };
const [CLOSE, OPEN] = [0x20, 0x10];
const SET_OUTPUT = [0x2c, 0x32];
const OUTPUT_STATE = [0x2c, 0x97];
const PRESS_MS = 100;
/** A PC switches off once its button has been held for four seconds. */
const LONG_PRESS_MS = 6000;

const BANNER = /<(?:WEB51 HW[^>]{0,200}|iprelayd: connected|iprelayd: not connected([^>]{0,400}))>/;

export async function open(context: Context, site: Site): Promise<Target> {
  const wire = site.address.host ? await socketConsole(context, site) : await commandWire(context, site);
  const { feed, banners, states } = listen(wire, site.powerOnly);
  await site.queue.turn(context, wire.name, async () => {
    await wire.write(Buffer.of(IAC, ARE_YOU_THERE));
    const { others } = await banners.take("the relay box's banner", context.signal);
    // iprelayd does not announce our turn, so we ask again.
    return others === undefined ? undefined : { holder: `others (${others})`, retryMs: 1000 };
  });
  feed.drawFrom(wire.feed);

  const press = async ({ number, bit }: typeof POWER_BUTTON, ms: number, signal: AbortSignal): Promise<void> => {
    signal.throwIfAborted();
    try {
      await wire.write(subnegotiation(...SET_OUTPUT, CLOSE | number));
      await states.take("the relay to close", signal, (state) => (state & bit) === 0);
      await sleep(ms, signal);
    } finally {
      // However the press ends, the button must not stay down.
      await wire.write(subnegotiation(...SET_OUTPUT, OPEN | number));
    }
    await states.take("the relay to open", signal, (state) => (state & bit) !== 0);
  };
  return {
    console: { name: wire.name, feed, write: (data) => wire.write(escapeData(data)) },
    power: {
      reset: (signal) => press(RESET_BUTTON, PRESS_MS, signal),
      on: (signal) => press(POWER_BUTTON, PRESS_MS, signal),
      off: (signal) => press(POWER_BUTTON, LONG_PRESS_MS, signal),
    },
  };
}

async function commandWire(context: Context, { address, cwd }: Site): Promise<Console> {
  const { feed, write } = await context.host.start(context, address.path, { terminal: "raw", cwd });
  return { name: "the relay command", feed, write };
}

interface Streams {
  readonly feed: Feed;
  /** `others` is set if iprelayd says that we must wait. */
  readonly banners: Replies<{ readonly others?: string }>;
  readonly states: Replies<number>;
}

/** Parts the board's bytes from the box's own. */
function listen(wire: Console, dropData: boolean): Streams {
  const replies = <T>(): Replies<T> =>
    new Replies(wire.name, "check that this reaches a relay box which nobody else is connected to");
  const streams: Streams = { feed: new Feed(), banners: replies(), states: replies() };
  const { feed, banners, states } = streams;
  const decoder = new TelnetDecoder(OUTPUT_STATE);
  /** What came while the banner is awaited. */
  let held: string | undefined = "";
  /** iprelayd ends its banner with a newline, which may come later. */
  let newlineDue = false;
  const pass = (data: Buffer): void => {
    if (!dropData) feed.push(newlineDue && data[0] === 0x0a ? data.subarray(1) : data);
    if (data.length > 0) newlineDue = false;
  };
  const onData = (data: Buffer): void => {
    for (const stream of [banners, states]) stream.overhear(data);
    if (held === undefined) pass(data);
    else held = held.slice(-4096) + data.toString("latin1");
    while (held !== undefined) {
      const match = BANNER.exec(held);
      if (!match) return;
      const [banner, others] = match;
      const [before, rest]: string[] = [held.slice(0, match.index), held.slice(match.index + banner.length)];
      banners.add({ others: others && plainLine(others).replace(/^[-( ]+|\)$/g, "") });
      held = others === undefined ? undefined : rest;
      if (held === undefined) pass(Buffer.from(before ?? "", "latin1"));
      newlineDue = banner.startsWith("<iprelayd");
      if (held === undefined) pass(Buffer.from(rest ?? "", "latin1"));
    }
  };
  wire.feed.listen({
    data(chunk) {
      for (const item of decoder.push(chunk)) {
        if (item.kind === "data") onData(item.data);
        const [option, code, state] = item.kind === "sub" ? item.bytes : [];
        if (option === OUTPUT_STATE[0] && code === OUTPUT_STATE[1] && state !== undefined) states.add(state);
      }
    },
    end(ending) {
      for (const stream of [banners, states, feed]) stream.end(ending);
    },
  });
  return streams;
}
