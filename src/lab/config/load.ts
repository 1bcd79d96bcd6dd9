import { parseData } from "../../config/document.js";
import { readConfigText } from "../../config/load.js";
import { codeOf, UsageError } from "../../core/errors.js";
import type { Environment } from "../../core/host.js";
import { ancestry, checkApart, readBoard } from "./boards.js";
import type { LabConfig, Limits, UserConfig } from "./config.js";
import { parsePublicKey } from "./keys.js";
import { listOf, Reader } from "./reader.js";
import { type LabData, labSchema, NAME, NAME_RULE } from "./schema.js";
import { shapeError } from "./shape-error.js";
import { parseCount, parseEndpoint, parseHost, parsePort, parseSize, parseTime } from "./values.js";

const LOOPBACK = { address: "127.0.0.1", port: 2222 };

/** Reads a lab's config from its absolute path. */
export async function loadConfig(file: string, env: Environment): Promise<LabConfig> {
  try {
    return await parseConfig(readConfigText(file), file, env);
  } catch (error) {
    if (!(error instanceof UsageError) || codeOf(error.cause) !== "ENOENT") throw error;
    throw new UsageError(`there is no config ${file}`, { hint: "make one with novaboot-lab init, or name a --config" });
  }
}

export async function parseConfig(text: string, file: string, env: Environment): Promise<LabConfig> {
  const document = await parseData(file, text, "yaml");
  const reader = new Reader(file, document, env);
  if (document.value === null) throw reader.error([], "the config is empty", "remove it, and run novaboot-lab init");
  const checked = labSchema.safeParse(document.value, { reportInput: true });
  if (!checked.success) throw shapeError(reader, checked.error.issues);
  const { data } = checked;
  for (const section of ["users", "boards"] as const) {
    const odd = Object.keys(data[section] ?? {}).find((name) => !NAME.test(name));
    if (odd !== undefined) throw reader.error([section, odd], "this cannot be a name", NAME_RULE);
  }
  const users = readUsers(reader, data.users);
  const files = reader.value(["files"], data.files, reader.path) ?? reader.path("files");
  const hostKey = reader.value(["host-key"], data["host-key"], reader.path) ?? reader.path("host_key");
  const boards = Object.entries(data.boards).map(([name, board]) => readBoard(reader, name, board, { files, users }));
  checkApart(reader, boards);
  const trusted = new Set([file, hostKey, ...boards.flatMap(({ shellConfig }) => shellConfig ?? [])].flatMap(ancestry));
  const exposing = boards.find((board) => trusted.has(board.files));
  if (exposing) {
    const hint = "give the board a directory of its own";
    throw reader.error(["boards", exposing.name, "files"], "uploads could replace a config or the host key", hint);
  }
  return {
    file,
    listen: reader.value(["listen"], data.listen, (value) => parseEndpoint(value, LOOPBACK)) ?? LOOPBACK,
    tftp: readTftp(reader, data.tftp),
    hostKey,
    limits: readLimits(reader, data.limits),
    users,
    boards: new Map(boards.map((board) => [board.name, board])),
  };
}

function readUsers(reader: Reader, data: LabData["users"]): Map<string, UserConfig> {
  const owners = new Map<string, string>();
  const readUser = ([name, user]: [string, NonNullable<typeof data>[string]]): [string, UserConfig] => {
    const path = ["users", name, "keys"];
    const keys = listOf(user?.keys).map((line) => reader.within(path, () => parsePublicKey(line)));
    for (const { fingerprint } of keys) {
      const owner = owners.get(fingerprint) ?? name;
      if (owner !== name) throw reader.error(path, `${owner} has the same key`, "the key tells who logs in");
      owners.set(fingerprint, name);
    }
    return [name, { keys, admin: user?.admin === true }];
  };
  return new Map(Object.entries(data ?? {}).map(readUser));
}

function readTftp(reader: Reader, data: LabData["tftp"]): LabConfig["tftp"] {
  if (!data) return undefined;
  const address = reader.within(["tftp", "address"], () => parseHost(String(data.address)));
  return { address, port: reader.value(["tftp", "port"], data.port, parsePort) ?? 69 };
}

const readLimits = (reader: Reader, data: LabData["limits"]): Limits => ({
  connections: reader.value(["limits", "connections"], data?.connections, parseCount) ?? 512,
  loginMs: reader.value(["limits", "login"], data?.login, parseTime) ?? 60_000,
  silenceMs: reader.value(["limits", "silence"], data?.silence, parseTime) ?? 60_000,
  uploadBytes: reader.value(["limits", "upload"], data?.upload, parseSize) ?? 4 * 1024 ** 3,
});
