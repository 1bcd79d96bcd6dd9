import { type Command, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import { encode } from "../../core/text.js";
import { caseInfo, scenarioInfo } from "../../suite/tp-test/info.js";
import { Project, ROOT_HINT } from "../../suite/tp-test/project.js";
import type { Program } from "../program.js";
import { type ProjectOptions, withProjectOptions } from "./project-options.js";

export function declare(command: Command): void {
  withProjectOptions(command)
    .description("Describe a scenario or a case of a TP-test project.")
    .addOption(new Option("-p, --print", "describe, and so check, all of them").conflicts(["scenario", "test"]));
}

export async function execute({ context }: Program, command: Command): Promise<undefined> {
  const { root, scenario, test, print } = command.opts<ProjectOptions & { print?: boolean }>();
  if (!print && scenario === undefined && test === undefined)
    throw new UsageError("nothing to describe", { hint: "name a scenario with -s or a case with -t, or give -p" });
  const project = new Project(root);
  const only = (name?: string): string[] => (name === undefined ? [] : [name]);
  const pages = [
    ...(print ? project.scenarioNames : only(scenario)).map((name) => scenarioInfo(name, project.scenario(name))),
    ...(print ? project.caseIds : only(test)).map((id) => caseInfo(project.case(id))),
  ];
  if (pages.length === 0)
    throw new UsageError(`${root} has no scenario (NAME.yaml) and no case (cases/NAME/descriptor.yaml)`, {
      hint: ROOT_HINT,
    });
  context.events.print("stdout", encode(pages.join("\n")));
}
