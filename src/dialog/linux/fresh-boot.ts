// A reset that did nothing leaves the old system running, and its shell would pass the steps of the new one.
import { LabError } from "../../core/errors.js";
import type { LinuxShell } from "./shell.js";

/** For clocks that do not keep the same pace. */
const SLACK_MS = 2000;

/** Throws if Linux is older than the reset that began at `resetAt`. One with no /proc cannot be judged. */
export async function requireFreshBoot(shell: LinuxShell, resetAt: number, signal: AbortSignal): Promise<void> {
  const { output } = await shell.script("cat /proc/uptime", signal);
  const upMs = Number(/^(\d+)\.\d+ /m.exec(output)?.[1] ?? 0) * 1000;
  if (upMs <= Date.now() - resetAt + SLACK_MS) return;
  await shell.release();
  throw new LabError("the target was not reset: the Linux from before is still running", {
    hint: "check that the reset reaches this target; to use the running system, add --no-reset",
  });
}
