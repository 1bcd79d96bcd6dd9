import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { PowerState, Target } from "../../core/target.js";
import { plainLine } from "../../core/terminal-codes.js";
import type { Site } from "../driver.js";
import { field, parseJson } from "../net/answer.js";
import { type HttpAnswer, type HttpRequest, httpClient, unexpectedAnswer } from "../net/http.js";
import { passwordSource } from "../net/password.js";

const SYSTEMS = "/redfish/v1/Systems";
/** In the order in which we like them. */
const RESET_TYPES = { on: ["On", "ForceOn"], off: ["ForceOff"], reset: ["ForceRestart", "PowerCycle"] } as const;

interface System {
  readonly path: string;
  readonly data: unknown;
  readonly state: PowerState;
  readonly etag: unknown;
}

/** A BMC by DMTF's Redfish, over HTTPS unless the scheme is `redfish+http`. */
export function open(context: Context, site: Site): Target {
  const { name, scheme, user = "admin", path: given } = site.address;
  const login = { scheme: "basic", user, password: site.password ?? "" } as const;
  const tls = scheme === "redfish" ? {} : undefined;
  const endpoint = { ...site, hint: "check the address; redfish:// is for HTTPS, and redfish+http:// for plain HTTP" };
  const http = httpClient(context, endpoint, { login, tls, passwordSource: passwordSource(site, "REDFISH_PASSWORD") });
  let path = systemPath(given);
  const call = async (what: string, request: HttpRequest, signal: AbortSignal): Promise<HttpAnswer> => {
    const type = request.body ? { "Content-Type": "application/json" } : undefined;
    const headers = { Accept: "application/json", "OData-Version": "4.0", ...type, ...request.headers };
    const answer = await http({ ...request, headers }, signal);
    if (answer.status >= 200 && answer.status < 300) return answer;
    const error = field(parseJson(answer.body), "error");
    const reason = field(error, "@Message.ExtendedInfo", 0, "Message") ?? field(error, "message");
    if (answer.status === 404 && request.path === systemPath(given)) {
      throw new LabError(`${name} has no system ${path}`, { hint: "leave it out of the URL to have it looked for" });
    }
    if (typeof reason !== "string") throw unexpectedAnswer(name, "a Redfish service", answer);
    throw new LabError(`${name} refused to ${what} (HTTP ${answer.status}): ${plainLine(reason)}`);
  };

  const system = async (signal: AbortSignal): Promise<System> => {
    path ||= onlySystem(name, await call("list its systems", { path: SYSTEMS }, signal));
    const answer = await call(`show ${path}`, { path }, signal);
    const data = parseJson(answer.body);
    const state = field(data, "PowerState");
    if (typeof state !== "string") throw unexpectedAnswer(name, "a Redfish service", answer);
    const etag = answer.headers.etag ?? field(data, "@odata.etag");
    return { path, data, etag, state: state.endsWith("Off") ? "off" : "on" };
  };

  const change = async (wanted: keyof typeof RESET_TYPES, signal: AbortSignal): Promise<void> => {
    const { path, data, state } = await system(signal);
    // Many refuse to enter the state that they are in, and to restart a machine that is off.
    if (state === wanted) return;
    const types = RESET_TYPES[state === "off" ? "on" : wanted];
    const action = field(data, "Actions", "#ComputerSystem.Reset");
    const allowed = field(action, "ResetType@Redfish.AllowableValues");
    const type = types.find((one) => Array.isArray(allowed) && allowed.includes(one)) ?? types[0];
    const target = pathOf(field(action, "target")) ?? `${path}/Actions/ComputerSystem.Reset`;
    await call(`do ${type}`, { method: "POST", path: target, body: JSON.stringify({ ResetType: type }) }, signal);
  };

  return {
    power: {
      on: (signal) => change("on", signal),
      off: (signal) => change("off", signal),
      reset: (signal) => change("reset", signal),
      state: async (signal) => (await system(signal)).state,
    },
    async bootFrom({ kind }, signal) {
      if (kind !== "pxe") return;
      const { path, etag } = await system(signal);
      const body = JSON.stringify({ Boot: { BootSourceOverrideTarget: "Pxe", BootSourceOverrideEnabled: "Once" } });
      const headers = typeof etag === "string" && /^[ -~]+$/.test(etag) ? { "If-Match": etag } : undefined;
      await call("boot from the network", { method: "PATCH", path, headers, body }, signal);
    },
  };
}

/** Empty if the URL names no system, as the address of the service or of its list does not. */
function systemPath(given: string): string {
  if (`${SYSTEMS}/`.startsWith(`${given}/`)) return "";
  return given.startsWith("/redfish/") ? given : SYSTEMS + given;
}

/** Only the path of a link counts, so that the password never goes to another host. */
const pathOf = (link: unknown): string | undefined =>
  typeof link === "string" && URL.canParse(link, "http://bmc") ? new URL(link, "http://bmc").pathname : undefined;

function onlySystem(name: string, answer: HttpAnswer): string {
  const members = field(parseJson(answer.body), "Members");
  const paths = Array.isArray(members) ? members.flatMap((member) => pathOf(field(member, "@odata.id")) ?? []) : [];
  if (paths[0] === undefined) throw unexpectedAnswer(name, "a Redfish service", answer);
  if (paths.length === 1) return paths[0];
  throw new LabError(`${name} has ${paths.length} systems`, { hint: `add one to the URL: ${paths.join(", ")}` });
}
