import { Command, CommanderError } from "commander";
import manifest from "../../../package.json?raw";
import { UsageError } from "../../core/errors.js";
import { nearest } from "../../core/suggest.js";
import type { Verdict } from "../../core/verdict.js";
import type { Program } from "../program.js";
import type { TestCommand } from "./command.js";

const COMMANDS = new Map<string, () => Promise<TestCommand>>([
  ["run", () => import("./run.js")],
  ["info", () => import("./info.js")],
  ["boot", () => import("./boot.js")],
  ["report", () => import("./report.js")],
  ["uboot-hooks", () => import("./uboot-hooks.js")],
]);

function parserOf(name: string, command: TestCommand): Command {
  const silent = (): void => undefined;
  const parser = new Command(name).exitOverride().configureOutput({ writeOut: silent, writeErr: silent });
  command.declare(parser);
  return parser;
}

function load(name: string, word: string): Promise<TestCommand> {
  const found = COMMANDS.get(word);
  if (found) return found();
  const near = nearest(word, [...COMMANDS.keys(), "help"]);
  const hint = near
    ? `did you mean ${near}?`
    : `the commands are ${[...COMMANDS.keys()].join(", ")}; see "${name} help"`;
  throw new UsageError(word ? `unknown command ${word}` : "no command given", { hint });
}

const asksForHelp = (word: string): boolean => ["help", "--help", "-h"].includes(word);

/** The help for the given commands, or for all. */
async function help(name: string, args: readonly string[]): Promise<string> {
  const words = args.filter((arg) => !asksForHelp(arg));
  const pages = words.length > 0 ? [] : [`Usage: ${name} <command> [options]\n\nRuns tests, and reports on them.\n`];
  for (const word of words.length > 0 ? words : COMMANDS.keys()) {
    pages.push(parserOf(`${name} ${word}`, await load(name, word)).helpInformation());
  }
  return pages.join("\n");
}

/** Runs the command that the first argument names. */
export async function dispatch(name: string, program: Program): Promise<Verdict | undefined> {
  const [word = "", ...args] = program.args;
  const print = (text: string): undefined => void program.context.events.print("stdout", text);
  program.display();
  if (word === "--version") return print(`${name} ${JSON.parse(manifest).version}\n`);
  if (asksForHelp(word)) return print(await help(name, args));
  const command = await load(name, word);
  const parser = parserOf(`${name} ${word}`, command);
  try {
    parser.parse(args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return print(parser.helpInformation());
    const [message = "", suggestion] = error.message.replace(/^error: /, "").split("\n");
    const hints = [
      ...(error.code === "commander.unknownOption" && command.optionHint ? [command.optionHint] : []),
      suggestion?.slice(1, -1).replace("Did", "did") ?? `see "${name} help ${word}"`,
    ];
    throw new UsageError(message.trimEnd(), { hint: hints.join("; ") });
  }
  return command.execute(program, parser);
}
