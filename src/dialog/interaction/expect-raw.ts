import type { Context } from "../../core/context.js";
import { UsageError } from "../../core/errors.js";
import { perlRegex } from "../../expect/pattern.js";
import { startPerl } from "../../system/perl.js";
import program from "./expect-raw.pl?raw";
import { type Reaction, type Rule, textPattern } from "./rules.js";

const HINT = "it takes strings, -re and [pattern, sub {…}], whose sub may call send and return exp_continue";

type Flag = "1" | null;

/** The rules of `--expect-raw`. Perl stays running in the context's scope, so that the subs keep their variables. */
export async function rawRules(context: Context, lists: readonly string[], cwd: string): Promise<Rule[]> {
  const perl = await startPerl(context, program, "--expect-raw", { cwd });
  // One read of the console may set off several subs, and Perl takes one call at a time.
  let previous: Promise<unknown> = Promise.resolve();
  const ask = async <T>(name: string, words: readonly string[]): Promise<T> => {
    const asking = previous.then(() => perl.call<T>(name, words));
    previous = asking;
    const answer = await asking;
    if (answer.error === undefined) return answer.result;
    throw new UsageError(`--expect-raw: ${answer.error.split(/ at \(eval \d+\) line \d/)[0]?.trim()}`, { hint: HINT });
  };

  const react = async (index: number): Promise<Reaction> => {
    const { send, goesOn } = await ask<{ send: string; goesOn: Flag }>("react", [String(index)]);
    return { send, exit: !goesOn };
  };

  const declared = await ask<{ pattern: string; regex: Flag; hasSub: Flag }[]>("declare", lists);
  return declared.map(({ pattern, regex, hasSub }, index) => ({
    patterns: [regex ? perlRegex(pattern) : textPattern("--expect-raw", pattern)],
    once: false,
    react: () => (hasSub ? react(index) : { exit: true }),
  }));
}
