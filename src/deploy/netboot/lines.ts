// What the user is told about leases and transfers.
import type { Events } from "../../core/events.js";
import { formatSize } from "../../core/text.js";
import type { DhcpEvent } from "../../protocols/dhcp/server.js";
import { printable } from "../../protocols/tftp/packets.js";
import type { TftpEvent } from "../../protocols/tftp/server.js";
import { grubNewsOf } from "./grub.js";

/** Names that GRUB, U-Boot, iPXE, shim and a Raspberry Pi try as a matter of course. */
const ROUTINE =
  /(^|\/)(grub\.cfg-[^/]*|pxelinux\.cfg\/[^/]*|autoexec\.ipxe|boot\.scr\.uimg|[\dA-F]{8}\.img|(revocations|shim_certificate)\w*\.efi|bootcode\.bin|bootsig\.bin)$|\.(lst|sig|mo|gmo|mo\.gz|pf2)$/;

export const isRoutine = (name: string): boolean => ROUTINE.test(name);

export const describeClient = ({ mac, kind }: DhcpEvent): string => (kind === "plain" ? mac : `${mac} (${kind})`);

/** What a client is told starts with a capital. */
const inSentence = (reason: string): string => reason.replace(/^./, (first) => first.toLowerCase());

export const describeBreak = ({ name, client, reason }: Extract<TftpEvent, { reason: string }>): string =>
  `sending ${printable(name)} to ${client} broke off: ${inSentence(reason)}`;

export function showLease(events: Events, event: DhcpEvent): void {
  if (event.step !== "leased") return;
  const file = event.file ? `, boot file ${event.file}` : "";
  events.note("info", `DHCP: ${event.address} leased to ${describeClient(event)}${file}`);
}

/** `withheld`: the file that was refused is there, but the script does not name it. */
export function showTransfer(events: Events, event: TftpEvent, withheld = false): void {
  const { client } = event;
  const name = printable(event.name);
  const minor = isRoutine(event.name) || grubNewsOf(event.name) !== undefined;
  if (event.kind === "refused") {
    const cure = withheld ? " among the script's files; name it in a copy line, or add --tftp-all" : "";
    const text = `TFTP: ${client} asked for ${name}: ${inSentence(event.reason)}${cure}`;
    events.note(minor ? "debug" : "warning", text);
    return;
  }
  if (event.kind === "start" || event.kind === "probe") return;
  const { size } = event;
  events.emit({ type: "progress", label: name, done: event.kind === "progress" ? event.bytes : size, total: size });
  if (event.kind === "sent") {
    const rate = formatSize((size * 1000) / Math.max(event.ms, 1));
    events.note(minor ? "debug" : "info", `TFTP: ${client} fetched ${name}, ${formatSize(size)} at ${rate}/s`);
  } else if (event.kind === "broken") {
    // GRUB says "closed" when it has read all that it wants, or seeks backwards.
    const level = event.reason.endsWith(": closed") ? "debug" : "warning";
    events.note(level, `TFTP: ${describeBreak(event)}`);
  }
}
