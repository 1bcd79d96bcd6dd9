import { readdirSync, readlinkSync } from "node:fs";
import { attempt } from "../core/errors.js";
import { liveProcesses, readOrEmpty, readProc } from "./processes.js";

/** The name of a user or group, or its number if the file has none. */
export function accountName(file: "/etc/passwd" | "/etc/group", id: number): string {
  const rows = readOrEmpty(file).split("\n");
  return rows.map((row) => row.split(":")).find((fields) => fields[2] === String(id))?.[0] ?? String(id);
}

/** "alice (pid 4711, picocom)". */
export function describeProcess(pid: number, what = readProc(pid, "comm").trim()): string {
  const uid = /^Uid:\s+(\d+)/m.exec(readProc(pid, "status"))?.[1];
  return uid === undefined ? `pid ${pid}` : `${accountName("/etc/passwd", Number(uid))} (pid ${pid}, ${what})`;
}

/** The processes that have this file or socket open, as far as we may look into them. */
export function processesUsing(link: string, fits = (_pid: number, _fd: string): boolean => true): number[] {
  const linkOf = (pid: number, fd: string): string | undefined => attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`));
  const uses = (pid: number): boolean | undefined =>
    attempt(() => readdirSync(`/proc/${pid}/fd`).some((fd) => linkOf(pid, fd) === link && fits(pid, fd)));
  return liveProcesses().flatMap(({ pid }) => (uses(pid) ? pid : []));
}

/** What we tell those who find our lock taken. */
export const describeSelf = (): string =>
  describeProcess(process.pid, `novaboot since ${new Date().toTimeString().slice(0, 8)}`);
