import { statSync } from "node:fs";
import { type Document, isMap, isSeq, parseDocument, YAMLSeq } from "yaml";
import { readConfigText } from "../../config/load.js";
import { LabError, reasonOf, UsageError } from "../../core/errors.js";
import type { Environment } from "../../core/host.js";
import { writeWhole } from "../../system/temporary.js";
import type { LabConfig } from "./config.js";
import type { PublicKey } from "./keys.js";
import { parseConfig } from "./load.js";
import { NAME, NAME_RULE } from "./schema.js";

/** Gives a user the keys that `change` makes of the present ones. The file keeps its comments, and stays valid. */
async function changeKeys(
  file: string,
  env: Environment,
  user: string,
  change: (keys: readonly PublicKey[], config: LabConfig) => readonly PublicKey[],
): Promise<void> {
  const text = readConfigText(file);
  const config = await parseConfig(text, file, env);
  const before = config.users.get(user)?.keys ?? [];
  const keys = change(before, config);
  const document: Document = parseDocument(text, { stringKeys: true });
  if (!isMap(document.get("users"))) document.set("users", document.createNode({}));
  if (!isMap(document.getIn(["users", user]))) {
    document.setIn(["users", user], document.createNode(config.users.get(user)?.admin ? { admin: true } : {}));
  }
  const old = document.getIn(["users", user, "keys"]);
  // The list and the keys that stay keep their nodes, to which the comments belong.
  const list = isSeq(old) ? old : new YAMLSeq();
  list.items = keys.map((key) => list.items[before.indexOf(key)] ?? document.createNode(key.line));
  list.flow = keys.length === 0;
  document.setIn(["users", user, "keys"], list);
  const changed = document.toString({ lineWidth: 0 });
  const { users } = await parseConfig(changed, file, env);
  const hasAdmin = (all: LabConfig["users"]): boolean =>
    [...all.values()].some((one) => one.admin && one.keys.length > 0);
  if (hasAdmin(config.users) && !hasAdmin(users)) throw new UsageError("that would leave no admin with a key");
  try {
    writeWhole(file, changed, statSync(file).mode & 0o777);
  } catch (cause) {
    throw new LabError(`cannot write ${file}: ${reasonOf(cause)}`, { cause });
  }
}

export async function addKeyTo(file: string, env: Environment, user: string, key: PublicKey): Promise<void> {
  if (!NAME.test(user)) throw new UsageError(`not a user name: ${user}`, { hint: NAME_RULE });
  await changeKeys(file, env, user, (keys, { users }) => {
    const [owner] = [...users].find(([, other]) => other.keys.some(({ blob }) => blob.equals(key.blob))) ?? [];
    if (owner !== undefined && owner !== user) throw new UsageError(`that key belongs to ${owner}`);
    return owner === undefined ? [...keys, key] : keys;
  });
}

/** Removes the key with this fingerprint, or else all, and gives them. The user stays, since boards may name it. */
export async function removeKeysFrom(
  file: string,
  env: Environment,
  user: string,
  fingerprint?: string,
): Promise<PublicKey[]> {
  let removed: PublicKey[] = [];
  await changeKeys(file, env, user, (keys) => {
    removed = keys.filter((key) => fingerprint === undefined || key.fingerprint === fingerprint);
    if (removed.length > 0) return keys.filter((key) => !removed.includes(key));
    const hint = keys.length > 0 ? `the keys are ${keys.map((key) => key.fingerprint).join(", ")}` : undefined;
    throw new UsageError(`${user} has no ${fingerprint ? "such " : ""}key`, { hint });
  });
  return removed;
}
