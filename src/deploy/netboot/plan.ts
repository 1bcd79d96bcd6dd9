import { basename, relative, resolve } from "node:path";
import { UsageError } from "../../core/errors.js";
import type { BootFile } from "../../core/images.js";
import { LONGEST_FILE } from "../../protocols/dhcp/packet.js";
import { parseAddress, type Subnet } from "../../protocols/dhcp/subnet.js";
import { subnetOf } from "./choose.js";

export interface NetbootSettings {
  readonly dhcpTftp?: boolean;
  readonly netif?: string;
  readonly subnet?: string;
  readonly dhcpForce?: boolean;
  readonly bootFile?: string;
  readonly tftpPort?: number;
  readonly tftpAddress?: string;
  readonly tftpAll?: boolean;
  readonly pulsar?: string;
  readonly grub2?: string;
  readonly grubPreamble?: string;
  readonly grub2Prolog?: string;
}

/** What the servers are to do, as far as the options tell. */
export interface NetbootPlan {
  readonly netif?: string;
  readonly dhcp?: { readonly subnet: Subnet; readonly force: boolean };
  /** Where TFTP listens when there is no DHCP. */
  readonly address: string;
  readonly port: number;
  readonly buildDir: string;
  /** A directory all of whose files are served. */
  readonly root?: string;
  /** Set if GRUB's network files are served. */
  readonly grub?: { readonly preamble?: string; readonly prolog?: string };
  /** Set if Pulsar is the boot file. `anyMac`: its config was written for no machine in particular. */
  readonly pulsar?: { readonly anyMac: boolean };
  readonly bootFile?: BootFile;
}

/** `copyDir` is the local directory of `--copy`, if there is one. */
export function planNetboot(settings: NetbootSettings, buildDir: string, copyDir?: string): NetbootPlan {
  const { dhcpTftp, netif, tftpAddress, pulsar, bootFile } = settings;
  if (tftpAddress && parseAddress(tftpAddress) === undefined) {
    throw new UsageError(`--tftp-address: '${tftpAddress}' is no IPv4 address`, {
      hint: "give one of this machine's addresses in digits, such as 127.0.0.1",
    });
  }
  if (tftpAddress && dhcpTftp) {
    throw new UsageError("--tftp-address does not go with --dhcp-tftp, which serves one interface", {
      hint: "choose that with --netif, and its address with --subnet",
    });
  }
  const grub = { preamble: settings.grubPreamble, prolog: settings.grub2Prolog };
  return {
    netif,
    dhcp: dhcpTftp ? { subnet: subnetOf(settings.subnet), force: settings.dhcpForce ?? false } : undefined,
    address: tftpAddress || "0.0.0.0",
    port: settings.tftpPort ?? 69,
    buildDir,
    root: copyDir ?? (settings.tftpAll ? buildDir : undefined),
    grub: dhcpTftp || settings.grub2 !== undefined ? grub : undefined,
    pulsar: pulsar === undefined ? undefined : { anyMac: pulsar === "" || pulsar === "novaboot" },
    bootFile: bootFile ? bootFileOf(resolve(buildDir, bootFile), buildDir) : undefined,
  };
}

/** It keeps its directory where it can, since bootloaders look for their other files beside themselves. */
function bootFileOf(path: string, buildDir: string): BootFile {
  const inside = relative(buildDir, path);
  const name = inside.startsWith("../") ? basename(path) : inside;
  if (Buffer.byteLength(name) <= LONGEST_FILE) return { name, path };
  throw new UsageError(`--boot-file: DHCP has no room for a name of more than ${LONGEST_FILE} bytes`, {
    hint: "link to the file under a shorter name",
  });
}
