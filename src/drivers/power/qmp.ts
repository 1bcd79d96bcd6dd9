import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { Target } from "../../core/target.js";
import { plainLine } from "../../core/terminal-codes.js";
import { Replies } from "../consoles/replies.js";
import type { Site } from "../driver.js";
import { field, parseJson } from "../net/answer.js";
import { dial } from "../net/dial.js";

type Execute = (command: string) => Promise<unknown>;

const LONGEST_LINE = 64 * 1024;

/** A QEMU that stands in for a board. "Off" is a stopped machine, and "on" starts it from its reset. */
export function open(context: Context, site: Site): Target {
  // QEMU serves one client at a time, so we stay no longer than each action takes.
  const session =
    <T>(work: (execute: Execute) => Promise<T>) =>
    (signal: AbortSignal): Promise<T> =>
      context.scope.within(async (scope) => work(await connect({ ...context, scope, signal }, site)));
  const running = async (execute: Execute): Promise<boolean> =>
    field(await execute("query-status"), "running") === true;
  const restart = async (execute: Execute): Promise<void> => {
    await execute("system_reset");
    await execute("cont");
  };
  return {
    power: {
      reset: session(restart),
      on: session(async (execute) => ((await running(execute)) ? undefined : restart(execute))),
      off: session(async (execute) => void (await execute("stop"))),
      state: session(async (execute) => ((await running(execute)) ? "on" : "off")),
    },
  };
}

async function connect(context: Context, site: Site): Promise<Execute> {
  const { name } = site.address;
  const socket = await dial(context, site);
  const messages = new Replies<unknown>(name, "check that this is QEMU's -qmp socket, and that no other client has it");
  let partial = "";
  socket.on("close", () => messages.end({}));
  socket.on("data", (chunk: Buffer) => {
    const lines = (partial + chunk).split("\n");
    partial = (lines.pop() ?? "").slice(0, LONGEST_LINE);
    for (const line of lines) messages.add(parseJson(line));
  });
  const next = (awaited: string, fits: (message: unknown) => boolean): Promise<unknown> =>
    messages.take(awaited, context.signal, fits);
  const execute: Execute = async (command) => {
    socket.write(`${JSON.stringify({ execute: command })}\n`);
    // The reset itself happens after the command has returned, and its event may come before or after the answer.
    let answer: unknown;
    for (let pending = command === "system_reset"; answer === undefined || pending; ) {
      const message = await next(`the answer to ${command}`, (one) => one !== undefined);
      const reason = field(message, "error", "desc");
      if (reason !== undefined) throw new LabError(`${name} refused ${command}: ${plainLine(String(reason))}`);
      if (field(message, "event") === "RESET") pending = false;
      answer ??= field(message, "return");
    }
    return answer;
  };
  await next("the QMP greeting", (message) => field(message, "QMP") !== undefined);
  await execute("qmp_capabilities");
  return execute;
}
