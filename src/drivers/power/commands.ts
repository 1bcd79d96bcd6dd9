import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { CommandOptions } from "../../core/host.js";
import { writePaced } from "../../core/pace.js";
import type { Console, Power, PowerState } from "../../core/target.js";
import { encode } from "../../core/text.js";
import { abortable } from "../../core/wait.js";
import type { EquipmentSettings } from "../driver.js";

/** What `--on-cmd`, `--off-cmd`, `--power-state-cmd`, `--reset-cmd` and `--reset-send` give. */
export function commandPower(
  context: Context,
  settings: EquipmentSettings,
  { cwd, env, console }: Pick<CommandOptions, "cwd" | "env"> & { readonly console?: Console },
): Power {
  const { onCmd, offCmd, powerStateCmd, resetCmd, resetSend } = settings;
  const run = async (option: string, command: string, signal: AbortSignal): Promise<void> => {
    const { status } = await context.host.run({ ...context, signal }, command, { cwd, env });
    if (status !== 0) throw new LabError(`${option} failed with status ${status}: ${command}`);
  };
  const state = async (command: string, signal: AbortSignal): Promise<PowerState> => {
    const { status } = await context.host.run({ ...context, signal }, command, { cwd, env, stdout: "capture" });
    if (status === 0 || status === 1) return status === 0 ? "on" : "off";
    throw new LabError(`--power-state-cmd failed with status ${status}: ${command}`, {
      hint: "it must exit with 0 for on and with 1 for off",
    });
  };
  const reset = async (signal: AbortSignal): Promise<void> => {
    if (resetCmd) await run("--reset-cmd", resetCmd, signal);
    if (!resetSend || !console) return;
    const data = encode(resetSend.replaceAll("\\n", "\n"));
    context.events.emit({ type: "input", data });
    await abortable(writePaced(console, data, settings.sendDelay, signal), signal);
  };
  return {
    ...(onCmd && { on: (signal) => run("--on-cmd", onCmd, signal) }),
    ...(offCmd && { off: (signal) => run("--off-cmd", offCmd, signal) }),
    ...(powerStateCmd && { state: (signal) => state(powerStateCmd, signal) }),
    ...((resetCmd || (resetSend && console)) && { reset }),
  };
}
