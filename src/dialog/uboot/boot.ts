import type { Context } from "../../core/context.js";
import { TargetError } from "../../core/errors.js";
import { fromBytes, lastLines } from "../../core/text.js";
import { deferred, linked } from "../../core/wait.js";
import type { CommandLine } from "./command-line.js";
import { complaintIn, HANDED_OVER, lastLine, named, plain, REJECTED } from "./texts.js";

export interface BootHooks {
  /** Called once the boot command is typed, before any watcher sees a byte of its answer. */
  readonly onBoot?: () => void;
  /** Told if U-Boot refuses the boot only after a long silence, when the dialogue is over. */
  readonly onRefusal?: (error: TargetError) => void;
}

/** More than U-Boot ever says between the command and the kernel. */
const ANSWER_LIMIT = 32 * 1024;
const BOOT_HINT = "check that this U-Boot can start such files; --uboot-cmd sets another boot command";

/** Runs one of our own commands, which must not be rejected. */
export async function runChecked({ signal }: Context, line: CommandLine, command: string): Promise<void> {
  const answer = await line.exchange(command, line.deadline(command, signal));
  if (REJECTED.test(answer)) throw refused(command, answer);
}

/** The values of variables: "" for one that the board lacks. A board that gives no answer tells nothing. */
export async function askVariables(
  { signal }: Context,
  line: CommandLine,
  names: readonly string[],
): Promise<Record<string, string>> {
  if (names.length === 0) return {};
  const command = `echo ${names.map((name) => `${name}=\${${name}}`).join(" ")}`;
  const answer = await line.exchange(command, line.deadline(command, signal));
  const pairs = [...answer.matchAll(/(?<!\S)(\w+)=([^\s$]*)(?!\S)/g)].map(([, name = "", value = ""]) => [name, value]);
  return Object.fromEntries(pairs.filter(([name = ""]) => names.includes(name)));
}

/**
 * Sends the boot command, and waits until U-Boot has handed over, is back at its prompt, or has gone quiet.
 * The answer is only watched, so all of it is still there for the next reader.
 */
export async function startBoot(context: Context, line: CommandLine, command: string, hooks: BootHooks): Promise<void> {
  const { session, patience } = line;
  const verdict = deferred();
  let refuse: (error: TargetError) => void = verdict.reject;
  const watch = (): void => {
    let raw = "";
    const stop = session.observe((piece) => {
      raw += piece;
      const text = plain(raw);
      const prompt = lastLine(text);
      const over = HANDED_OVER.test(text) || raw.length > ANSWER_LIMIT;
      if (!over && !line.isPrompt(prompt)) return;
      stop();
      const answer = fromBytes(text.slice(0, text.length - prompt.length));
      if (!over && complaintIn(answer)) refuse(refused(command, answer).add({ hint: BOOT_HINT }));
      else verdict.resolve();
    });
    context.scope.defer(stop);
  };
  const onEcho = (): void => {
    hooks.onBoot?.();
    watch();
  };
  await line.type(command, line.deadline(command, context.signal), { onEcho, mayStaySilent: true });
  await linked([context.signal], (signal) =>
    Promise.race([verdict.promise, session.quiet(patience.quietMs, { signal, limitMs: 3 * patience.quietMs })]),
  );
  refuse = (error) => hooks.onRefusal?.(error);
}

const refused = (command: string, answer: string): TargetError =>
  new TargetError(`U-Boot refused ${named(command)}: ${complaintIn(answer)}`, { tail: lastLines(answer) });
