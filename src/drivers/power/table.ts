import { IPMI } from "../consoles/table.js";
import type { Driver } from "../driver.js";

const ALL = ["on", "off", "reset", "state"] as const;

const REDFISH = {
  syntax: "redfish://[USER@]HOST[:PORT][/SYSTEM]",
  form: "host",
  path: /^\//,
  can: ALL,
  password: { variable: "REDFISH_PASSWORD", required: true },
} as const;

/** `first` is the number of the first relay. To Tasmota, 0 means all of them. */
const plug = (scheme: string, variable: string, first: 0 | 1): Omit<Driver, "load"> => ({
  syntax: `${scheme}://[USER@]HOST[:PORT][/RELAY], where the first relay is ${first}`,
  form: "host",
  port: 80,
  path: new RegExp(`^/(?:${first}|[1-9]\\d?)$`),
  can: ["on", "off", "state"],
  password: { variable, required: false },
});

const line = (scheme: string): Omit<Driver, "load"> => ({
  syntax: `${scheme}:[?pulse=DURATION&idle=low]`,
  form: "none",
  query: { pulse: /^\d{1,6}(?:\.\d+)?(?:ms|s)?$/, idle: /^(?:low|high)$/ },
  can: ["reset"],
  lines: true,
});

// biome-ignore format: one driver a line
export const POWER_SCHEMES: Readonly<Record<string, Driver>> = {
  ipmi: { ...IPMI, can: ALL, load: () => import("./ipmi.js") },
  redfish: { ...REDFISH, port: 443, load: () => import("./redfish.js") },
  "redfish+http": { ...REDFISH, port: 80, load: () => import("./redfish.js") },
  tasmota: { ...plug("tasmota", "TASMOTA_PASSWORD", 1), load: () => import("./tasmota.js") },
  shelly: { ...plug("shelly", "SHELLY_PASSWORD", 0), load: () => import("./shelly.js") },
  dtr: { ...line("dtr"), load: () => import("./line.js") },
  rts: { ...line("rts"), load: () => import("./line.js") },
  qmp: { syntax: "qmp:PATH", form: "path", can: ALL, load: () => import("./qmp.js") },
  manual: { syntax: "manual:", form: "none", can: ["on", "off", "reset"], load: () => import("./manual.js") },
};
