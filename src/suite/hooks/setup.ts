import type { LabLogins } from "../../board/logins.js";
import type { Context } from "../../core/context.js";
import { UsageError } from "../../core/errors.js";
import { makeRequestFor } from "../../request/make.js";
import type { Job, Request } from "../../request/request.js";

export const HOOKS = ["console", "reset", "flash", "release", "power-on", "power-off"] as const;
export type Hook = (typeof HOOKS)[number];

/** What the user said when the hooks were written. Each hook says it again. */
export interface Setup {
  /** The words that start `novaboot-test uboot-hooks`. */
  readonly program: readonly [string, ...string[]];
  readonly cwd: string;
  /** Absolute. */
  readonly directory: string;
  readonly target?: string;
  readonly script?: string;
  readonly flash?: string;
}

/** Stands at the top of each file that we write. */
export const SIGNATURE = "# Written by novaboot-test uboot-hooks.";

/** Lets the keeper of a test/py that has just ended give the board up. */
const HANDOVER_MS = 3000;

/** The last arguments of a hook's or the keeper's `program`, which is to be run in `cwd`. */
export function argumentsOf({ directory, target, script, flash }: Setup): string[] {
  return [
    ...(target === undefined ? [] : [`--target=${target}`]),
    ...(flash === undefined ? [] : [`--flash=${flash}`]),
    ...["--", directory],
    ...(script === undefined ? [] : [script]),
  ];
}

/** The request of `novaboot SCRIPT ARGS` on the hooks' target. */
export async function requestFor(
  context: Context,
  logins: LabLogins,
  wish: Pick<Setup, "cwd" | "target" | "script"> & { readonly args?: readonly string[] },
): Promise<Request> {
  const { cwd, target, script, args } = wish;
  const request = await makeRequestFor(context, { cwd, target, script, args, askServer: logins.askServer });
  return { ...request, settings: { queue: HANDOVER_MS, ...request.settings } };
}

/** The request that serves a script's files and boots none of them, since the prompt is test/py's. */
export function serving(request: Request): Request {
  const { task, settings, jobs } = request;
  if (task !== "boot" || settings.lava) throw noConsole();
  const unbooted = ({ script, ...job }: Job): Job => {
    const noBoot = { name: "NO_BOOT", value: "1", place: { file: script.file ?? script.name } };
    return { ...job, script: { ...script, steps: [], uboot: [], variables: [...script.variables, noBoot] } };
  };
  // With no kernel to load, QEMU can only be meant as a board with U-Boot, which gets a TFTP server.
  const standsIn = settings.qemu !== undefined && !jobs[0]?.script.modules.length;
  return { ...request, jobs: jobs.map(unbooted), settings: standsIn ? { uboot: "", ...settings } : settings };
}

export const noConsole = (): UsageError =>
  new UsageError("test/py needs a target with a console", { hint: "name one with --target" });

/** A flash script that awaits nothing is over after its last U-Boot command. */
export function finite(request: Request): Request {
  const { settings, jobs } = request;
  const awaits = jobs[0]?.script.steps.length || settings.exiton?.length || settings.exitonRe?.length;
  return awaits ? request : { ...request, settings: { ...settings, interaction: false } };
}

/** After a flash that failed unnoticed, test/py would test the old U-Boot. */
export const withCheckedCommands = (request: Request): Request => ({
  ...request,
  jobs: request.jobs.map((job) => {
    const uboot = job.script.uboot.map((line) => ({ ...line, checked: true }));
    return { ...job, script: { ...job.script, uboot } };
  }),
});
