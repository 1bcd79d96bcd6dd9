import type { RunPlan } from "../../../board/run-plan.js";
import { patternOfStep } from "../../../board/steps.js";
import { NovabootError } from "../../../core/errors.js";
import type { Step } from "../../../core/script.js";
import { faultPatterns, RESTARTING } from "../../../dialog/interaction/kernel-signs.js";
import { AWAITED_SHELL } from "../../../dialog/linux/login.js";
import type { Settings } from "../../../options/settings.js";
import { cannot } from "./refusals.js";
import { pythonRegex } from "./regex.js";
import { commandLines, endMark, setupLine } from "./shell-lines.js";

/** A text that fails the job, and the words with which LAVA then reports it. */
export interface Alarm {
  readonly pattern: string;
  readonly error: string;
}

/** A line to type, if any, and the wait after it. */
export interface Exchange {
  readonly line?: string;
  readonly successes: readonly string[];
  readonly alarms: readonly Alarm[];
}

/** A part of the conversation with a timeout and a test case of its own. */
export interface Stage {
  readonly name: string;
  /** For the message of a timeout. */
  readonly awaited: string;
  readonly timeoutMs?: number;
  /** The step that it belongs to. */
  readonly step?: Step;
  /** In the marks around a command's output. */
  readonly tag?: string;
  readonly exchanges: readonly Exchange[];
}

export const ERRORS = {
  kernel: "the kernel failed",
  command: "the command failed",
  reboot: "the target rebooted unasked",
  password: "the target asks for a password, which a LAVA job cannot have",
} as const;

/** A prompt is the last text so far, or stands before a kernel message, and is not part of one. */
const prompt = (sign: string): string =>
  `(?:\\A|\\n)(?!\\r*\\[ *\\d+\\.\\d+\\])[^\\n]{0,200}?(?<![#>=-])${sign}(?=\\Z|\\x1b|\\[ *\\d)`;
const LOGIN = "(?<![Ll]ast )\\b[Ll]ogin:";
const ENTER = "lease press Enter";
const ANY_PROMPT = prompt("[#$] ");
/**
 * A job cannot branch, but it can type what it has matched. It types `cue`, a backspace and the user's name:
 * a login reads the name, and a shell reads `#root` or `$root`, which do nothing.
 */
const CUES = [`${LOGIN}(?P<cue> )`, `${ENTER}(?P<cue> )`, prompt("(?P<cue>[#$] )")];

/** Matches without consuming, so that a later wait sees the same text. */
const peek = (pattern: string): string => `\\A(?=.*?(?:${pattern}))`;

function login(step: Step, user: string, tag: string, alarms: readonly Alarm[]): Stage {
  if (!/^\w[\w.-]*$/.test(user)) throw cannot(`--login=${user}`, "use a name of letters, digits, _, . and -");
  const password = { pattern: "[Pp]assword: ?\\Z", error: ERRORS.password };
  const exchanges = [
    { successes: CUES, alarms },
    { line: `{cue}\x7f${user}`, successes: [ANY_PROMPT], alarms: [...alarms, password] },
    { line: setupLine(tag), successes: [`${endMark(tag, "0")}\\r*\\n`], alarms },
  ];
  return { name: "login", awaited: AWAITED_SHELL, step, exchanges };
}

function exec(command: string, tag: string, watched: readonly Alarm[], keepOutput: boolean): Exchange[] {
  return commandLines(command, tag).map(({ line, tag }) => {
    const wait = (pattern: string): string => (keepOutput ? peek(pattern) : pattern);
    const failed = { pattern: `${endMark(tag, "[1-9]\\d*")}\\r*\\n`, error: ERRORS.command };
    const alarms = [...watched, failed].map(({ pattern, error }) => ({ pattern: wait(pattern), error }));
    return { line, successes: [wait(`${endMark(tag, "0")}\\r*\\n`)], alarms };
  });
}

/** The conversation that stands for the steps, `--exiton`, `--failon` and the kernel check. `id` makes its marks unique. */
export function planDialogue(settings: Settings, { steps, lookout }: RunPlan, id: string): Stage[] {
  const alarms = [
    ...lookout.failon.map((pattern) => ({
      pattern: pythonRegex(pattern),
      error: `--failon matched: ${pattern.source}`,
    })),
    ...faultPatterns(lookout.kernelCheck).map((pattern) => ({ pattern: pythonRegex(pattern), error: ERRORS.kernel })),
  ];
  const reboot = { pattern: RESTARTING.source, error: ERRORS.reboot };
  const inCommand = lookout.kernelCheck === "none" ? alarms : [...alarms, reboot];
  const exiton = settings.interaction === false ? [] : lookout.exiton;
  const firstExec = steps.findIndex(({ kind }) => kind === "exec");
  const lastWait = exiton.length > 0 ? steps.length : steps.findLastIndex((step) => "pattern" in step);

  const stagesOf = (step: Step, i: number): Stage[] => {
    const common = { name: `step-${i + 1}`, step, timeoutMs: step.timeoutMs };
    if ("pattern" in step) {
      const pattern = pythonRegex(patternOfStep(step));
      // The text may be the very prompt that the login is about to wait for.
      const successes = [i + 1 === firstExec ? `(?=${pattern})` : pattern];
      return [{ ...common, awaited: `'${step.pattern}'`, exchanges: [{ successes, alarms }] }];
    }
    if (step.kind !== "exec") return [];
    const tag = `${id}-${i + 1}`;
    const exchanges = exec(step.command, tag, inCommand, i < lastWait);
    const before = i === firstExec ? [login(step, settings.login ?? "root", id, alarms)] : [];
    return [...before, { ...common, awaited: "the command to end", tag, exchanges }];
  };
  const stages = steps.flatMap((step, i) => {
    try {
      return stagesOf(step, i);
    } catch (error) {
      throw error instanceof NovabootError ? error.add({ place: step.place }) : error;
    }
  });
  if (exiton.length > 0) {
    const awaited = exiton.map(({ source }) => `'${source}'`).join(" or ");
    const exchanges = [{ successes: exiton.map(pythonRegex), alarms }];
    return [...stages, { name: "exiton", awaited, timeoutMs: settings.exitonTimeout || undefined, exchanges }];
  }
  if (stages.length > 0 || settings.interaction === false) return stages;
  return [{ name: "prompt", awaited: AWAITED_SHELL, exchanges: [{ successes: [LOGIN, ENTER, ANY_PROMPT], alarms }] }];
}
