import { type Command, InvalidArgumentError, Option } from "commander";

export interface ProjectOptions {
  readonly root: string;
  readonly scenario?: string;
  readonly test?: string;
}

/** The first would not be run, and the status would not show it. */
function once(name: string, earlier?: string): string {
  if (earlier === undefined) return name;
  throw new InvalidArgumentError("\n(give only one; a scenario can hold several cases)");
}

/** Adds TP-test's options for choosing a scenario or a case. */
export const withProjectOptions = (command: Command): Command =>
  command
    .option("-r, --root <path>", "the project's directory", "/etc/tp-test")
    .option("-s, --scenario <name>", "the scenario ROOT/NAME.yaml", once)
    .addOption(new Option("-t, --test <name>", "the case in ROOT/cases/NAME").argParser(once).conflicts("scenario"));
