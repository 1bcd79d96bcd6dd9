import { isRepeatable, optionNamed, takesValue, valueName } from "./assignment.js";
import { type Option, type OptionPhase, optionsOf, PHASES } from "./table.js";

export const USAGE = ["novaboot [option]... [--] [script]...", "./script [option]..."];

export const SUMMARY = "Boots a freshly built OS in QEMU or on a real board.";

export const SYNTAX = [
  "Options may stand before and after scripts. With no script, or with -, the script is read from stdin.",
  "Unless an option is repeatable, its last value wins, and an empty text takes back an earlier one.",
  "A DURATION is seconds, or a number with ms, s, m or h.",
];

export const STATUSES = [
  ["0", "done, or --exiton matched"],
  ["1", "the target failed"],
  ["2", "bad option, script or config"],
  ["124", "timeout"],
  ["125", "could not try: the build or the equipment failed, or the target is busy"],
  ["128+N", "ended by signal N"],
] as const;

const WIDTH = 80;
const INDENT = 30;

/** The options of `-h`, each with a text that fits on its line. */
const COMMON = {
  target: "Use a target of the configs",
  kernel: "Boot this kernel",
  initrd: "Add an initial ramdisk",
  append: "Add kernel arguments",
  make: "Build first",
  serial: "Use a board's serial port, not QEMU",
  uboot: "Load and boot through U-Boot",
  interactive: "Send every key to the target; ~~. leaves",
  exiton: "End with status 0 at this text",
  exec: "Run a command in the booted Linux",
  timeout: "Limit the whole run",
  "dry-run": "Print what a run would do",
  "new-script": "Write a script for the images here",
};

/** The phases with their options. */
export const sections = (): { title: string; options: Option[] }[] =>
  Object.entries(PHASES).map(([phase, { title }]) => ({ title, options: optionsOf(phase as OptionPhase) }));

/** "-s, --serial[=DEVICE]". */
export function synopsis(option: Option): string {
  const { name, short, type, optional } = option;
  const value = !takesValue(option) ? "" : optional ? `[=${valueName(option)}]` : `=${valueName(option)}`;
  return `${short ? `-${short}, ` : ""}--${type === "switch" ? "[no-]" : ""}${name}${value}`;
}

/** The option's help, with what its declaration tells. */
export function description(option: Option): string {
  const aliases = (option.aliases ?? []).map((alias) => `Also --${alias}`);
  return `${[option.help, ...aliases, ...(isRepeatable(option) ? ["Repeatable"] : [])].join(". ")}.`;
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}

function row(option: Option, text: string): string[] {
  const head = `  ${option.short ? "" : "    "}${synopsis(option)}`;
  const lines = wrap(text, WIDTH - INDENT).map((line) => " ".repeat(INDENT) + line);
  return head.length + 2 > INDENT ? [head, ...lines] : [head + lines[0]?.slice(head.length), ...lines.slice(1)];
}

const page = (lines: readonly string[]): string =>
  `Usage: ${USAGE.join("\n       ")}\n${SUMMARY}\n\n${lines.join("\n")}\n`;

/** One screen. */
export const shortHelp = (): string =>
  page([
    "A script:  #!/usr/bin/env novaboot",
    "           load bzImage console=ttyS0",
    "           load rootfs.cpio",
    "",
    ...Object.entries(COMMON).flatMap(([name, text]) => row(optionNamed(name), text)),
    "",
    "novaboot --help lists all options.",
  ]);

export const fullHelp = (): string =>
  page([
    ...wrap(SYNTAX.join(" "), WIDTH),
    ...sections().flatMap(({ title, options }) => [
      "",
      `${title}:`,
      ...options.flatMap((option) => row(option, description(option))),
    ]),
    "",
    "Exit status:",
    ...STATUSES.map(([status, meaning]) => `  ${status.padEnd(7)}${meaning}`),
  ]);
