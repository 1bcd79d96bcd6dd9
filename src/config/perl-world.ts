import { dirname } from "node:path";
import type { Context } from "../core/context.js";
import { NovabootError, UsageError } from "../core/errors.js";
import { startPerl } from "../system/perl.js";
import {
  type Config,
  defaultScalars,
  perlName,
  SCALAR_KEYS,
  type Scalars,
  shownLines,
  type TargetDefinition,
  withoutPasswords,
} from "./config.js";
import { absolute } from "./paths.js";
import program from "./perl-world.pl?raw";
import { optionString } from "./targets.js";

/** One Perl process, in which configs and `--scriptmod` see each other's variables and subs. */
export interface PerlWorld {
  /** Makes Perl's variables say what the configs say so far. */
  define(config: Config): Promise<void>;
  /** Runs a config, and gives what all say now. */
  run(path: string, text: string, before: Config): Promise<Config>;
  modify(code: readonly string[], lines: readonly string[]): Promise<string[]>;
  /** All variables of package CFG, by their names with sigils. */
  variables(): Promise<Record<string, unknown>>;
  close(): Promise<void>;
}

type Texts = Readonly<Record<string, string | null>>;

interface Report {
  readonly scalars: Texts;
  readonly targets: Readonly<Record<string, unknown>>;
  /** Only what has changed. */
  readonly env: Texts;
}

export async function openPerlWorld(context: Context, user: string): Promise<PerlWorld> {
  const scope = context.scope.child();
  const perl = await startPerl({ ...context, scope }, program, user, { censor: withoutPasswords });
  const call = async <T>(
    name: string,
    words: readonly string[],
    fail = (text: string) => new Error(text),
  ): Promise<T> => {
    const answer = await perl.call<T>(name, words);
    if (answer.error === undefined) return answer.result;
    throw fail(answer.error.trimEnd());
  };
  return {
    async define({ scalars, targets }) {
      const values = Object.entries({ ...defaultScalars(), ...scalars }).map(([key, value]) => [perlName(key), value]);
      const strings = [...targets].flatMap(([name, { body }]) => [name, optionString(body)]);
      await call("define", [String(values.length), ...values.flat(), ...strings]);
    },
    async run(path, text, before) {
      const words = [path, text, ...SCALAR_KEYS.map(perlName)];
      const report = await call<Report>("run", words, (message) => perlError(message, path, text)).catch((error) => {
        throw error instanceof NovabootError && error.kind === "usage" ? error.add({ place: { file: path } }) : error;
      });
      const changed = Object.entries(report.env).map(([name, value]) => [name, value ?? undefined]);
      const env = { ...before.env, ...Object.fromEntries(changed) };
      return { scalars: scalarsOf(report, path), targets: targetsOf(report, path, before), env };
    },
    modify: (code, lines) =>
      call("modify", [String(code.length), ...code, ...lines], (message) => {
        const [first, tail] = firstLineAndRest(message);
        return new UsageError(`the script modifier failed: ${first}`, {
          tail,
          hint: "it is Perl code, such as s/old/new/",
        });
      }),
    variables: () => call("variables", []),
    close: () => scope.close(),
  };
}

function firstLineAndRest(message: string): [string, string] {
  const [first = "", ...rest] = message.split("\n");
  return [first, rest.slice(0, 10).join("\n")];
}

function perlError(message: string, file: string, text: string): UsageError {
  const [first, tail] = firstLineAndRest(withoutPasswords(message));
  const line = Number.parseInt(message.split(` at ${file} line `, 2)[1] ?? "", 10) || undefined;
  const place = { file, line, source: line ? shownLines(text)[line - 1] : undefined };
  const hint = /^[\w-]+:(\s|$)/m.test(text) ? "a config in YAML needs a name that ends in .yaml" : undefined;
  return new UsageError(first, { place, tail, hint });
}

function scalarsOf(report: Report, path: string): Scalars {
  const defaults = defaultScalars();
  return Object.fromEntries(
    SCALAR_KEYS.flatMap((key) => {
      const value = report.scalars[perlName(key)];
      if (typeof value !== "string" || value === defaults[key]) return [];
      return [[key, key === "builddir" && value !== "" ? absolute(dirname(path), value) : value]];
    }),
  );
}

function targetsOf({ targets }: Report, file: string, before: Config): Map<string, TargetDefinition> {
  return new Map(
    Object.entries(targets).flatMap(([name, body]): [string, TargetDefinition][] => {
      if (body === null) return [];
      if (typeof body !== "string") {
        throw new UsageError(`the target ${name} is no string`, {
          place: { file },
          hint: "write its options in one string",
        });
      }
      const old = before.targets.get(name);
      return [[name, old && optionString(old.body) === body ? old : { body, place: { file } }]];
    }),
  );
}
