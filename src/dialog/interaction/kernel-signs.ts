import { type Pattern, patternOf } from "../../expect/pattern.js";

export type KernelCheck = "none" | "panic" | "oops" | "warning";

/** Takes the rest of the line too, so that it is quoted whole. That newline is the only one in the match. */
const wholeLine = ({ source }: RegExp): Pattern => ({
  ...patternOf(new RegExp(`(?:${source})[^\\n]{0,1000}\\n`)),
  multiline: false,
});

const FAULTS = {
  panic: /Kernel panic - not syncing/,
  oops: /Oops: |Oops - |Internal error: |\bBUG: |kernel BUG at |general protection fault|Unable to handle kernel /,
  warning: /WARNING: (?:CPU: |at |possible |suspicious |inconsistent |[\w/.-]{1,200}:\d+ at )/,
};

/** Lines by which Linux reports a fault that counts at this strictness. */
export function faultPatterns(check: KernelCheck): Pattern[] {
  const strictness = ["none", ...Object.keys(FAULTS)].indexOf(check);
  return Object.values(FAULTS).slice(0, strictness).map(wholeLine);
}

export const isPanic = (line: string): boolean => FAULTS.panic.test(line);

/** The last line of an oops or a warning, after which the kernel may go on. */
export const traceEnd = (): Pattern => wholeLine(/---\[ end trace /);

/** What Linux prints as it restarts the machine. */
export const RESTARTING = /reboot: Restarting system|sysrq: Resetting/;

export interface BootSign {
  readonly pattern: Pattern;
  /** `dmesg` prints it too, so in a command's output it proves nothing. */
  readonly inKernelLog: boolean;
  /** Only a bootloader prints it. */
  readonly bootloader: boolean;
}

/** Texts that a machine prints once each time that it starts or restarts. */
export const bootSigns = (): BootSign[] => [
  { pattern: patternOf(/U-Boot 20\d\d\.\d\d[ -~]{0,80} \(\w{3} /), inKernelLog: false, bootloader: true },
  { pattern: patternOf(RESTARTING), inKernelLog: false, bootloader: false },
  { pattern: patternOf(/Linux version \d+\.\d+\./), inKernelLog: true, bootloader: false },
  { pattern: patternOf("SeaBIOS (version "), inKernelLog: false, bootloader: false },
];
