import { resolve } from "node:path";
import { type Command, Option } from "commander";
import type { Verdict } from "../../core/verdict.js";
import { HOOKS, type Hook, type Setup } from "../../suite/hooks/setup.js";
import { realKeyboard } from "../keyboard.js";
import type { Program } from "../program.js";

interface HooksOptions extends Pick<Setup, "target" | "flash"> {
  readonly boardType?: string;
  readonly hook?: Hook;
  readonly caller?: string;
  readonly keepFor?: string;
}

export function declare(command: Command): void {
  command
    .description("Write the hooks with which U-Boot's test/py runs on a target.")
    .argument("<dir>", "where to write them; add it to PATH and PYTHONPATH")
    .argument("[script]", "a boot script whose copy files the network tests fetch")
    .option("-t, --target <name>", "the target of a config")
    .option("--flash <script>", "a boot script for the flash hook to run")
    .option("--board-type <type>", "what test/py gets with --bd (default: the target's name)")
    // The written hooks call this command again, with these.
    .addOption(new Option("--hook <name>").choices(HOOKS).hideHelp())
    .addOption(new Option("--caller <pid>").hideHelp())
    .addOption(new Option("--keep-for <pid>").hideHelp());
}

export async function execute({ context }: Program, command: Command): Promise<Verdict | undefined> {
  const { target, flash, boardType, hook, caller = process.ppid, keepFor } = command.opts<HooksOptions>();
  const [directory = "", script] = command.args;
  const program = [process.execPath, process.argv[1] ?? "", "uboot-hooks"] as const;
  const setup = { program, cwd: process.cwd(), directory: resolve(directory), target, script, flash };
  if (hook) {
    const { callHook } = await import("../../suite/hooks/call.js");
    return callHook(context, setup, { hook, caller: Number(caller) }, realKeyboard().read);
  }
  if (keepFor) await (await import("../../suite/hooks/keeper.js")).keep(context, setup, Number(keepFor));
  else await (await import("../../suite/hooks/write.js")).writeHooks(context, setup, boardType);
  return undefined;
}
