import { closeSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { attempt } from "../core/errors.js";
import { sleep } from "../core/wait.js";

export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  readonly session: number;
}

/** How long a process may clean up after TERM before it gets KILL, as ipmitool must to give up its session. */
export const GRACE_MS = 1000;
/** A process that outlasts this many KILLs, 5 s or more, is stuck in the kernel: waiting longer would hang us. */
const MOST_KILLS = 200;
/** Enough for a name of 64 bytes and 20 fields. */
const STAT_BYTES = 512;

/** The text of a system file, or "" if it cannot be read. */
export const readOrEmpty = (path: string): string => attempt(() => readFileSync(path, "latin1")) ?? "";

/** A file of /proc/PID, or "" if the process is gone or not ours to read. */
export const readProc = (pid: number | string, file: string): string => readOrEmpty(`/proc/${pid}/${file}`);

/** The start of /proc/PID/stat. Each run ends by reading them all, which `readProc` makes twice as slow. */
function readStat(pid: number): string {
  const buffer = Buffer.allocUnsafe(STAT_BYTES);
  let fd: number | undefined;
  try {
    fd = openSync(`/proc/${pid}/stat`, "r");
    return buffer.toString("latin1", 0, readSync(fd, buffer, 0, STAT_BYTES, 0));
  } catch {
    return "";
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Undefined for a process that is gone or a zombie. */
export function processInfo(pid: number): ProcessInfo | undefined {
  const stat = readStat(pid);
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ", 18);
  // The first thread shows as a zombie while the others still run and hold the descriptors.
  const dead = stat === "" || (/^[ZX]$/.test(fields[0] ?? "") && Number(fields[17]) <= 1);
  return dead ? undefined : { pid, parent: Number(fields[1]), group: Number(fields[2]), session: Number(fields[3]) };
}

const processIds = (): number[] => readdirSync("/proc").map(Number).filter(Number.isInteger);

export const liveProcesses = (): ProcessInfo[] => processIds().flatMap((pid) => processInfo(pid) ?? []);

/** Finds the members of a session, for `endProcesses`. No process can join one, so an outsider is looked at once. */
export function sessionFinder(session: number): () => number[] {
  let outsiders = new Set<number>();
  return () => {
    const all = processIds();
    const members = all.filter((pid) => !outsiders.has(pid) && processInfo(pid)?.session === session);
    outsiders = new Set(all);
    for (const pid of members) outsiders.delete(pid);
    return members;
  };
}

/** Sends a signal to a process, or to a group if negative. False if there is no such process of ours. */
export const signalProcess = (pid: number, signal: NodeJS.Signals | 0): boolean =>
  attempt(() => process.kill(pid, signal)) ?? false;

/** Ends the processes that `find` names, by TERM and then by KILL, and resolves once it names none. */
export async function endProcesses(find: () => readonly number[], graceMs = GRACE_MS): Promise<void> {
  const start = Date.now();
  const asked = new Set<number>();
  for (let pause = 1, kills = 0; ; pause = Math.min(pause * 2, 25)) {
    const late = Date.now() - start >= graceMs;
    const alive = find().filter((pid) => signalProcess(pid, late ? "SIGKILL" : 0));
    if (alive.length === 0 || (late && ++kills > MOST_KILLS)) return;
    for (const pid of alive.filter((pid) => !asked.has(pid))) {
      asked.add(pid);
      signalProcess(pid, "SIGTERM");
      signalProcess(pid, "SIGCONT");
    }
    await sleep(pause);
  }
}
