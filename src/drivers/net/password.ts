import { LabError } from "../../core/errors.js";
import type { Site } from "../driver.js";

/** Where a password must be put to outrank the one in use. `variable` is the driver's own. */
export function passwordSource({ address, settings }: Site, variable: string): string {
  if (address.password) return "the address";
  return settings.powerPasswordFile ? `the first line of ${settings.powerPasswordFile}` : variable;
}

/** With no user, none was sent. */
export const loginRefused = (name: string, user: string | undefined, source: string): LabError =>
  user === undefined
    ? new LabError(`${name} asks for a password`, { hint: `put it in ${source}` })
    : new LabError(`${name} refused the password of ${user}`, {
        hint: `check the password in ${source}; for another user, write USER@ before the host`,
      });
