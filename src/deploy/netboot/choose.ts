import { LabError, UsageError } from "../../core/errors.js";
import { nearest } from "../../core/suggest.js";
import { formatSubnet, overlap, parseSubnet, type Subnet } from "../../protocols/dhcp/subnet.js";
import type { Interface } from "./interfaces.js";

export const FORCE_HINT =
  "name the interface of the target's own cable with --netif; --dhcp-force serves here anyway, and can break the network for everyone on it";

/** The subnet of `--subnet`. It must hold the leases, and be one that hosts may have. */
export function subnetOf(text = "10.23.23.0/24"): Subnet {
  const subnet = parseSubnet(text);
  const first = (subnet?.base ?? 0) >>> 24;
  if (subnet && subnet.bits >= 8 && subnet.bits <= 25 && first !== 0 && first !== 127 && first < 224) return subnet;
  throw new UsageError(`--subnet: cannot use '${text}'`, {
    hint: "give an IPv4 network of 8 to 25 bits, such as 192.168.77.0/24",
  });
}

/** The interface of `--netif`, else eth0, else the only wired one that is not in use. */
export function chooseInterface(all: readonly Interface[], wanted: string | undefined): Interface {
  const named = all.find(({ name }) => name === (wanted || "eth0"));
  if (named) return named;
  const listed = all.filter(({ name }) => name !== "lo");
  const list = listed.map(({ name, addresses }) => `${name} (${addresses[0] ?? "no address"})`).join(", ") || "none";
  if (wanted) {
    const near = nearest(
      wanted,
      listed.map(({ name }) => name),
    );
    throw new LabError(`there is no network interface ${wanted}`, {
      hint: near ? `did you mean ${near}?` : `this machine has: ${list}`,
    });
  }
  const free = all.filter(({ wired, master, addresses }) => wired && !master && addresses.length === 0);
  const physical = free.filter(({ kind }) => !kind);
  const [only, second] = physical.length > 0 ? physical : free;
  if (only && !second) return only;
  throw new UsageError(`cannot tell which network interface leads to the target; this machine has: ${list}`, {
    hint: listed.length > 0 ? "name one with --netif" : "plug in a network adapter for the target's cable",
  });
}

/** Throws unless we may serve this subnet on this interface. */
export function checkInterface(all: readonly Interface[], chosen: Interface, subnet: Subnet, force: boolean): void {
  const { name, master } = chosen;
  // Bridges and bonds share their link with their parts; a VLAN is a link of its own, but tells of its parent's.
  // The set grows while it is walked.
  const cable = new Set([chosen]);
  for (const one of cable) {
    for (const other of all) {
      const below = one.lower === other.name && one.kind !== "vlan";
      if (below || other.lower === one.name || one.master === other.name) cable.add(other);
    }
  }
  const use = [...cable].find(({ defaultRoute, leased }) => defaultRoute || leased);
  if (use && !force) {
    const subject = use === chosen ? "it" : `${use.name}, on the same link,`;
    const sign = use.defaultRoute ? "carries the default route" : "has an address from another DHCP server";
    throw new LabError(`refusing to serve DHCP on ${name}: ${subject} ${sign}`, { hint: FORCE_HINT });
  }
  if (master)
    throw new LabError(`${name} is part of ${master}`, { hint: `if that is the target's link, use --netif=${master}` });
  for (const other of all.filter((other) => other !== chosen)) {
    const subnets = [...other.addresses, other.ours ?? ""].map(parseSubnet);
    if (!subnets.some((used) => used && overlap(used, subnet))) continue;
    throw new LabError(`${formatSubnet(subnet)} is in use on ${other.name}`, { hint: "choose another with --subnet" });
  }
}
