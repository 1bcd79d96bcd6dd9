// The parts of a dry run's plan, in the order of a run.

import { QEMU_SERVER } from "../../bootloader/uboot/network.js";
import type { BootFile, Image } from "../../core/images.js";
import type { Step } from "../../core/script.js";
import { commandLine } from "../../core/shell.js";
import type { BootSource } from "../../core/target.js";
import { formatSize } from "../../core/text.js";
import { serverAddresses } from "../../deploy/netboot/servers.js";
import { statOf } from "../../system/files.js";
import { describeBuild } from "../build/plan.js";
import { describeNetboot, netbootPlanOf } from "../netboot.js";
import { stepName } from "../steps.js";
import { describeUboot } from "../uboot/plan.js";
import type { Forecast } from "./foresee.js";

export type Section = readonly [title: string, lines: readonly string[]];

const AFTER_BUILD = "known only after the build";

const when = (condition: unknown, ...lines: string[]): string[] => (condition ? lines : []);

export function sectionsOf(forecast: Forecast): Section[] {
  const { request, build, boot, copies } = forecast;
  const { settings, buildDir } = request;
  const making: Section[] = [
    [`Build in ${buildDir}`, describeBuild(build)],
    ["Files", fileLines(forecast)],
  ];
  if (!boot) return making;
  const pending = build.outputs.units.some(({ entry }) => entry.modules.some(({ path }) => forecast.coming(path)));
  const caveat = when(pending, `(what depends on the files' types and sizes is ${AFTER_BUILD})`);
  const qemu = boot.source?.kind === "emulator" ? [commandLine(boot.source.command), ...caveat] : [];
  return [
    ...making,
    ["Connect", connectLines(forecast)],
    ["Serve", settings.dhcpTftp || settings.tftp ? describeNetboot(request) : []],
    ["Copy", copies.map(commandLine)],
    ["Reset", [...sourceLines(boot.source), ...resetLines(forecast)]],
    ["QEMU", qemu],
    ["Debugger", when(boot.gdbAdvice, boot.gdbAdvice?.split("\n").at(-1)?.trim() ?? "")],
    ["U-Boot", boot.uboot ? [...ubootLines(forecast), ...caveat] : []],
    ["Steps", forecast.run.steps.map(stepLine)],
    ["Interaction", interactionLines(forecast)],
    ["Again", againLines(forecast)],
    ["At the end", when(settings.offAfter, "switch the target off")],
    ["Reports", [settings.events, settings.log, settings.junit, settings.html].flatMap((path) => path ?? [])],
  ];
}

function fileLines({ build: { outputs }, builds, coming }: Forecast): string[] {
  const derived = new Set(outputs.derived.map(({ path }) => path));
  const line = ({ name, path, args, image }: BootFile & { args?: string; image?: Image }): string => {
    const stats = statOf(path);
    const type = image?.type === "unknown" ? undefined : image?.type;
    const facts = stats?.isDirectory() ? ["directory"] : [type, image?.arch, formatSize(stats?.size ?? 0)];
    const state = stats
      ? [...facts.filter(Boolean), ...when(builds, "before the build")].join(", ")
      : "not on this machine";
    return `${name}${args ? ` ${args}` : ""}  (${coming(path) || derived.has(path) ? AFTER_BUILD : state})`;
  };
  return outputs.units.flatMap(({ entry, extras }) => [...entry.modules, ...extras].map(line));
}

function connectLines({ request: { settings }, run: { equipment } }: Forecast): string[] {
  const greeting = settings.remoteExpectSilent || settings.remoteExpect;
  return [
    ...when(settings.via, `log in at ${settings.via}, where the board's commands run`),
    ...when(
      settings.ssh,
      `take the board ${settings.ssh}`,
      "(the lab server was not asked; its options may add to this plan)",
    ),
    ...when(equipment.console, `console: ${equipment.console}`),
    ...when(equipment.power, `power: ${equipment.power}`),
    ...when(greeting, `wait for '${greeting}'`),
  ];
}

const sourceLines = (source: BootSource | undefined): string[] => [
  ...(source?.kind === "cd" ? [`offer ${source.image} as a CD, and select it for the next boot`] : []),
  ...when(source?.kind === "pxe", "select PXE for the next boot, if the equipment can"),
];

function resetLines({ request: { settings }, run: { equipment, qemu } }: Forecast): string[] {
  const { resetCmd, resetSend, onCmd, offCmd, ssh } = settings;
  if (qemu) return [];
  if (settings.reset === false) return ["none, because of --no-reset"];
  if (resetCmd || resetSend) return [...when(resetCmd, `run: ${resetCmd}`), ...when(resetSend, `send: ${resetSend}`)];
  const driver = ssh ?? equipment.power;
  if (!driver && onCmd && offCmd) return [`run: ${offCmd}`, `run: ${onCmd}`];
  return ssh || equipment.can.reset
    ? [`by ${driver ?? equipment.console}`]
    : when(equipment.console, "none: nothing can reset this target");
}

function ubootLines({ request, boot }: Forecast): string[] {
  if (!boot?.uboot) return [];
  const { dhcpTftp, tftp } = request.settings;
  const ours = dhcpTftp || tftp ? serverAddresses(netbootPlanOf(request)) : undefined;
  return [
    ...describeUboot(boot.uboot, boot.qemuTftpRoot ? QEMU_SERVER : ours),
    ...when(boot.uboot.boot, "(the board's own variables may change the addresses)"),
  ];
}

function interactionLines({ request: { settings }, run: { lookout, hasConsole } }: Forecast): string[] {
  if (!hasConsole || settings.interaction === false) return [];
  const limit = (ms: number | undefined, what: string): string[] =>
    when(ms && settings.gdb === undefined, `give up after ${(ms ?? 0) / 1000} s ${what}`);
  return [
    ...(settings.rules ?? []).map(({ kind, value }) => `${kind} ${value}`),
    ...lookout.exiton.map(({ source }) => `pass at '${source}'`),
    ...lookout.failon.map(({ source }) => `fail at '${source}'`),
    ...when(settings.exitWhenServed, "pass once the files are fetched"),
    ...when(settings.interactive, "give the console to the terminal"),
    ...limit(settings.timeout, "in all"),
    ...limit(settings.idleTimeout, "of silence"),
    ...limit(settings.exitonTimeout, "without a text that passes"),
  ];
}

function stepLine(step: Step): string {
  const ms = step.timeoutMs;
  return stepName(step) + (ms && Number.isFinite(ms) ? `  (within ${ms / 1000} s)` : "");
}

const againLines = ({ request: { settings } }: Forecast): string[] => [
  ...when(settings.repeat, `${settings.repeat} boots of each build`),
  ...when(settings.bisect, `for each commit that the search of ${settings.bisect} tries`),
  ...when(settings.watch !== undefined, "when the script or one of its files changes"),
  ...when(settings.watch, `when a source below ${settings.watch} changes`),
];
