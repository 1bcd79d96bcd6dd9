import { realpathSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { statOf } from "../system/files.js";

/** A script that is a file in a directory, which /dev/stdin is not even when it leads to one. */
export const isRegularFile = (path: string): boolean =>
  !/^\/(dev\/stdin$|dev\/fd\/|proc\/)/.test(path) && statOf(path)?.isFile() === true;

/** An absolute path with no `.` or doubled slash. Links and `..` stay. */
export const asWritten = (base: string, path: string): string =>
  `/${(isAbsolute(path) ? path : `${base}/${path}`)
    .split("/")
    .filter((part) => part !== "" && part !== ".")
    .join("/")}`;

/** Like `resolve`, but a `..` after a link leads where the kernel would go. */
export function absolute(base: string, path: string): string {
  const parts = asWritten(base, path).split("/");
  const end = parts.lastIndexOf("..") + 1;
  try {
    return resolve(end > 0 ? realpathSync.native(parts.slice(0, end).join("/")) : "/", ...parts.slice(end));
  } catch {
    return resolve(base, path);
  }
}
