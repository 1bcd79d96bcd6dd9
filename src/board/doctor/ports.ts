import { resolve } from "node:path";
import { noPermission, notSerial } from "../../drivers/serial/link.js";
import { inspectPort, listSerialPorts, type PortInfo } from "../../drivers/serial/ports.js";
import { statOf } from "../../system/files.js";
import { type Check, fault, fine } from "./findings.js";

const nameOf = ({ path, device }: PortInfo): string => (path === device ? path : `${path} (${device})`);

function describe(port: PortInfo, level: Check["level"]): Check {
  if (!port.permitted) return fault(noPermission(nameOf(port), port.group), level);
  if (!port.holder) return fine(`the serial port ${nameOf(port)} is free`);
  const hint = "close that program, or add --queue to wait for it";
  return { level, text: `the serial port ${nameOf(port)} is held by ${port.holder}`, hint };
}

/** Lists the ports of this machine. Only what is wrong with the chosen one is a problem. None is opened. */
export function examinePorts(serial: string | undefined, cwd: string): Check[] {
  const all = listSerialPorts();
  const path = serial === undefined ? undefined : resolve(cwd, serial);
  const chosen = path === undefined ? undefined : inspectPort(path);
  const others = all.filter(({ device }) => device !== chosen?.device).map((port) => describe(port, "warning"));
  if (path === undefined)
    return others.length > 0 ? others : [fine("no serial port is plugged in, and none is asked for")];
  if (chosen) {
    const stable = all.find((port) => port.device === chosen.device && port.path !== port.device);
    return [describe(path === chosen.device && stable ? stable : chosen, "problem"), ...others];
  }
  const hint =
    all.length > 0
      ? "name one of those below with --serial"
      : "plug the adapter in, or switch the board on if it is its own";
  return [
    statOf(path) ? fault(notSerial(path)) : { level: "problem", text: `there is no serial port ${path}`, hint },
    ...others,
  ];
}
