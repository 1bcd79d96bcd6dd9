import { createHash } from "node:crypto";
import { readlinkSync, rmSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { pull } from "../../../src/dialog/linux/pull.js";
import { push } from "../../../src/dialog/linux/push.js";
import { type Faults, SHELLS, shellConsole } from "../../rigs/shell-console.js";
import { workspace } from "../../rigs/workspace.js";

/** Bytes of every value, which do not compress. */
const noise = (size: number) => createHash("shake256", { outputLength: size }).digest();

async function open(program: string, files = {}, faults?: Faults) {
  const ws = workspace(files);
  const line = await shellConsole(ws, program, faults);
  const shell = await line.logIn();
  return {
    ...line,
    ws,
    run: (command: string) => shell.run(command, line.wait),
    push: (local: string, remote: string) => push(shell, ws.path(local), remote, line.wait),
    pull: (remote: string, local: string) => pull(shell, remote, ws.path(local), line.context),
  };
}

test.each(Object.entries(SHELLS))("binary files survive push and pull in %s", async (_, program) => {
  const files = { empty: noise(0), block: noise(128 * 1024), large: noise(300_001) };
  const { ws, run, push, pull } = await open(program, files);
  if (program === SHELLS.busybox) await run("mkdir applets; busybox --install -s applets; PATH=$PWD/applets");
  for (const [name, content] of Object.entries(files)) {
    await push(name, `-new dir/it's ${name}`);
    await pull(`-new dir/it's ${name}`, `back/${name}`);
    expect(ws.readBytes(`-new dir/it's ${name}`).equals(content)).toBe(true);
    expect(ws.readBytes(`back/${name}`).equals(content)).toBe(true);
  }
  expect(ws.list("-new dir")).toHaveLength(3);
});

test("uuencode and uudecode stand in for base64", async () => {
  const { ws, run, push, pull } = await open(SHELLS.dash, { file: noise(5000) });
  await run("mkdir applets; busybox --install -s applets; rm applets/base64; PATH=$PWD/applets");
  await push("file", "there");
  await pull("there", "back");
  expect(ws.readBytes("back").equals(noise(5000))).toBe(true);
  rmSync(ws.path("applets/md5sum"));
  await run("hash -r");
  await expect(push("file", "there")).rejects.toThrow("the target has no md5sum");
  await expect(pull("there", "back")).rejects.toThrow("md5sum: not found");
});

test("trees keep their links and programs, and a file goes into a directory", async () => {
  const files = { "tree/run": "#!/bin/sh\necho ran\n", "tree/sub/.hidden": "h", "tree/a\nb *": "odd" };
  const { ws, run, push, pull } = await open(SHELLS.busybox, files);
  symlinkSync("sub", ws.path("tree/link"));
  await push("tree", "there");
  expect(await run("there/run")).toBe("ran\n");
  await pull("there", "back");
  await pull("there", "back");
  await ws.sh("diff -r tree back");
  expect(readlinkSync(ws.path("back/link"))).toBe("sub");
  expect(statSync(ws.path("back/run")).mode & 0o100).toBe(0o100);
  await push("tree/run", "there/sub");
  await pull("there/sub/run", "back/sub");
  expect(ws.read("back/sub/run")).toBe(files["tree/run"]);
  await pull("/proc/uptime", "uptime");
  expect(ws.read("uptime")).toMatch(/^[\d.]+ [\d.]+\n$/);
});

test("damaged blocks are sent again", async () => {
  const damage = { out: 2, in: 2 };
  const toTarget = (text: string) => {
    if (!text.startsWith("#H4") || damage.out === 0) return text;
    return --damage.out ? text.replace("H4", "4H") : text.replace("\n", "");
  };
  const fromTarget = (text: string) => {
    const hit = damage.in > 0 && text.includes("/");
    return [hit && damage.out === 0 && damage.in-- ? text.replace("/", "eth0: link up\r\n/") : text];
  };
  const { ws, push, pull } = await open(SHELLS.dash, { file: noise(50_000) }, { toTarget, fromTarget });
  await push("file", "there");
  await pull("there", "back");
  expect(damage).toEqual({ out: 0, in: 0 });
  expect(ws.readBytes("back").equals(noise(50_000))).toBe(true);
});

test("a copy that fails says why, and leaves the old file", async () => {
  const toTarget = (text: string) => text.replace("#H4", "#4H");
  const { ws, push, pull } = await open(SHELLS.dash, { file: "new", old: "old" }, { toTarget });
  await expect(push("file", "old")).rejects.toThrow("the data keeps arriving damaged");
  await expect(push("nope", "old")).rejects.toThrow(/cannot push .*nope to old: no such file or directory/);
  await expect(push("file", "old/below")).rejects.toThrow(/to old\/below: File exists/);
  await expect(push("file", "/proc/file")).rejects.toThrow(/to \/proc\/file: (?!.*novaboot-part)/);
  await expect(pull("nope", "old")).rejects.toThrow("no such file or directory on the target");
  await expect(pull("/proc/self/mem", "old")).rejects.toThrow("Input/output error");
  await expect(pull("file", "old/below")).rejects.toMatchObject({ kind: "usage" });
  expect([ws.list(), ws.read("old")]).toEqual([["file", "old"], "old"]);
});

test("a file that the target cannot create is called by its own name", async () => {
  const { push } = await open(SHELLS.busybox, { "tree/file": "new" });
  await expect(push("tree", "/proc")).rejects.toThrow(/to \/proc: can't create \/proc\/file: nonexistent directory$/);
});

test("the data reaches neither the user nor the watchers, but a kernel message in it reaches them", async () => {
  const fromTarget = (text: string) => [text.replace(/\n(?=[\w+/]{76})/, "\n[    1.000000] oh dear\r\n")];
  const { pull, session, context } = await open(SHELLS.dash, { file: noise(50_000) }, { fromTarget });
  const seen = new Set<string>();
  session.watch([/\w{20}/, "oh dear"], ({ text }) => seen.add(text));
  await pull("file", "back");
  expect([...seen]).toEqual(["oh dear"]);
  const shown = context.seen.filter((event) => event.type === "console" && !event.hidden);
  expect(Buffer.concat(shown.map((event) => event.data)).toString()).toMatch(/^(?!.*[\w+/]{76}).*oh dear/s);
});
