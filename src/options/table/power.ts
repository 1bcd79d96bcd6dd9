import type { Declarations } from "../option.js";

export const POWER = {
  reset: { type: "switch", legacy: true, help: "Reset the target after the deploy (default: yes)" },
  "reset-cmd": { type: "text", value: "CMD", legacy: true, help: "Reset the target with a shell command" },
  "reset-send": {
    type: "text",
    value: "TEXT",
    legacy: true,
    help: "Reset the target by sending this text to its console",
  },
  power: {
    type: "text",
    value: "URL",
    help: "Switch the target with the driver that the URL names, such as ipmi://HOST, tasmota://HOST or manual:",
  },
  "on-cmd": { type: "text", value: "CMD", help: "Switch the target on with a shell command" },
  "off-cmd": { type: "text", value: "CMD", help: "Switch the target off with a shell command" },
  "power-state-cmd": {
    type: "text",
    value: "CMD",
    help: "Ask a shell command for the state: status 0 is on, 1 is off",
  },
  "power-delay": { type: "duration", help: "Stay off this long in a power cycle" },
  "power-password-file": {
    type: "text",
    value: "FILE",
    base: "cwd",
    help: "Read the password of the power switch or BMC from this file",
  },
  "tls-fingerprint": { type: "text", value: "SHA256", help: "Accept the certificate that has this fingerprint" },
  "tls-insecure": { type: "flag", help: "Accept any certificate" },
} as const satisfies Declarations;
