import { LabError } from "../../core/errors.js";
import { withDeadline } from "../../core/wait.js";
import { ANSWER_MS } from "../driver.js";

/** A failure of the network or a server that may go away by itself. */
export class Outage extends LabError {
  /** `refused`: it is certain that the other side is not working on the request. */
  constructor(
    message: string,
    readonly refused: boolean,
    hint?: string,
  ) {
    super(message, { hint });
  }
}

/** An answer past our limit. Asking for less may help. */
export class TooLarge extends LabError {}

export const cannotConnect = (name: string, reason: string, hint = "check the address, and that it is up"): Outage =>
  new Outage(`cannot connect to ${name}: ${reason}`, true, hint);

/** Bounds a wait for equipment. Its silence is a fault of the lab, not a timeout of the target. */
export const inTime = <T>(
  signal: AbortSignal,
  what: string,
  work: (signal: AbortSignal) => Promise<T>,
  { ms = ANSWER_MS, hint = "check its address and its network" }: { readonly ms?: number; readonly hint?: string } = {},
): Promise<T> =>
  withDeadline(signal, ms, () => new Outage(`no answer from ${what} within ${ms / 1000} s`, false, hint), work);

/** A field of parsed JSON of unknown shape. */
export const field = (value: unknown, ...path: (string | number)[]): unknown =>
  path.reduce<unknown>(
    (inner, key) => (typeof inner === "object" && inner ? Reflect.get(inner, key) : undefined),
    value,
  );

/** Undefined for text that is no JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
