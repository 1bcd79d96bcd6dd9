import { basename } from "node:path";
import { type Command, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import type { Verdict } from "../../core/verdict.js";
import type { ReportFiles } from "../../report/files.js";
import { refuseReportsOver } from "../../request/overwrite.js";
import { looksLikeScript } from "../../script/read.js";
import type { CaseRunner } from "../../suite/tp-test/case-runner.js";
import { onHost } from "../../suite/tp-test/on-host.js";
import { type Plan, Project } from "../../suite/tp-test/project.js";
import { openRunLog } from "../../suite/tp-test/run-log.js";
import { runPlan } from "../../suite/tp-test/run-plan.js";
import type { Program } from "../program.js";
import { wantsColour } from "../user.js";
import { logFile, withReportOptions } from "./command.js";
import { keyboard } from "./keyboard.js";
import { type ProjectOptions, withProjectOptions } from "./project-options.js";

interface RunOptions extends ProjectOptions, ReportFiles {
  readonly args?: string;
  readonly debug?: boolean;
  readonly boot?: string;
  readonly target?: string;
}

export function declare(command: Command): void {
  withProjectOptions(command)
    .description("Run a scenario or a case of a TP-test project.")
    .addOption(
      new Option("-a, --args <yaml>", "the case's parameters: '{info: TEXT, NAME: VALUE}'").conflicts("scenario"),
    )
    .option("-l, --log <path>", "the log file (default: NAME.log)", logFile)
    .option("-d, --debug", "add debug lines to the log, and set TPTEST_DEBUG=y")
    .option("--boot <script>", "boot this script, and run the cases on the target")
    .option("--target <name>", "the target for --boot");
  withReportOptions(command);
}

function planOf({ root, scenario, test, args, boot, target }: RunOptions): Plan {
  if (target !== undefined && boot === undefined)
    throw new UsageError("--target needs --boot", { hint: "name the script that boots the target" });
  if (scenario !== undefined) return new Project(root).scenario(scenario);
  if (test !== undefined) return new Project(root).single(test, args);
  throw new UsageError("nothing to run", { hint: "name a scenario with -s, or a case with -t" });
}

async function runnerOf({ context }: Program, { boot, target }: RunOptions, plan: Plan): Promise<CaseRunner> {
  if (boot === undefined) return onHost(plan.root);
  const { boardFor } = await import("../../suite/tp-test/on-target-boot.js");
  const { onTarget } = await import("../../suite/tp-test/on-target.js");
  return onTarget(await boardFor(context, { script: boot, target, cwd: process.cwd() }), plan);
}

export async function execute(program: Program, command: Command): Promise<Verdict> {
  const options = command.opts<RunOptions>();
  const { context } = program;
  // Steps and commands that are announced would break the lines of TP-test's table.
  program.display({ quiet: true });
  if (options.boot !== undefined) refuseReportsOver({ log: options.log }, looksLikeScript);
  // Here --log is TP-test's log, not that of a console.
  const reports = { ...options, log: undefined };
  await program.report(reports);
  context.events.emit({ type: "start", name: options.scenario ?? options.test ?? "run", target: options.target });
  const plan = planOf(options);
  const logPath = options.log ?? `${basename(plan.name)}.log`;
  const debug = options.debug === true;
  // Before the boot, which a log that cannot be written would waste.
  const log = openRunLog(context.scope, logPath, debug, reports);
  return runPlan(context, plan, {
    runner: await runnerOf(program, options, plan),
    keyboard,
    log,
    logPath,
    debug,
    colour: wantsColour(program.stdout),
  });
}
