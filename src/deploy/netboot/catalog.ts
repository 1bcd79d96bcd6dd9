import { statSync } from "node:fs";
import { basename, join } from "node:path";
import { BuildError } from "../../core/errors.js";
import { type BootFile, type Entry, withPrefix } from "../../core/images.js";
import { encode } from "../../core/text.js";
import { fileBelow, plainName } from "../../protocols/tftp/names.js";
import type { TftpFile } from "../../protocols/tftp/source.js";
import { GRUB_CONFIG, grubNewsOf, networkGrubConfig } from "./grub.js";
import type { NetbootPlan } from "./plan.js";

/** What a build made. */
export interface Wares {
  readonly entries: readonly Entry[];
  readonly files: readonly BootFile[];
  readonly configs: readonly BootFile[];
}

export const PULSAR = "pulsar";

/** A prefix without its GRUB device or U-Boot server, which never reach us. */
const directoryOf = (prefix: string): string => prefix.replace(/^(\([^)]*\)|[\d.]+:)/, "");

/** The files that may be read during one boot, apart from GRUB's own. */
export class Catalog {
  readonly #named = new Map<string, TftpFile>();
  readonly #prefixes: readonly string[];

  constructor(
    private readonly plan: NetbootPlan,
    { entries, files, configs }: Wares,
  ) {
    const { bootFile, grub, dhcp, pulsar } = plan;
    this.#prefixes = [...new Set(entries.map(({ prefix }) => directoryOf(prefix)))];
    const needed = [...entries.flatMap(({ modules }) => modules), ...(bootFile ? [bootFile] : [])];
    if (dhcp && pulsar && !bootFile) needed.push(pulsarAmong(files, plan.buildDir));
    needed.forEach(requireFile);
    for (const { name, path } of [...files, ...configs, ...needed]) this.#add(name, { path });
    // A script's own name for a file outranks another script's.
    for (const { prefix, modules } of entries) {
      for (const { name, path } of modules) this.#named.set(plainName(withPrefix(directoryOf(prefix), name)), { path });
    }
    if (grub && (dhcp || !this.#named.has(GRUB_CONFIG))) {
      this.#named.set(GRUB_CONFIG, { content: networkGrubConfig(entries, grub) });
    }
  }

  find(name: string): TftpFile | undefined {
    const { root, grub, pulsar } = this.plan;
    if (grub && grubNewsOf(name)) return { content: Buffer.from("# noted\n") };
    const named = this.#named.get(name);
    if (named) return named;
    if (pulsar?.anyMac && /(^|\/)config-[\da-f]{2}([-:]?[\da-f]{2}){5}$/i.test(name))
      return this.#named.get("config-novaboot");
    const path = root === undefined ? undefined : this.#below(root, name);
    return path ? { path } : undefined;
  }

  /** For a file that was not found: whether `--tftp-all` would serve it. */
  withholds(name: string): boolean {
    const { root, buildDir } = this.plan;
    return root === undefined && this.#below(buildDir, name) !== undefined;
  }

  #below(root: string, name: string): string | undefined {
    const starts = this.#prefixes.map((prefix) => plainName(`${prefix}/`)).filter((start) => name.startsWith(start));
    const names = [name, ...starts.map((start) => name.slice(start.length))];
    return names.map((one) => fileBelow(root, one)).find(Boolean);
  }

  #add(name: string, file: TftpFile): void {
    for (const prefix of ["", ...this.#prefixes]) this.#named.set(plainName(withPrefix(prefix, name)), file);
  }
}

function pulsarAmong(files: readonly BootFile[], buildDir: string): BootFile {
  const places = [join(buildDir, PULSAR), join(buildDir, "bin/boot", PULSAR)];
  const named = files.find(({ name }) => basename(name) === PULSAR)?.path;
  const path = named ?? places.find((place) => statSync(encode(place), { throwIfNoEntry: false })?.isFile());
  if (path) return { name: PULSAR, path };
  throw new BuildError(`there is no Pulsar binary to boot in ${buildDir}`, {
    hint: "name it in the script with 'copy PATH/pulsar', or with --boot-file",
  });
}

function requireFile({ name, path }: BootFile): void {
  const stats = statSync(encode(path), { throwIfNoEntry: false });
  if (stats?.isFile() || path === "/dev/null") return;
  throw new BuildError(`cannot serve ${name}: ${stats ? `${path} is no regular file` : `there is no file ${path}`}`, {
    hint: "build it first, or correct its name or the build directory",
  });
}
