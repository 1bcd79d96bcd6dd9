import { normalize } from "node:path";
import { bootsLinux } from "../../bootloader/entry.js";
import { grubConfig } from "../../bootloader/grub.js";
import { grub2Config } from "../../bootloader/grub2.js";
import { pulsarConfig } from "../../bootloader/pulsar.js";
import { absolute } from "../../config/paths.js";
import type { BootFile, Entry } from "../../core/images.js";
import { variableOf } from "../../core/script.js";
import type { CopiedFile } from "../../deploy/copy-plan.js";
import { servedName } from "../../deploy/served-name.js";
import type { Request } from "../../request/request.js";
import { type Derived, takesOneInitrd, type Unit, unitOf, withOneInitrd } from "./entries.js";
import { NO_FILE, uniqueBy } from "./paths.js";
import { usesOf } from "./uses.js";

export interface Built {
  /** One for each script. Where QEMU, U-Boot or a farm is to boot Linux, its initrds and overlays are joined already. */
  readonly entries: readonly Entry[];
  /** All to deploy: modules, `copy` and `chld` files, derived files and configs. */
  readonly files: readonly CopiedFile[];
  readonly configs: readonly BootFile[];
  /** Absolute. */
  readonly iso?: string;
}

/** What is to be made once the scripts' commands have run. */
export interface Outputs extends Built {
  readonly units: readonly Unit[];
  /** Each after those that it is made from. */
  readonly derived: readonly Derived[];
  /** The U-Boot script has no text yet, since the output of commands may be part of it. */
  readonly configs: readonly (BootFile & { readonly text?: string })[];
}

/** Decides from the files as they are now, and writes nothing. Derived files go to `temporary` where they can. */
export function planOutputs(request: Request, temporary: string): Outputs {
  const { jobs, settings, buildDir } = request;
  const uses = usesOf(settings);
  const units = jobs.map((job, i) => {
    const stem = `novaboot-${job.name.replace(/[^\w.+-]/g, "_").slice(0, 64)}${jobs.length > 1 ? `-${i + 1}` : ""}`;
    return unitOf(job, uses, stem, uses.inPlace ? job.buildDir : temporary);
  });
  const booted = units.map((unit) => {
    const byUBoot = uses.oneRamdisk && variableOf(unit.job.script, "NO_BOOT")?.trim() !== "1";
    const direct = uses.emulated || settings.lava !== undefined;
    const joins = direct ? takesOneInitrd(unit.entry) : byUBoot;
    return joins ? withOneInitrd(unit, !uses.emulated) : { entry: unit.entry };
  });
  const legacy = units.map((unit) =>
    settings.grub !== undefined && bootsLinux(unit.entry) ? withOneInitrd(unit, false) : { entry: unit.entry },
  );
  const configs = configTexts(
    settings,
    units.map(({ entry }) => entry),
    legacy.map(({ entry }) => entry),
  ).map(([name, text]) => ({ name: servedName(normalize(name)), path: absolute(buildDir, name), text }));
  const joins = units.map((_, i) => [booted[i]?.joined ?? [], legacy[i]?.joined ?? []].flat());
  const files = units.flatMap(({ job, entry, extras }, i) =>
    [...entry.modules, ...extras, ...(joins[i] ?? [])].map(({ name, path }) => ({ name, path, script: job.name })),
  );
  return {
    units,
    entries: booted.map(({ entry }) => entry),
    derived: uniqueBy([...units.flatMap(({ overlay }) => overlay ?? []), ...joins.flat()], ({ path }) => path),
    configs,
    files: [
      ...uniqueBy(files, (file) => JSON.stringify(file)).filter(({ path }) => path !== NO_FILE),
      ...configs.map(({ name, path, text }) => ({ name, path, config: text !== undefined })),
    ],
    iso: settings.iso === undefined ? undefined : absolute(buildDir, settings.iso || `${jobs[0]?.name}.iso`),
  };
}

function configTexts(
  { grub, grub2, pulsar, ubootScript, grubPreamble: preamble, grub2Prolog: prolog, pulsarRoot }: Request["settings"],
  entries: readonly Entry[],
  legacyEntries: readonly Entry[],
): [name: string, text?: string][] {
  const texts: [string, string?][] = [];
  if (grub !== undefined) texts.push([grub || "menu.lst", grubConfig(legacyEntries, preamble)]);
  if (grub2 !== undefined) texts.push([grub2 || "boot/grub/grub.cfg", grub2Config(entries, { preamble, prolog })]);
  if (pulsar !== undefined) texts.push([`config-${pulsar || "novaboot"}`, pulsarConfig(entries, pulsarRoot)]);
  if (ubootScript !== undefined) texts.push([ubootScript || "boot.scr"]);
  return texts;
}
