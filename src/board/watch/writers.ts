import { readdirSync, readlinkSync, realpathSync } from "node:fs";
import { attempt } from "../../core/errors.js";
import { liveProcesses, type ProcessInfo, readProc } from "../../system/processes.js";

/** The bits of an open file's flags that say how it may be used. They are 0 for reading alone. */
const ACCESS_MODE = 0o3;

function isForWriting(pid: number, fd: string): boolean {
  const flags = /^flags:\s*([0-7]+)/m.exec(readProc(pid, `fdinfo/${fd}`))?.[1] ?? "0";
  return (Number.parseInt(flags, 8) & ACCESS_MODE) !== 0;
}

/** For each of these files that is open for writing, a process that has it so. Only root sees other users' files. */
export function writersOf(paths: readonly string[]): Map<string, ProcessInfo> {
  const real = new Map(paths.map((path) => [path, attempt(() => realpathSync.native(path))]));
  const wanted = new Set(real.values());
  const found = new Map<string | undefined, ProcessInfo>();
  for (const info of paths.length > 0 ? liveProcesses() : []) {
    for (const fd of attempt(() => readdirSync(`/proc/${info.pid}/fd`)) ?? []) {
      const file = attempt(() => readlinkSync(`/proc/${info.pid}/fd/${fd}`));
      if (file && wanted.has(file) && isForWriting(info.pid, fd)) found.set(file, info);
    }
  }
  const writers = new Map<string, ProcessInfo>();
  for (const [path, file] of real) {
    const info = found.get(file);
    if (info) writers.set(path, info);
  }
  return writers;
}
