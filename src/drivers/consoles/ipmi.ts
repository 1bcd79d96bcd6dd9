import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { Process } from "../../core/host.js";
import type { Console, Target } from "../../core/target.js";
import { lastLines } from "../../core/text.js";
import { abortable, neverAborted } from "../../core/wait.js";
import type { Site } from "../driver.js";
import { inTime } from "../net/answer.js";
import { IPMI_WAIT, Ipmitool } from "../net/ipmitool.js";
import { afterGreeting } from "./greeting.js";

const OPERATIONAL = /\[SOL Session operational[^\n]*\n/;

/** Serial-over-LAN through ipmitool. */
export async function open(context: Context, site: Site): Promise<Target> {
  if (site.powerOnly) return {};
  const { name } = site.address;
  const tool = new Ipmitool(context, site);
  // This settles the cipher suite, and has better words for a refused login than the session has.
  await tool.run(["chassis", "power", "status"], context.signal);
  let console: Console | undefined;
  await site.queue.turn(context, name, async () => {
    const scope = context.scope.child();
    const options = { ...tool.options, terminal: "raw" } as const;
    const program = await context.host.start({ ...context, scope }, tool.command("sol", "activate"), options);
    const { feed, greeting } = afterGreeting(program.feed, OPERATIONAL, ({ status }) => ({
      error: new LabError(`lost the connection to ${name}: ipmitool ended with status ${status}`),
    }));
    const { groups, said } = await inTime(context.signal, name, (signal) => abortable(greeting, signal), IPMI_WAIT);
    if (groups) {
      // A killed ipmitool would leave the BMC's one session taken.
      scope.defer(async () => {
        const alive = !feed.ending;
        feed.end();
        if (alive) await tool.run(["sol", "deactivate"], neverAborted()).catch(() => undefined);
      });
      console = { name, feed, ...typist(program) };
      return undefined;
    }
    await scope.close();
    if (!/already active/.test(said)) {
      const hint = "enable Serial-over-LAN in the BMC, for this user too";
      throw new LabError(`${name} opens no serial console`, { hint, tail: lastLines(said) });
    }
    const hint = 'add --queue to wait for it; if nobody uses it, end it with ipmitool\'s "sol deactivate"';
    return { holder: "another Serial-over-LAN session", hint, retryMs: 2000 };
  });
  return { console };
}

/** At the start of a line ipmitool takes `~` for its escape: `~~` is the character, and `~B` a break. */
function typist(program: Process): Pick<Console, "write" | "sendBreak"> {
  let last = "\n";
  return {
    write(data) {
      const text = last + Buffer.from(data).toString("latin1");
      last = text.slice(-1);
      return program.write(Buffer.from(text.replace(/[\r\n]~/g, "$&~").slice(1), "latin1"));
    },
    sendBreak() {
      const keys = /[\r\n]/.test(last) ? "~B" : "\r~B";
      last = "\r";
      return program.write(Buffer.from(keys));
    },
  };
}
