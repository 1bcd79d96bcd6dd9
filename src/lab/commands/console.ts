import { LabError } from "../../core/errors.js";
import type { Source } from "../../core/feed.js";
import { writePaced } from "../../core/pace.js";
import type { Console } from "../../core/target.js";
import { failureOf } from "../../core/verdict.js";
import { abortable, deferred } from "../../core/wait.js";
import { CONNECTED } from "../../protocols/lab.js";
import type { Switching } from "../boards/gear.js";
import { needsOn } from "../boards/power.js";
import type { Channel } from "../channel.js";
import { describeClient } from "../client.js";
import { oneLine } from "../one-line.js";
import { type Call, whileHolding } from "./call.js";

/** Holds the board, and joins the client to its console until either ends. */
export const holdConsole = (call: Call, which: "console" | "default"): Promise<number> =>
  whileHolding(call, "stdout", async (bench, signal) => {
    const { channel } = call;
    if (bench.user) throw new LabError("this connection has the console already");
    let greeted = false;
    const greet = (): void => {
      if (!greeted) channel.say(CONNECTED);
      greeted = true;
      channel.interruptible = false;
    };
    bench.user = {
      data(chunk, source) {
        greet();
        channel.send(chunk, source);
      },
      tell: (text) => channel.tell(text),
    };
    let console: Console | undefined;
    try {
      console = await abortable(bench.console(which), signal);
      greet();
      // A reset that the client asks for from now on comes after this.
      if (needsOn(bench.config, bench.around.power)) {
        bench
          .switch("wake", signal, (_, data) => channel.print("stderr", data))
          .catch((error: unknown) => signal.aborted || channel.tell(oneLine(failureOf(error))));
      }
      passInput(channel, console, bench.config.settings.sendDelay, signal);
      const { status = 0, error } = await abortable(bench.ended, signal);
      if (error) throw error;
      return status;
    } finally {
      bench.user = undefined;
      console?.feed.resume();
    }
  });

/** The end of the client's input ends nothing: it may still want to read. */
function passInput({ input }: Channel, console: Console, delayMs: number | undefined, signal: AbortSignal): void {
  const data = (chunk: Buffer): void => {
    input.pause();
    writePaced(console, chunk, delayMs, signal).then(
      () => input.resume(),
      () => undefined,
    );
  };
  input.listen({ data, end: () => undefined });
}

export const switchPower = (call: Call, action: Switching): Promise<void> =>
  whileHolding(call, "stdout", async (bench, signal) => {
    bench.around.log(`${action} by ${describeClient(call.client)}`);
    await bench.switch(action, signal, (stream, data) => call.channel.print(stream, data));
  });

/** Shows the console until the client leaves. What it types goes nowhere. */
export async function watch({ lab, client, channel }: Call): Promise<void> {
  // Where a holder would pause the console, a watcher misses bytes, which are counted here.
  let missed: number | undefined;
  const gap: Source = {
    pause: () => (missed = 0),
    resume() {
      if (missed) channel.say(`\n[${missed} bytes left out, since this watcher was too slow]`);
      missed = undefined;
    },
  };
  const show = (chunk: Buffer): void => {
    if (missed === undefined) channel.send(chunk, gap);
    else missed += chunk.length;
  };
  channel.input.listen({ data: () => undefined, end: () => undefined });
  const board = lab.board(client.board);
  const leave = board.watch({ show, tell: (text) => channel.tell(text) });
  board.log(`watched by ${describeClient(client)}`);
  channel.tell(`Watching ${client.board}`);
  await abortable(deferred().promise, channel.signal).finally(leave);
}
