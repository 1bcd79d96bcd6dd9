import type { Socket } from "node:dgram";
import { networkInterfaces } from "node:os";
import type { TftpServer } from "../../bootloader/uboot/network.js";
import type { Context } from "../../core/context.js";
import { codeOf, LabError } from "../../core/errors.js";
import { deferred } from "../../core/wait.js";
import type { Client } from "../../protocols/dhcp/client.js";
import { formatAddress, formatSubnet, HOST, maskOf } from "../../protocols/dhcp/subnet.js";
import { plainName } from "../../protocols/tftp/names.js";
import { listenUdp, serveTftp } from "../../protocols/tftp/server.js";
import { NOT_FOUND, type TftpFile } from "../../protocols/tftp/source.js";
import { findGrubDirectory, missingGrub } from "../grub-files.js";
import { type CablePlan, hasCarrier, planCable, serverAddress, takeCable } from "./cable.js";
import { Catalog, PULSAR, type Wares } from "./catalog.js";
import { grubFiles, grubImageName, PLATFORM_OF } from "./grub.js";
import { startHelper } from "./helper.js";
import { showLease, showTransfer } from "./lines.js";
import type { NetbootPlan } from "./plan.js";
import { Progress } from "./progress.js";

/** After this long with no news, the user is told how far the target got. */
const REMIND_MS = 30_000;

/** How a board reaches the servers. */
export function serverAddresses(plan: NetbootPlan, port = plan.port): TftpServer {
  const { address, netif, dhcp } = plan;
  if (!dhcp) return { address: address === "0.0.0.0" ? likelyAddress(netif) : address, port };
  const { subnet } = dhcp;
  const [clientAddress, netmask] = [subnet.base + HOST.fixed, maskOf(subnet.bits)].map(formatAddress);
  return { address: serverAddress(subnet), clientAddress, netmask, port };
}

/** The TFTP server, and with `--dhcp-tftp` the DHCP server, for as many boots as their scope lasts. */
export class Servers {
  #catalog: Catalog | undefined;
  readonly #firstOffer = deferred();
  #progress = new Progress([]);
  #fatal: Error | undefined;
  #cable: CablePlan | undefined;
  #port = 0;
  readonly #reminder = setTimeout(() => this.#remind(), REMIND_MS);

  private constructor(
    private readonly context: Context,
    private readonly plan: NetbootPlan,
  ) {
    context.scope.defer(() => {
      clearTimeout(this.#reminder);
      this.#progress.close();
    });
  }

  static async start(context: Context, plan: NetbootPlan): Promise<Servers> {
    const servers = new Servers(context, plan);
    await servers.#listen();
    return servers;
  }

  get addresses(): TftpServer {
    return serverAddresses(this.plan, this.#port);
  }

  /** Resolves once the target has every module of the latest offer. */
  get served(): Promise<void> {
    return this.#progress.served;
  }

  /** Rejects if the boot from the latest offer cannot succeed any more. */
  get failed(): Promise<never> {
    return this.#progress.failed;
  }

  /** Serves these files from now on, in place of those of the boot before. */
  offer(wares: Wares): void {
    if (this.#fatal) throw this.#fatal;
    this.#catalog = new Catalog(this.plan, wares);
    this.#progress.close();
    this.#progress = new Progress(wares.entries);
    this.#firstOffer.resolve();
    this.#reminder.refresh();
  }

  /** How far the target got since the last offer. */
  diagnosis(): string {
    const netif = this.#cable?.netif;
    if (netif && !hasCarrier(netif)) return `${netif} has no link: is the cable in, and the target on?`;
    const silence = netif
      ? `no DHCP request came on ${netif}: is the target set to boot from the network, and UDP port 67 open?`
      : `no TFTP request came: does a firewall block UDP port ${this.#port}?`;
    return this.#progress.story(this.#port) ?? silence;
  }

  async #listen(): Promise<void> {
    const { context, plan } = this;
    this.#cable = await planCable(context, plan);
    const socket = this.#cable ? await this.#serveDhcp(this.#cable) : await openPort(context, plan);
    this.#port = socket.address().port;
    const address = plan.dhcp ? serverAddress(plan.dhcp.subnet) : plan.address;
    const grub = plan.grub && grubFiles(context);
    const resolve = async (name: string): Promise<TftpFile | undefined> => {
      await this.#firstOffer.promise;
      return this.#catalog?.find(name) ?? grub?.(name).catch((error: unknown) => this.#withoutGrub(error));
    };
    serveTftp(context.scope, socket, {
      address,
      resolve,
      onEvent: (event) => {
        const missed = event.kind === "refused" && event.reason === NOT_FOUND.reason;
        showTransfer(context.events, event, missed && this.#catalog?.withholds(plainName(event.name)));
        this.#progress.onTftp(event);
        this.#reminder.refresh();
      },
    });
    const cable = this.#cable;
    const what = cable ? `DHCP on ${cable.netif} for ${formatSubnet(cable.subnet)} and TFTP` : "TFTP";
    context.events.note(plan.port === 0 ? "notice" : "info", `Serving ${what} on ${address}:${this.#port}`);
  }

  #serveDhcp(cable: CablePlan): Promise<Socket> {
    return takeCable(this.context, cable, {
      bootFile: (client) => this.#bootFile(client),
      onEvent: (event) => {
        if (this.#progress.onDhcp(event)) showLease(this.context.events, event);
        this.#reminder.refresh();
      },
      onFailure: (error) => {
        this.#fatal ??= error;
        this.#progress.fail(error);
      },
    });
  }

  #bootFile({ kind }: Client): string | undefined {
    const { bootFile, pulsar } = this.plan;
    if (bootFile) return bootFile.name;
    if (pulsar && kind === "BIOS") return PULSAR;
    const platform = PLATFORM_OF[kind];
    if (!platform) return undefined;
    return findGrubDirectory(platform, this.context.env)
      ? grubImageName(platform)
      : this.#withoutGrub(missingGrub(platform));
  }

  #withoutGrub(error: unknown): undefined {
    this.#progress.fail(error);
    return undefined;
  }

  #remind(): void {
    if (this.#catalog && !this.#progress.done) this.context.events.note("notice", `Still waiting: ${this.diagnosis()}`);
  }
}

/** Only a port that needs root is left to the helper. */
async function openPort(context: Context, { address, port }: NetbootPlan): Promise<Socket> {
  try {
    return await listenUdp(context.scope, address, port);
  } catch (error) {
    if (!(error instanceof LabError) || codeOf(error.cause) !== "EACCES") throw error;
  }
  try {
    return await (await startHelper(context, ["tftp", address, String(port)])).socket("tftp");
  } catch (error) {
    if (error instanceof LabError)
      error.hint = `port ${port} needs root (see docs/netboot.md); a high --tftp-port does not`;
    throw error;
  }
}

/** Where a board reaches a server that listens everywhere: on `--netif`, or at our only address. Else we cannot tell. */
function likelyAddress(netif: string | undefined): string | undefined {
  const all = networkInterfaces();
  const candidates = netif ? (all[netif] ?? []) : Object.values(all).flatMap((list) => list ?? []);
  const [first, second] = candidates.filter(({ family, internal }) => family === "IPv4" && (netif || !internal));
  return netif || !second ? first?.address : undefined;
}
