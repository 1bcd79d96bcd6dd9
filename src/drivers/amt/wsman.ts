import { randomUUID } from "node:crypto";
import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import { plainLine } from "../../core/terminal-codes.js";
import { envelope, type Found, find, type Operation } from "../../protocols/amt/soap.js";
import { httpClient, unexpectedAnswer } from "../net/http.js";
import type { AmtEndpoint } from "./endpoint.js";

/** What the return values of CIM's methods mean. */
const REFUSALS: Readonly<Record<string, string>> = {
  1: "not supported",
  2: "not ready",
  4: "failed",
  5: "bad parameter",
};

/** A WS-Management client. In its calls, `what` follows "refused to". */
export interface Wsman {
  /** Gives the element of the answer that has the name `wanted`. */
  ask(what: string, operation: Operation, wanted: string, signal: AbortSignal): Promise<Found>;
  /** Calls a method, and gives its refusal, if any. */
  attempt(what: string, operation: Operation, signal: AbortSignal): Promise<LabError | undefined>;
}

export function wsmanClient(context: Context, endpoint: AmtEndpoint): Wsman {
  const { user, password, passwordSource, tls } = endpoint;
  const { name } = endpoint.address;
  const login = { scheme: "digest", user, password } as const;
  const http = httpClient(context, endpoint, { tls, login, passwordSource });
  const headers = { "Content-Type": "application/soap+xml; charset=UTF-8" };
  const ask: Wsman["ask"] = async (what, operation, wanted, signal) => {
    const body = envelope(operation, randomUUID());
    const answer = await http({ method: "POST", path: "/wsman", headers, body }, signal);
    const found = answer.status === 200 && find(answer.body, wanted);
    if (found) return found;
    const fault = find(answer.body, "Reason");
    if (!fault) throw unexpectedAnswer(name, "Intel AMT", answer);
    throw new LabError(`${name} refused to ${what}: ${plainLine(fault.text)}`);
  };
  return {
    ask,
    async attempt(what, operation, signal) {
      const { text } = await ask(what, operation, "ReturnValue", signal);
      if (text === "0") return undefined;
      const meaning = Object.hasOwn(REFUSALS, text) ? `: ${REFUSALS[text]}` : "";
      return new LabError(`${name} refused to ${what} (return value ${plainLine(text)}${meaning})`);
    },
  };
}
