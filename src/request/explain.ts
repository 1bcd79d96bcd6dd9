import type { Events } from "../core/events.js";
import { quote } from "../core/shell.js";
import type { Assignment } from "../options/assignment.js";

/** Masks the passwords that stand in options, from now on. */
export function keepSecrets(events: Events, assignments: readonly Assignment[]): void {
  for (const { value } of assignments.filter(({ option }) =>
    ["amt", "power", "console", "lava"].includes(option.name),
  )) {
    const text = String(value).replace(/^\w+:\/\//, "");
    const login = text.slice(0, Math.max(0, text.lastIndexOf("@")));
    if (login.includes(":")) events.keepSecret(login.slice(login.indexOf(":") + 1));
    for (const [, password = ""] of text.matchAll(/[?&]password=([^&]*)/gi)) events.keepSecret(password);
  }
}

/** Tells, for `--verbose`, the options in force and where each came from. */
export function explain(events: Events, merged: readonly Assignment[]): void {
  for (const { option, value, origin } of merged) {
    const text = typeof value === "number" && option.type === "duration" ? `${value / 1000}s` : String(value);
    // Masked first, since quoting may change how a password is spelled.
    const rest = typeof value === "boolean" || value === "" ? "" : `=${quote(events.mask(text))}`;
    events.note("debug", `Option --${value === false ? "no-" : ""}${option.name}${rest} from ${origin}`);
  }
}
