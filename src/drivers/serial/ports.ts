import { accessSync, constants, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../core/errors.js";
import { accountName } from "../../system/lock-holder.js";
import { novabootHolder, visibleHolder } from "./holder.js";

export interface PortInfo {
  readonly path: string;
  /** The device that it leads to. */
  readonly device: string;
  /** We may read and write it. */
  readonly permitted: boolean;
  readonly group: string;
  readonly holder?: string;
}

/** Looks at a port without opening it. Undefined if there is no such device. */
export function inspectPort(path: string): PortInfo | undefined {
  const real = attempt(() => realpathSync(path));
  const stats = attempt(() => statSync(path));
  if (real === undefined || !stats?.isCharacterDevice()) return undefined;
  const permitted = attempt(() => accessSync(real, constants.R_OK | constants.W_OK) ?? true) ?? false;
  const holder = visibleHolder({ path, real }) ?? novabootHolder({ path, real });
  return { path, device: real, permitted, group: accountName("/etc/group", stats.gid), holder };
}

/** The USB and SoC serial ports of this machine, each once, under its most stable name. */
export function listSerialPorts(dev = "/dev"): PortInfo[] {
  const within = (directory: string, wanted = /./): string[] =>
    (attempt(() => readdirSync(join(dev, directory))) ?? [])
      .filter((name) => wanted.test(name))
      .sort()
      .map((name) => join(dev, directory, name));
  const paths = [...within("serial/by-id"), ...within("serial/by-path"), ...within(".", /^tty(?:USB|ACM|AMA)\d+$/)];
  const ports = paths.flatMap((path) => inspectPort(path) ?? []);
  return ports.filter((port, index) => ports.findIndex(({ device }) => device === port.device) === index);
}
