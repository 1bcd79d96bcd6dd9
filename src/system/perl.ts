import type { Context } from "../core/context.js";
import { LabError, UsageError } from "../core/errors.js";
import { decode, encode, fromBytes } from "../core/text.js";
import { abortable, type Deferred, deferred } from "../core/wait.js";
import channel from "./perl-channel.pl?raw";
import { findProgram } from "./programs.js";

/** What a handler returned, with every scalar as text, or the message that it died with. */
export type Answer<T> = { readonly result: T; readonly error?: undefined } | { readonly error: string };

/** A running Perl program that ends with `Novaboot::serve(name => sub {…}, …)`. Make one call at a time. */
export interface Perl {
  call<T>(name: string, words?: readonly string[]): Promise<Answer<T>>;
}

interface PerlOptions {
  readonly cwd?: string;
  /** Applied to stderr, where Perl's warnings quote the code. */
  readonly censor?: (text: string) => string;
}

/** Starts the system's perl, which goes with the scope. What it prints reaches the user. `user` names who needs it. */
export async function startPerl(
  context: Context,
  program: string,
  user: string,
  { cwd, censor }: PerlOptions = {},
): Promise<Perl> {
  const { events, signal } = context;
  if (!findProgram("perl", context.env)) {
    throw new LabError(`${user} needs perl, which is not installed`, {
      hint: "install it (Debian package: perl-base)",
    });
  }
  const mark = `novaboot-answer-${process.pid}-${process.hrtime.bigint()}`;
  const perl = await context.host.start(context, ["perl", "-e", `${channel}\n${program}`, mark], {
    cwd,
    announce: false,
    onStderr: (chunk) => events.print("stderr", censor ? encode(censor(decode(chunk))) : chunk),
  });
  let pending: Deferred<string> | undefined;
  let ended: Error | undefined;
  const splitter = answerSplitter(
    mark,
    (printed) => printed && events.print("stdout", Buffer.from(printed, "latin1")),
    (answer) => pending?.resolve(answer),
  );
  perl.feed.listen({
    data: (chunk) => splitter.add(chunk.toString("latin1")),
    end: ({ status }) => {
      splitter.end();
      ended = new UsageError(`the Perl code exited with status ${status}`, { hint: "it must not call exit or exec" });
      pending?.reject(ended);
    },
  });
  return {
    async call(name, words = []) {
      if (ended) throw ended;
      pending = deferred<string>();
      void perl.write(Buffer.from(`${[name, ...words].map((word) => encode(word).toString("hex")).join(",")}\n`));
      return JSON.parse(fromBytes(await abortable(pending.promise, signal)));
    },
  };
}

/** Tells printed text from answers, each of which runs from the mark to a newline. */
function answerSplitter(
  mark: string,
  onPrinted: (text: string) => void,
  onAnswer: (text: string) => void,
): { add(text: string): void; end(): void } {
  let held = "";
  let answer: string | undefined;
  const add = (text: string): void => {
    const rest = held + text;
    const at = rest.indexOf(answer === undefined ? mark : "\n");
    held = "";
    if (answer === undefined && at < 0) {
      const safe = Math.max(rest.lastIndexOf("\n") + 1, rest.length - mark.length);
      onPrinted(rest.slice(0, safe));
      held = rest.slice(safe);
    } else if (answer === undefined) {
      onPrinted(rest.slice(0, at));
      answer = "";
      add(rest.slice(at + mark.length));
    } else if (at < 0) answer += rest;
    else {
      onAnswer(answer + rest.slice(0, at));
      answer = undefined;
      add(rest.slice(at + 1));
    }
  };
  return { add, end: () => onPrinted(held) };
}
