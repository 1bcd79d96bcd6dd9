import { createReadStream } from "node:fs";
import { basename } from "node:path";
import type { Built } from "../../board/build/build.js";
import { BuildError, codeOf, reasonOf } from "../../core/errors.js";
import { withPrefix } from "../../core/images.js";
import { encode } from "../../core/text.js";
import { crc32 } from "../../image/uimage.js";
import type { Request } from "../../request/request.js";
import { SIGNATURE } from "./setup.js";

/** A file that U-Boot can fetch. */
export interface Readable {
  readonly name: string;
  readonly size: number;
  readonly crc: number;
}

/** The variables of test/py that name a file, and which file each gets: the first that fits. */
const ROLES = [
  ["env__net_tftp_readable_file", /^/],
  ["env__efi_loader_helloworld_file", /^helloworld.*\.efi$/i],
  ["env__efi_loader_grub_file", /^grub.*\.efi$/i],
] as const;

const ADDRESS = /^\s*setenv\s+(ipaddr|netmask|gatewayip|serverip)\s+([\d.]+)\s*$/;

/** Reads the files of the script's `copy` lines. A directory is served, but has no checksum. */
export async function measureCopies({ jobs: [job] }: Request, built: Built, signal: AbortSignal): Promise<Readable[]> {
  const loaded = new Set(
    [...built.entries.flatMap(({ modules }) => modules), ...built.configs].map(({ path }) => path),
  );
  const named = new Set(job?.script.copies.map(({ name }) => name));
  const measured: Readable[] = [];
  for (const { name, path } of built.files) {
    if (!named.has(name) && (loaded.has(path) || name === job?.script.chainload?.name)) continue;
    let [size, crc] = [0, 0];
    try {
      for await (const chunk of createReadStream(encode(path), { signal }))
        [size, crc] = [size + chunk.length, crc32(chunk, crc)];
      measured.push({ name: withPrefix(job?.prefix ?? "", name), size, crc });
    } catch (cause) {
      signal.throwIfAborted();
      if (codeOf(cause) !== "EISDIR") throw new BuildError(`cannot read ${path}: ${reasonOf(cause)}`, { cause });
    }
  }
  return measured;
}

/** A Python string in plain ASCII. */
const literal = (text: string): string =>
  `"${text.replace(/[^ !#-[\]-~]/gu, (char) => `\\U${char.codePointAt(0)?.toString(16).padStart(8, "0")}`)}"`;

/** The Python module that tells test/py about the network and the files. */
export function boardenv({ qemu, uboot, dhcpTftp, ubootInit = [] }: Request["settings"], files: Readable[]): string {
  const emulated = qemu !== undefined && uboot !== undefined;
  const addresses = ubootInit
    .flatMap((line) => line.split(";"))
    .flatMap((command) => ADDRESS.exec(command)?.slice(1).map(literal).join(", ") ?? []);
  const dictOf = ({ name, size, crc }: Readable): string =>
    `    {"fn": ${literal(name)}, "size": ${size}, "crc32": "${crc.toString(16).padStart(8, "0")}"},`;
  return [
    `${SIGNATURE} Put your own settings in u_boot_boardenv_TYPE_IDENTITY.py.`,
    ...(emulated ? ["env__net_uses_pci = True"] : []),
    ...(emulated || dhcpTftp ? ["env__net_dhcp_server = True"] : []),
    ...(addresses.length > 0 ? [`env__net_static_env_vars = [(${addresses.join("), (")})]`] : []),
    ...["files = [", ...files.map(dictOf), "]"],
    ...ROLES.flatMap(([variable, fits]) => {
      const index = files.findIndex(({ name }) => fits.test(basename(name)));
      return index < 0 ? [] : `${variable} = files[${index}]`;
    }),
    "",
  ].join("\n");
}
