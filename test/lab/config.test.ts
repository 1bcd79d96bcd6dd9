import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { addKeyTo, removeKeysFrom } from "../../src/lab/config/edit.js";
import { parsePublicKey } from "../../src/lab/config/keys.js";
import { loadConfig, parseConfig } from "../../src/lab/config/load.js";
import { labJsonSchema } from "../../src/lab/config/schema.js";
import { ROOT } from "../rigs/paths.js";
import { workspace } from "../rigs/workspace.js";

const KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6UOoqKLsabgH5C9okWi0dh2l9GKJl";

const SAMPLE = `listen: 0.0.0.0:2222
tftp: { address: 10.0.0.1 }
limits: { upload: 1.5 GiB }
users:
  dev1: { keys: [${KEY} dev1@desk], admin: true }
  dev2:
boards:
  rpi-1:
    serial: /dev/ttyUSB0
    baud: 921600
    power: tasmota://plug1
    client-options: [--uboot]
    users: [dev1]
    idle-off: 10m
    max-hold: 1h
`;

const read = (text: string) => parseConfig(text, "/lab/lab.yaml", {});

test("a config gives its values, with paths beside it", async () => {
  const config = await read(SAMPLE);
  expect(config).toMatchObject({
    listen: { address: "0.0.0.0", port: 2222 },
    tftp: { address: "10.0.0.1", port: 69 },
    hostKey: "/lab/host_key",
    limits: { connections: 512, loginMs: 60_000, silenceMs: 60_000, uploadBytes: 1.5 * 2 ** 30 },
  });
  expect(config.users.get("dev2")).toEqual({ keys: [], admin: false });
  expect(config.boards.get("rpi-1")).toMatchObject({
    settings: { serial: "/dev/ttyUSB0", baud: 921_600, power: "tasmota://plug1" },
    clientOptions: ["--uboot"],
    users: ["dev1"],
    idleOffMs: 600_000,
    maxHoldMs: 3_600_000,
    files: "/lab/files/rpi-1",
  });
});

test.each([
  ["", "127.0.0.1", 2222],
  ["listen: 22", "127.0.0.1", 22],
  ["listen: 10.0.0.1", "10.0.0.1", 2222],
  ['listen: "[::]:23"', "::", 23],
])("'%s' listens on %s, port %i", async (line, address, port) => {
  expect((await read(`${line}\nboards: {}`)).listen).toEqual({ address, port });
});

test("a config as Windows saves it reads the same", async () => {
  const ws = workspace({ "lab.yaml": `\ufeff${SAMPLE.replaceAll("\n", " \r\n").replace(" GiB", "\u00a0GiB")}` });
  const [saved, clean] = [
    await loadConfig(ws.path("lab.yaml"), {}),
    await parseConfig(SAMPLE, ws.path("lab.yaml"), {}),
  ];
  expect([saved.boards, saved.limits]).toEqual([clean.boards, clean.limits]);
});

test.each([
  ["listen:", "lisen:", 1, "lisen: unknown key", "did you mean listen?"],
  [":2222", ":99999", 1, "is no port"],
  ["1.5 GiB", "much", 3, "is no size"],
  ["admin: true", "admin: yes please", 5, "must be true or false"],
  ["GKJl", "", 5, "cut short"],
  ["ssh-ed25519", "sk-ssh-ed25519@openssh.com", 5, "not supported"],
  ["  dev2:", `  dev2: { keys: ${KEY} }`, 6, "dev1 has the same key"],
  ["  rpi-1:", "  ../up:", 8, "cannot be a name"],
  ["serial: /dev/ttyUSB0", "description: x", 8, "has no console"],
  ["baud: 921600", "remote-cmd: cat", 8, "both name a console"],
  ["921600", "fast", 10, "--baud cannot be"],
  ["baud: 921600", "qemu: true", 10, "unknown key"],
  ["baud: 921600", "files: .", 10, "uploads could replace a config"],
  ["baud: 921600", "shell-config: none", 10, "cannot read the shell config /lab/none"],
  ["tasmota://plug1", '"manual:"', 11, "nobody sits at a server"],
  ["[--uboot]", "[--reset-cmd=x]", 12, "clients would refuse this: Unknown option: reset-cmd"],
  ["[dev1]", "[dve1]", 13, "there is no user dve1", "did you mean dev1?"],
  ["[dev1]", "", 13, "must be a list"],
  ["power: tasmota://plug1", "reset-cmd: x", 14, "cannot be switched off"],
  ["1h", "1 week", 15, "is no duration"],
  ["1h\n", "1h\n  twin: { serial: /dev/ttyUSB0 }", 16, "rpi-1 has the same console"],
  ["1h\n", "1h\n  inner: { serial: /dev/x, files: files/rpi-1/x }", 16, "among those of rpi-1"],
])("'%s' as '%s' is an error in line %i: %s", async (right, wrong, line, message, hint = undefined) => {
  await expect(read(SAMPLE.replace(right, wrong))).rejects.toMatchObject({
    kind: "usage",
    place: { file: "/lab/lab.yaml", line },
    message: expect.stringContaining(message),
    ...(typeof hint === "string" && { hint }),
  });
});

// `vitest run -u` writes the file anew.
test("the published schema is the one that the code makes, and takes the sample", async () => {
  const schema = labJsonSchema();
  await expect(`${JSON.stringify(schema, undefined, 2)}\n`).toMatchFileSnapshot(
    join(ROOT, "config/novaboot-lab.schema.json"),
  );
  const valid = new Ajv({ strict: false }).compile(schema);
  expect([valid(parse(SAMPLE)), valid(parse(SAMPLE.replace("serial", "serail")))]).toEqual([true, false]);
});

test("the comments among a user's keys outlast a change of them", async () => {
  const text = `users:\n  dev1:\n    keys:\n      # desk\n      - ${KEY} # until May\nboards: {}\n`;
  const ws = workspace({ "lab.yaml": text });
  const key = parsePublicKey(KEY.replace("GKJl", "GKJm"));
  await addKeyTo(ws.path("lab.yaml"), {}, "dev1", key);
  expect(ws.read("lab.yaml")).toBe(text.replace("boards", `      - ${key.line}\nboards`));
  await removeKeysFrom(ws.path("lab.yaml"), {}, "dev1", key.fingerprint);
  expect(ws.read("lab.yaml")).toBe(text);
});
