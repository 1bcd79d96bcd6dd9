import { dirname, resolve } from "node:path";
import type { Context } from "../../core/context.js";
import { BuildError, NovabootError, reasonOf, UsageError } from "../../core/errors.js";
import type { UbootLine } from "../../core/script.js";
import { decodeFile } from "../../core/text.js";
import type { CommandLine } from "../../dialog/uboot/command-line.js";
import { linesOf, requireSuccess } from "../../dialog/uboot/shell.js";
import { complaintIn, named } from "../../dialog/uboot/texts.js";
import { makeDirectories, writeWhole } from "../../system/temporary.js";
import type { UbootPlan } from "./plan.js";

/** The lines that U-Boot gets for one of the user's commands. `serverAddress` is that of a network we have set up. */
export async function expandCommand(
  context: Context,
  { settings, job, entry }: UbootPlan,
  { command, fromShell, place }: UbootLine,
  serverAddress?: string,
): Promise<string[]> {
  const values: Record<string, string> = { NB_PREFIX: entry.prefix.replace(/(?<!\/)\/+$/, "") };
  const learnAddress = async (text: string): Promise<void> => {
    if (/\$\{?NB_MYIP\b/.test(text)) values.NB_MYIP ??= serverAddress ?? (await addressOf(context, settings.netif));
  };
  let text = command;
  await learnAddress(text);
  if (fromShell) {
    const env = { ...values, SRCDIR: job.script.directory };
    const { status, stdout } = await context.host.run(context, command, { cwd: job.buildDir, env, stdout: "capture" });
    if (status !== 0) throw new BuildError(`the command ${named(command)} failed with status ${status}`, { place });
    text = decodeFile(stdout);
    await learnAddress(text);
  }
  const variable = /\$(?:(NB_MYIP|NB_PREFIX)\b|\{(NB_MYIP|NB_PREFIX)\})/g;
  return linesOf(text.replace(variable, (_, bare?: string, braced?: string) => values[bare ?? braced ?? ""] ?? ""));
}

/** Sends `--uboot-init` and the `uboot` lines. Unless they are `checked`, their status is the user's business. */
export async function runUserCommands(
  context: Context,
  line: CommandLine,
  plan: UbootPlan,
  serverAddress?: string,
): Promise<void> {
  for (const command of plan.commands) {
    try {
      const lines = await expandCommand(context, plan, command, serverAddress);
      let output = "";
      for (const [i, text] of lines.entries()) {
        const deadline = line.deadline(text, context.signal, command.timeoutMs);
        const answer = await line.exchange(text, deadline, { continued: i < lines.length - 1 });
        if (/^Unknown command/m.test(answer)) context.events.note("warning", `U-Boot: ${complaintIn(answer)}`);
        output += answer;
      }
      if (command.checked && lines.length > 0) await requireSuccess(line, lines.join("\n"), output, context.signal);
      if (command.outputFile) save(context, resolve(plan.job.buildDir, command.outputFile), output);
    } catch (error) {
      throw error instanceof NovabootError ? error.add({ place: command.place }) : error;
    }
  }
}

function save({ events }: Context, path: string, output: string): void {
  try {
    makeDirectories(dirname(path));
    writeWhole(path, output);
  } catch (cause) {
    throw new BuildError(`cannot write ${path}: ${reasonOf(cause)}`, { cause });
  }
  events.emit({ type: "file", path });
}

/** The IPv4 address of the interface; with none named, that of eth0 or of the only one that has an address. */
async function addressOf(context: Context, netif: string | undefined): Promise<string> {
  // Node's own list leaves out an interface with no link, as it is while U-Boot has not started its card.
  const options = { stdout: "capture", announce: false, package: "iproute2" } as const;
  const { stdout } = await context.host.run(context, ["ip", "-o", "-4", "address", "show"], options);
  const all = [...stdout.toString().matchAll(/^\d+: (\S+) +inet ([\d.]+)/gm)].map(([, name, address]) => ({
    name,
    address,
  }));
  const names = [...new Set(all.map(({ name }) => name))];
  const outer = names.filter((name) => name !== "lo");
  const wanted = netif ?? (outer.length === 1 ? outer[0] : "eth0");
  const address = all.find(({ name }) => name === wanted)?.address;
  if (address) return address;
  throw new UsageError(`$NB_MYIP has no value: the interface ${wanted} is missing or has no IPv4 address`, {
    hint: `name one with --netif (these have an address: ${names.join(", ") || "none"})`,
  });
}
