import { TargetError, UsageError } from "../../core/errors.js";
import type { Command } from "../../core/host.js";
import { literalWord } from "../../core/hush.js";
import { lastLines } from "../../core/text.js";
import { linked } from "../../core/wait.js";
import type { CommandLine } from "./command-line.js";
import { named } from "./texts.js";

export interface UbootRunOptions {
  /** In milliseconds. Default: 10 s. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

export interface UbootResult {
  readonly status: number;
  /** Without the echo and the prompt, and with plain newlines. */
  readonly output: string;
}

/** Its echo cannot be taken for its output, which has a number in place of the `$?`. */
const ASK_STATUS = "echo nb-status=$?";
const STATUS = /nb-status=(\d+)\n$/;
/** After these, U-Boot drops the rest of the line. */
const GAVE_UP = /(?:^|\n)(?:syntax error|exit not allowed[^\n]*)\n$/;

/** Runs commands at U-Boot's prompt. A string is a command line; an array is words that arrive as written. */
export class UbootShell {
  /** `signal` ends every wait, beside that of each call. */
  constructor(
    readonly line: CommandLine,
    private readonly signal: AbortSignal,
  ) {}

  /** Gives the output, and throws if the status is not 0. */
  async run(command: Command, options: UbootRunOptions = {}): Promise<string> {
    const result = await this.tryRun(command, options);
    if (result.status === 0) return result.output;
    throw failure(textOf(command), result);
  }

  async tryRun(command: Command, { timeout, signal: given }: UbootRunOptions = {}): Promise<UbootResult> {
    const lines = linesOf(textOf(command));
    const last = lines.pop();
    if (last === undefined) throw new UsageError("an empty command would make U-Boot repeat the last one");
    const { line } = this;
    const converse = async (signal: AbortSignal): Promise<UbootResult> => {
      const deadline = line.deadline(last, signal, timeout);
      let output = "";
      for (const text of lines) output += await line.exchange(text, deadline, { continued: true });
      // A comment would swallow what follows it on its line.
      const apart = typeof command === "string" && /(?:^|[\s;])#/.test(last);
      if (apart) output += await line.exchange(last, deadline);
      // A line that U-Boot gives up on leaves `$?` as it was.
      if (apart && GAVE_UP.test(output)) return { status: 1, output };
      const ends = (recent: string): boolean => STATUS.test(recent) || GAVE_UP.test(recent);
      const asking = apart ? ASK_STATUS : `${last}${/(?<!\\);$/.test(last) ? "" : ";"} ${ASK_STATUS}`;
      output += await line.exchange(asking, deadline, { ends });
      const status = STATUS.exec(output);
      return { status: Number(status?.[1] ?? 1), output: output.slice(0, status?.index) };
    };
    return line.session.borrow("U-Boot's shell", () => linked([this.signal, given], converse));
  }
}

/** Throws if the command that has just given `output` has failed. A U-Boot that has no `$?` cannot tell. */
export async function requireSuccess(
  line: CommandLine,
  command: string,
  output: string,
  signal: AbortSignal,
): Promise<void> {
  const asked = GAVE_UP.test(output) ? undefined : await line.exchange(ASK_STATUS, line.deadline(ASK_STATUS, signal));
  const status = asked === undefined ? 1 : Number(STATUS.exec(asked)?.[1] ?? 0);
  if (status !== 0) throw failure(command, { status, output });
}

const failure = (command: string, { status, output }: UbootResult): TargetError =>
  new TargetError(`U-Boot's command ${named(command)} failed with status ${status}`, {
    programStatus: status,
    tail: lastLines(output),
  });

const textOf = (command: Command): string =>
  typeof command === "string" ? command : command.map(literalWord).join(" ");

/** Empty lines are left out, since they repeat the last command. */
export const linesOf = (text: string): string[] =>
  text
    .split(/[\r\n]/)
    .map((line) => line.trim())
    .filter(Boolean);
