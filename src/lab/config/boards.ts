import { dirname, join } from "node:path";
import { MAX_CONFIG_BYTES } from "../../config/config.js";
import { UsageError } from "../../core/errors.js";
import { describeEquipment } from "../../drivers/equipment.js";
import { didYouMean } from "../../options/assignment.js";
import { settingsFromMapping } from "../../options/mapping.js";
import { parseServerLines } from "../../options/server-lines.js";
import { readLimited } from "../../system/read-file.js";
import type { BoardConfig, LabConfig } from "./config.js";
import { listOf, type Reader } from "./reader.js";
import { BOARD_OPTIONS, type LabData } from "./schema.js";
import { parseTime } from "./values.js";

type BoardData = LabData["boards"][string];

export function readBoard(
  reader: Reader,
  name: string,
  data: BoardData,
  lab: { readonly files: string; readonly users: LabConfig["users"] },
): BoardConfig {
  const at = (key: string): string[] => ["boards", name, key];
  const users = data.users === undefined ? undefined : listOf(data.users);
  const stranger = users?.find((user) => !lab.users.has(user));
  if (stranger !== undefined) {
    const hint = didYouMean(stranger, lab.users.keys()) ?? "name the user under users, with no keys if need be";
    throw reader.error(at("users"), `there is no user ${stranger}`, hint);
  }
  const shellConfig = reader.value(at("shell-config"), data["shell-config"], reader.path);
  if (shellConfig) reader.within(at("shell-config"), () => readLimited(shellConfig, "shell config", MAX_CONFIG_BYTES));
  return {
    name,
    description: reader.value(at("description"), data.description, (text) => text.trim().replace(/\s+/g, " ")),
    settings: readEquipment(reader, name, data),
    shellConfig,
    clientOptions: reader.within(at("client-options"), () => checkedOptions(listOf(data["client-options"]))),
    users,
    idleOffMs: reader.value(at("idle-off"), data["idle-off"], parseTime),
    maxHoldMs: reader.value(at("max-hold"), data["max-hold"], parseTime),
    files: reader.value(at("files"), data.files, reader.path) ?? join(lab.files, name),
    directory: shellConfig ? dirname(shellConfig) : reader.directory,
  };
}

function readEquipment(reader: Reader, name: string, data: BoardData): BoardConfig["settings"] {
  const refuse = (key: string[], message: string, hint: string): UsageError =>
    reader.error(["boards", name, ...key], message, hint);
  const options = Object.entries(data).filter(([key]) => BOARD_OPTIONS.includes(key));
  for (const [key, value] of options) {
    if (data["shell-config"])
      throw refuse([key], "this cannot stand beside shell-config", "that file has the commands");
    reader.within(["boards", name, key], () => settingsFromMapping({ [key]: value }));
  }
  if (data["shell-config"]) return {};
  const settings = settingsFromMapping(Object.fromEntries(options));
  const { console, can } = reader.within(["boards", name], () => describeEquipment(settings));
  if (!console) throw refuse([], "this board has no console", "give it serial, console, remote-cmd or shell-config");
  if (settings.power?.startsWith("manual:")) {
    throw refuse(["power"], "nobody sits at a server to press a button", "leave power out");
  }
  if (data["idle-off"] && !(can.on && can.off)) {
    throw refuse(["idle-off"], "this board cannot be switched off and on", "give it power, or on-cmd and off-cmd");
  }
  return settings;
}

/** Finds here what every client would refuse. */
function checkedOptions(lines: string[]): string[] {
  const hint = "give one option in each item, of those that a server may set";
  if (lines.some((line) => /[\r\n]/.test(line))) throw new UsageError("an option has only one line", { hint });
  try {
    parseServerLines(lines);
    return lines;
  } catch (error) {
    const problem = error instanceof Error ? error.message.replace(/^.*? the server: /, "") : "";
    throw new UsageError(`clients would refuse this: ${problem}`, { hint });
  }
}

/** Two boards with one console would lock each other out, and two with one directory overwrite each other's files. */
export function checkApart(reader: Reader, boards: readonly BoardConfig[]): void {
  const consoles = new Map<string, string>();
  const directories = new Map(boards.map(({ files, name }) => [files, name]));
  for (const { name, settings, shellConfig, files } of boards) {
    const address = shellConfig ?? describeEquipment(settings).lock ?? name;
    const other = consoles.get(address);
    if (other) throw reader.error(["boards", name], `${other} has the same console`);
    consoles.set(address, name);
    for (const directory of ancestry(files)) {
      const owner = directories.get(directory);
      if (owner === undefined || owner === name) continue;
      throw reader.error(["boards", name, "files"], `its files would be among those of ${owner}`);
    }
  }
}

/** A path and all directories above it. */
export const ancestry = (path: string): string[] => (path === "/" ? [path] : [path, ...ancestry(dirname(path))]);
