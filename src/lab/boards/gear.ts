import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { Console, Target } from "../../core/target.js";
import type { EquipmentSettings } from "../../drivers/driver.js";
import { openEquipment } from "../../drivers/equipment.js";
import type { BoardConfig } from "../config/config.js";

/** `wake` is `on` for a board that can be switched on, and else nothing. */
export type Switching = "reset" | "on" | "off" | "wake";

/** A board's console and power, each opened when it is first needed. */
export interface Gear {
  /** `default` is for a login with no command. */
  console(which: "console" | "default"): Promise<Console>;
  switch(action: Switching, signal: AbortSignal): Promise<void>;
}

/** The board that console and power options describe. `found` is told of its console, if that comes with the power. */
export function optionGear(context: Context, board: BoardConfig, found: (console: Console) => void): Gear {
  const { settings, directory, name } = board;
  const openWith = async (more: EquipmentSettings): Promise<Target> => {
    const scope = context.scope.child();
    try {
      return await openEquipment(
        { ...context, scope },
        { ...settings, ...more },
        { cwd: directory, buildDir: directory },
      );
    } catch (error) {
      await scope.close();
      throw error;
    }
  };
  let opening: Promise<Target> | undefined;
  let openingPower: Promise<Target> | undefined;
  const open = (): Promise<Target> => (opening ??= openWith({}));
  // A failure ends with the command, which is the admin's business and may hold a password.
  const unquoted = (error: unknown): never => {
    if (!(error instanceof LabError)) throw error;
    for (const command of [settings.resetCmd, settings.onCmd, settings.offCmd]) {
      if (command && error.message.endsWith(`: ${command}`))
        error.message = error.message.slice(0, -command.length - 2);
    }
    throw error;
  };
  return {
    async console() {
      const { console } = await open();
      if (!console) throw new LabError(`${name} has no console`);
      return console;
    },
    async switch(action, signal) {
      const { console, power } = await open().catch((error: unknown) => {
        if (signal.aborted || (action !== "on" && action !== "off")) throw error;
        // A board that is off may have no console to connect to, and `--on` and `--off` need none.
        openingPower ??= openWith({ [action]: true });
        return openingPower;
      });
      if (console) found(console);
      const method = power?.[action === "wake" ? "on" : action];
      signal.throwIfAborted();
      if (method) await method(signal).catch(unquoted);
      else if (action !== "wake") throw new LabError(`${name} has no ${action} command`);
    },
  };
}
