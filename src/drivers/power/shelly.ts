import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { PowerState, Target } from "../../core/target.js";
import type { Site } from "../driver.js";
import { field, parseJson } from "../net/answer.js";
import { type HttpClient, httpClient, unexpectedAnswer } from "../net/http.js";
import { passwordSource } from "../net/password.js";

/** A Shelly relay. Its outputs count from 0. The first generation has another API and login than the later ones. */
export function open(context: Context, site: Site): Target {
  const { name, path, user = "admin" } = site.address;
  const id = path.slice(1) || "0";
  const options = { passwordSource: passwordSource(site, "SHELLY_PASSWORD") };
  let device: { readonly rpc: boolean; readonly http: HttpClient } | undefined;
  const identify = async (signal: AbortSignal): Promise<NonNullable<typeof device>> => {
    const answer = await httpClient(context, site, options)({ path: "/shelly" }, signal);
    const data = parseJson(answer.body);
    const rpc = Number(field(data, "gen")) >= 2;
    if (!rpc && field(data, "type") === undefined) throw unexpectedAnswer(name, "a Shelly", answer);
    const { password } = site;
    const login = password ? ({ scheme: rpc ? "digest" : "basic", user, password } as const) : undefined;
    return { rpc, http: httpClient(context, site, { ...options, login }) };
  };
  const ask = async (wanted: PowerState | undefined, signal: AbortSignal): Promise<PowerState> => {
    device ??= await identify(signal);
    const { rpc, http } = device;
    const get = async (path: string, key: string): Promise<PowerState> => {
      const answer = await http({ path }, signal);
      const value = field(parseJson(answer.body), key);
      if (typeof value !== "boolean") throw unexpectedAnswer(name, `a Shelly with an output ${id}`, answer);
      return value ? "on" : "off";
    };
    if (!rpc) return get(`/relay/${id}${wanted ? `?turn=${wanted}` : ""}`, "ison");
    if (wanted) await get(`/rpc/Switch.Set?id=${id}&on=${wanted === "on"}`, "was_on");
    return get(`/rpc/Switch.GetStatus?id=${id}`, "output");
  };
  const set = (wanted: PowerState) => async (signal: AbortSignal) => {
    const state = await ask(wanted, signal);
    if (state !== wanted) throw new LabError(`${name} stays ${state}`, { hint: "has a protection tripped?" });
  };
  return { power: { on: set("on"), off: set("off"), state: (signal) => ask(undefined, signal) } };
}
