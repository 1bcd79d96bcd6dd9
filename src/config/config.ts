import type { Place } from "../core/errors.js";
import type { Environment } from "../core/host.js";
import type { Mapping } from "../options/mapping.js";

/** The settings of a config that are one text, by their native keys. In Perl, `_` stands for `-`. */
export const SCALARS = {
  builddir: "The build directory, relative to the config file",
  "default-target": "The target to use when none is named",
  genisoimage: "The program that makes ISO images",
  hypervisor: "A module to put in front of every script's modules",
  "hypervisor-params": "The hypervisor's arguments",
  make: "The command of a bare --make",
  netif: "The network interface, as for --netif",
  qemu: "The QEMU command, with its flags",
  scons: "The command of a bare --scons",
  "script-modifier": "Perl code to use when there is no --scriptmod",
} as const;

export type ScalarKey = keyof typeof SCALARS;
export type Scalars = { readonly [Key in ScalarKey]?: string };

export const SCALAR_KEYS = Object.keys(SCALARS) as ScalarKey[];

export interface TargetDefinition {
  /** An option string, or a mapping that may also have `extends`. */
  readonly body: string | Mapping;
  /** Absent for a built-in target. */
  readonly place?: Place;
}

/** What the configs say together. */
export interface Config {
  /** Only those that a config has set. `builddir` is absolute. */
  readonly scalars: Scalars;
  readonly targets: ReadonlyMap<string, TargetDefinition>;
  readonly env: Environment;
}

export const MAX_CONFIG_BYTES = 1024 * 1024;

export const emptyConfig = (env: Environment): Config => ({
  scalars: {},
  targets: new Map([["qemu", { body: "--qemu" }]]),
  env,
});

/** The values that a Perl config finds before any is set. */
export function defaultScalars(): Scalars {
  const cores = process.getBuiltinModule("node:os").availableParallelism();
  return { "hypervisor-params": "serial", make: `make -j${cores}`, scons: `scons -j${cores}` };
}

export const perlName = (key: string): string => key.replaceAll("-", "_");

const AMT_PASSWORD = /(\bamt\W{1,9}[^\s:@]{0,99}:)([^\s"']\S{0,99})(?=@)/g;

/** For text that quotes a config. A password keeps its length, so that columns stay right. */
export const withoutPasswords = (text: string): string =>
  text.replace(AMT_PASSWORD, (_, before: string, password: string) => before + "*".repeat(password.length));

/** A config's lines for errors to show. */
export const shownLines = (text: string): string[] => withoutPasswords(text).split("\n");
