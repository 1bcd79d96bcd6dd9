import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../../core/context.js";
import { attempt, reasonOf, UsageError } from "../../core/errors.js";
import { decodeFile } from "../../core/text.js";
import { readLimited } from "../../system/read-file.js";
import { writeWhole } from "../../system/temporary.js";
import type { LabConfig } from "./config.js";
import { ensureHostKey, KEY_FILE_LIMIT, type PublicKey, parsePublicKey } from "./keys.js";
import { loadConfig } from "./load.js";
import { NAME } from "./schema.js";
import TEMPLATE from "./template.yaml?raw";

function readKey(file: string): PublicKey {
  try {
    return parsePublicKey(decodeFile(readLimited(file, "public key", KEY_FILE_LIMIT)));
  } catch (error) {
    throw error instanceof UsageError ? error.add({ place: { file } }) : error;
  }
}

/** Those of the user's keys that the server can take. */
function ownKeys(home: string | undefined): PublicKey[] {
  const directory = join(home ?? "/nonexistent", ".ssh");
  const names = (attempt(() => readdirSync(directory)) ?? []).filter((name) => /^id_.*\.pub$/.test(name));
  return names.sort().flatMap((name) => attempt(() => readKey(join(directory, name))) ?? []);
}

/** Writes a config with one admin and a board that needs no hardware, and a host key. */
export async function initLab({ events, env }: Context, file: string, keyFiles: readonly string[]): Promise<LabConfig> {
  if (existsSync(file)) throw new UsageError(`${file} exists already`, { hint: "edit it, or name another --config" });
  const keys = keyFiles.length > 0 ? keyFiles.map(readKey) : ownKeys(env.HOME);
  const login = env.SUDO_USER ?? env.USER ?? "";
  const fields: Record<string, string> = {
    ADMIN: JSON.stringify(NAME.test(login) ? login : "admin"),
    KEYS: JSON.stringify(keys.map(({ line }) => line)),
  };
  try {
    writeWhole(
      file,
      TEMPLATE.replace(/ADMIN|KEYS/g, (name) => fields[name] ?? name),
      0o600,
    );
  } catch (cause) {
    throw new UsageError(`cannot write ${file}: ${reasonOf(cause)}`, { cause });
  }
  events.emit({ type: "file", path: file });
  if (keys.length === 0) events.note("warning", "no public key in ~/.ssh: add one under users, or nobody can log in");
  const config = await loadConfig(file, env);
  ensureHostKey(events, config.hostKey);
  return config;
}
