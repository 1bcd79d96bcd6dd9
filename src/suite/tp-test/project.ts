import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { type Place, reasonOf, UsageError } from "../../core/errors.js";
import { decodeFile } from "../../core/text.js";
import { readLimited } from "../../system/read-file.js";
import {
  ABSENT,
  argumentsOf,
  type Call,
  type Case,
  callOf,
  parseCase,
  parseScenario,
  type Scenario,
} from "./descriptors.js";
import { unknownName } from "./fields.js";
import { parseYaml } from "./yaml-tree.js";

const LARGEST_DESCRIPTOR = 256 * 1024;
export const ROOT_HINT = "name the project's directory with -r";

/** A case with the arguments of one call. */
export interface Test {
  readonly case: Case;
  readonly info: string;
  readonly args: readonly string[];
  readonly place?: Place;
}

/** What to run. Every descriptor in it has been read and checked. */
export interface Plan {
  /** As the user gave it. */
  readonly root: string;
  /** The scenario's name, or the id of a single case. */
  readonly name: string;
  readonly title: string;
  readonly tests: readonly Test[];
}

const read = (path: string): string =>
  decodeFile(readLimited(path, "descriptor", LARGEST_DESCRIPTOR)).replaceAll("\r", "\n");

/** A directory of scenarios, with the cases under `cases/`. */
export class Project {
  readonly scenarioNames: readonly string[];
  readonly #cases = new Map<string, Case>();

  constructor(readonly root: string) {
    try {
      const names = readdirSync(root).filter((name) => /^[^.].*\.yaml$/.test(name));
      this.scenarioNames = names.map((name) => name.slice(0, -".yaml".length)).sort();
    } catch (cause) {
      throw new UsageError(`cannot read the project ${root}: ${reasonOf(cause)}`, { hint: ROOT_HINT, cause });
    }
  }

  get caseIds(): string[] {
    const directory = join(this.root, "cases");
    try {
      const names = existsSync(`${directory}/`) ? readdirSync(directory) : [];
      return names.filter((id) => existsSync(this.#descriptorOf(id))).sort();
    } catch (cause) {
      throw new UsageError(`cannot read ${directory}: ${reasonOf(cause)}`, { cause });
    }
  }

  /** `place` is where the case was asked for. */
  case(id: string, place?: Place): Case {
    const path = this.#descriptorOf(id);
    if (!existsSync(path))
      throw unknownName(`no case ${id}: ${path} does not exist`, id, this.caseIds, place).add({ hint: ROOT_HINT });
    const found = this.#cases.get(id) ?? parseCase(id, read(path), path);
    this.#cases.set(id, found);
    return found;
  }

  scenario(name: string): Scenario & Plan {
    const path = join(this.root, `${name}.yaml`);
    if (!existsSync(path)) {
      const message = `no scenario ${name}: ${path} does not exist`;
      throw unknownName(message, basename(name, ".yaml"), this.scenarioNames).add({ hint: ROOT_HINT });
    }
    const scenario = parseScenario(read(path), path);
    return { ...scenario, root: this.root, name, tests: scenario.calls.map((call) => this.#testOf(call)) };
  }

  /** The plan for one case. `parameters` is a YAML mapping. */
  single(id: string, parameters = ""): Plan {
    const call = callOf(id, parseYaml(parameters, "--args"));
    return { root: this.root, name: id, title: ABSENT, tests: [this.#testOf(call)] };
  }

  #testOf(call: Call): Test {
    const found = this.case(call.id, call.place);
    return { case: found, info: call.info, args: argumentsOf(found, call), place: call.place };
  }

  #descriptorOf(id: string): string {
    return join(this.root, "cases", id, "descriptor.yaml");
  }
}
