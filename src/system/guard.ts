import type { SpawnOptions } from "node:child_process";
import { argvOf } from "./programs.js";
import { spawnChild } from "./spawn.js";

/** A shell in a session of its own that runs a script once we have died, however we did. */
export interface Guard {
  /** Has it run the script now, and gives the status. */
  trigger(): Promise<number>;
  /** Ends it without running the script. */
  dismiss(): Promise<unknown>;
}

/** Leaves a guard behind. It learns of our death by the end of its stdin. */
export async function leaveGuard(
  script: string,
  args: readonly string[],
  options: Pick<SpawnOptions, "cwd" | "env"> = {},
): Promise<Guard> {
  const argv = argvOf(["/bin/sh", "-c", `read -r _; ${script}`, "sh", ...args], {}, {});
  const { child, exited } = await spawnChild(argv, {
    cwd: "/",
    ...options,
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  return {
    trigger() {
      child.stdin?.end();
      return exited;
    },
    dismiss() {
      child.kill("SIGKILL");
      return exited;
    },
  };
}
