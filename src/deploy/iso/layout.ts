import { join, relative } from "node:path";
import { bootsLinux } from "../../bootloader/entry.js";
import { UsageError } from "../../core/errors.js";
import { type BootFile, type Entry, partsOf } from "../../core/images.js";
import { servedName } from "../served-name.js";

/** A script for the image: its entry, and the files that it does not boot. */
export interface IsoScript {
  readonly entry: Entry;
  readonly extras: readonly BootFile[];
}

export interface Layout {
  /** Their prefixes start at the image's root. */
  readonly entries: readonly Entry[];
  /** From the path on the image to the file here. */
  readonly files: ReadonlyMap<string, string>;
}

/** Where we keep the bootloaders. */
export const ISOLINUX_HOME = "/isolinux";
export const GRUB_HOME = "/boot/novaboot";

/** Files keep their names. A script gets a directory of its own only if one of those is taken by another file. */
export function layoutOf(scripts: readonly IsoScript[]): Layout {
  const files = new Map<string, string>();
  const entries = scripts.map(({ entry, extras }, i) => {
    // A PC has no use for a device tree, and its GRUB no command to load one.
    const tree = bootsLinux(entry) ? partsOf(entry.modules).dtb : undefined;
    const modules = entry.modules.flatMap((module) => (module === tree ? [] : onImage(module)));
    const own = [...modules, ...extras.map(onImage)];
    refuseNamesakes(own);
    const earlier = [...files];
    const clashes = (prefix: string): boolean =>
      own.some(({ name, path }) => {
        const file = [join(prefix, name), path] as const;
        const ours = [ISOLINUX_HOME, GRUB_HOME].some((home) => isBelow(file[0], home));
        return ours || earlier.some((other) => displaces(file, other) || displaces(other, file));
      });
    const wanted = rootOf(entry.prefix);
    const prefix = clashes(wanted) ? `/script${i + 1}` : wanted;
    for (const { name, path } of own) files.set(join(prefix, name), path);
    return { ...entry, modules, prefix };
  });
  return { entries, files };
}

/** Without its leading `../`, a name may be that of another file of the same script. */
function refuseNamesakes(files: readonly BootFile[]): void {
  const paths = new Map<string, string>();
  for (const { name, path } of files) {
    const other = paths.get(name) ?? path;
    paths.set(name, path);
    if (other === path) continue;
    throw new UsageError(`${other} and ${path} would both be ${name} on the ISO image`, {
      hint: "link to one of them under another name",
    });
  }
}

/** A path on the image, and the file or directory here that goes there. */
type Placed = readonly [place: string, source: string];

/** Whether the first lies at or below the second's place, and is not the file that the second has there. */
const displaces = ([place, source]: Placed, [outerPlace, outerSource]: Placed): boolean =>
  isBelow(place, outerPlace) && relative(outerPlace, place) !== relative(outerSource, source);

const isBelow = (path: string, directory: string): boolean =>
  `${path}/`.startsWith(directory.endsWith("/") ? directory : `${directory}/`);

const onImage = <F extends BootFile>(file: F): F => ({ ...file, name: join(servedName(file.name)) });

/** A prefix that names a device or a server is meant for another way of booting. */
const rootOf = (prefix: string): string => (/^[\w./+-]*$/.test(prefix) ? join("/", prefix) : "/");
