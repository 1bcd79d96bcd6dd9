import { TargetError } from "../../core/errors.js";
import type { Entry } from "../../core/images.js";
import { formatSize } from "../../core/text.js";
import { after, deferred } from "../../core/wait.js";
import type { DhcpEvent } from "../../protocols/dhcp/server.js";
import { printable } from "../../protocols/tftp/packets.js";
import type { TftpEvent } from "../../protocols/tftp/server.js";
import { type GrubNews, grubNewsOf } from "./grub.js";
import { describeBreak, describeClient, isRoutine } from "./lines.js";

/** A bootloader may fetch a file again at once: GRUB reads the end of a gzipped one first. */
const QUIET_MS = 500;
/** GRUB shuts its card down as it boots, which may lose the ack of its last news. */
const LAST_ACK_MS = 5000;

/** Follows one boot: how far the target got, and whether it has everything. */
export class Progress {
  readonly #served = deferred();
  readonly #failed = deferred<never>();
  /** Paths of the files that were fetched whole. */
  readonly #fetched = new Set<string>();
  #lastDhcp: DhcpEvent | undefined;
  #lastTftp: TftpEvent | undefined;
  #grub: GrubNews | undefined;
  #cancelQuiet = (): void => undefined;
  #cancelLastAck = (): void => undefined;
  #done = false;

  constructor(private readonly entries: readonly Entry[]) {}

  /** Resolves once the target has every module. */
  get served(): Promise<void> {
    return this.#served.promise;
  }

  /** Rejects if the boot cannot succeed any more. Never resolves. */
  get failed(): Promise<never> {
    return this.#failed.promise;
  }

  get done(): boolean {
    return this.#done;
  }

  fail(error: unknown): void {
    this.close();
    this.#failed.reject(error);
  }

  close(): void {
    this.#done = true;
    this.#cancelQuiet();
    this.#cancelLastAck();
  }

  /** False if it only repeats the last one. */
  onDhcp(event: DhcpEvent): boolean {
    const last = this.#lastDhcp;
    // A client that has a lease asks again as a matter of course.
    if (last?.mac === event.mac && last.kind === event.kind && [last.step, "asked"].includes(event.step)) return false;
    this.#lastDhcp = event;
    return true;
  }

  onTftp(event: TftpEvent): void {
    const news = grubNewsOf(event.name);
    if (news && event.kind === "sent") this.#onNews(news);
    if (news && news.what !== "started" && event.kind === "start") {
      this.#cancelLastAck();
      this.#cancelLastAck = after(LAST_ACK_MS, () => this.#onNews(news));
    }
    if (news || isRoutine(event.name)) return;
    this.#lastTftp = event;
    if (event.kind === "sent" && "path" in event.file) this.#fetched.add(event.file.path);
    this.#cancelQuiet();
    const busy = event.kind === "start" || event.kind === "progress";
    // Our own GRUB says when it is done.
    if (busy || this.#grub || this.#done || this.#missing().length > 0) return;
    this.#cancelQuiet = after(QUIET_MS, () => this.#finish());
  }

  /** How far it got, or undefined if nothing at all was heard. */
  story(port: number): string | undefined {
    const [dhcp, tftp] = [this.#lastDhcp, this.#lastTftp];
    const missing = this.#missing();
    if (this.#grub?.what === "loaded" || (tftp && missing.length === 0)) return "the target has fetched every module";
    if (tftp) return `${lastTransfer(tftp)}; not fetched yet: ${missing.join(", ")}`;
    if (!dhcp) return undefined;
    const who = describeClient(dhcp);
    if (dhcp.step === "asked") return `${who} asked for an address, and has had no answer yet`;
    if (dhcp.step === "offered") return `${who} was offered ${dhcp.address}, but did not take it`;
    if (dhcp.kind === "other firmware" && !dhcp.file)
      return `${who} has a lease, but we have no boot file for its kind: see --boot-file`;
    // A lease cannot name a port.
    const cause = port === 69 ? "does a firewall block UDP port 69?" : "firmware asks on port 69, not on a --tftp-port";
    return `${who} has a lease, but no TFTP request came: ${cause}`;
  }

  #onNews(news: GrubNews): void {
    this.#grub = news;
    this.#cancelQuiet();
    if (news.what === "loaded") this.#finish();
    if (news.what !== "failed") return;
    const hint = "GRUB gives the reason on the target's screen and serial line";
    this.fail(new TargetError(`GRUB could not load ${printable(news.file)}`, { hint }));
  }

  #finish(): void {
    this.close();
    this.#served.resolve();
  }

  /** The modules still to come, of the menu entry that has got furthest. */
  #missing(): string[] {
    const lists = this.entries.map(({ modules }) =>
      modules.filter(({ path }) => path !== "/dev/null" && !this.#fetched.has(path)).map(({ name }) => name),
    );
    return lists.sort((a, b) => a.length - b.length)[0] ?? [];
  }
}

function lastTransfer(event: TftpEvent): string {
  const { client } = event;
  const name = printable(event.name);
  if (event.kind === "refused") return `${client} last asked for ${name}, and was told '${event.reason}'`;
  if (event.kind === "progress") return `${client} has ${formatSize(event.bytes)} of ${name}`;
  if (event.kind === "broken") return describeBreak(event);
  return `${client} last ${event.kind === "sent" ? "fetched" : "asked for"} ${name}`;
}
