import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { PowerState, Target } from "../../core/target.js";
import type { Site } from "../driver.js";
import { field, parseJson } from "../net/answer.js";
import { httpClient, unexpectedAnswer } from "../net/http.js";
import { loginRefused, passwordSource } from "../net/password.js";

/** A plug with Tasmota's firmware. Its relays count from 1, and the password goes in the query. */
export function open(context: Context, site: Site): Target {
  const { name, path, user = "admin" } = site.address;
  const relay = path.slice(1) || "1";
  const { password } = site;
  const login = password ? `&user=${encodeURIComponent(user)}&password=${encodeURIComponent(password)}` : "";
  const [sent, source] = [password ? user : undefined, passwordSource(site, "TASMOTA_PASSWORD")];
  const http = httpClient(context, site, { user: sent, passwordSource: source });
  const power = async (argument: string, signal: AbortSignal): Promise<PowerState> => {
    const answer = await http({ path: `/cm?cmnd=Power${path.slice(1)}${argument}${login}` }, signal);
    const data = parseJson(answer.body);
    // Older versions refuse a login with status 200.
    if (/^Need user/.test(String(field(data, "WARNING")))) throw loginRefused(name, sent, source);
    const state = field(data, `POWER${relay}`) ?? (relay === "1" ? field(data, "POWER") : undefined);
    if (state === "ON" || state === "OFF") return state === "ON" ? "on" : "off";
    throw unexpectedAnswer(name, `a Tasmota device with a relay ${relay}`, answer);
  };
  const set = (wanted: PowerState) => async (signal: AbortSignal) => {
    const state = await power(wanted === "on" ? "%20On" : "%20Off", signal);
    if (state !== wanted) throw new LabError(`${name} stays ${state}`, { hint: "is its PowerLock set?" });
  };
  return { power: { on: set("on"), off: set("off"), state: (signal) => power("", signal) } };
}
