import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { image, QUICK, ROOT } from "../rigs/paths.js";
import { sshd } from "../rigs/sshd.js";
import { ubootBoard } from "../rigs/uboot-board.js";
import { NO_NETWORK, type Workspace, workspace } from "../rigs/workspace.js";

const MANUAL = readFileSync(join(ROOT, "docs/library.md"), "utf8");

/** A project outside the checkout that has the package, a script, and a U-Boot board as the target board1. */
async function project() {
  const myos = `load Image console=ttyAMA0 ${QUICK}\nload rootfs-arm64.cpio\n`;
  const ws = workspace({ myos }).images("Image", "rootfs-arm64.cpio");
  for (const name of ["package.json", "dist/index.mjs"])
    cpSync(join(ROOT, name), ws.path(`node_modules/novaboot/${name}`));
  symlinkSync(join(ROOT, "node_modules"), ws.path("node_modules/novaboot/node_modules"));
  const board = await ubootBoard(ws);
  const board1 = [...board.args, ...board.network].map((word) => `'${word}'`).join(" ");
  ws.write(".novaboot.json", JSON.stringify({ targets: { board1 } }));
  return ws;
}

/** Runs a file under node:test, and gives the number of tests that passed. The library may print nothing. */
async function nodeTest(ws: Workspace, source: string) {
  ws.write("board.test.mjs", source);
  const reporter = ["--test-reporter=tap", "--test-reporter-destination=report"];
  const running = ws.spawn(["node", ...reporter, "board.test.mjs"], { within: NO_NETWORK });
  const { status, stdout, stderr } = await running.done;
  expect([status, stdout, stderr], ws.read("report")).toEqual([0, "", ""]);
  expect([running.leftovers(), ws.temporaryFiles()]).toEqual([[], []]);
  return Number(/^# pass (\d+)/m.exec(ws.read("report"))?.[1]);
}

test("the manual's tasks run, with one boot of Linux", async () => {
  const ws = await project();
  const blocks = [...MANUAL.matchAll(/^```js\n(.*?)^```/gms)].map((match) => match[1]);
  expect(await nodeTest(ws, blocks.join("\n"))).toBe(blocks.length - 1);
  expect(ws.read("console.log").match(/RIG-READY/g)).toHaveLength(1);
});

test("the published types fit a strict project, and refuse a wrong call", async () => {
  const use = `import { type Board, openBoard, TargetError } from "novaboot";
await using board: Board = await openBoard({ script: "myos", onEvent: (event) => event.type });
export const status: number = (await (await board.linux()).tryRun(["true"], { timeout: 1 })).status;
export const hint = (error: unknown): string | undefined => (error instanceof TargetError ? error.hint : "");
// @ts-expect-error
await (await board.uboot()).run(1);
`;
  const compilerOptions = { strict: true, noEmit: true, module: "nodenext", target: "es2022", lib: ["es2022"] };
  const ws = workspace({ "use.mts": use, "tsconfig.json": JSON.stringify({ compilerOptions, files: ["use.mts"] }) });
  cpSync(join(ROOT, "package.json"), ws.path("node_modules/novaboot/package.json"));
  symlinkSync(join(ROOT, "node_modules/@types"), ws.path("node_modules/@types"));
  const tsc = join(ROOT, "node_modules/.bin/tsc");
  // The tests' quick build leaves the types out.
  const emit = ["-p", ROOT, "--noEmit", "false", "--noCheck", "--declaration", "--emitDeclarationOnly"];
  await ws.exec([tsc, ...emit, "--outDir", ws.path("node_modules/novaboot/dist/types")]);
  expect(await ws.exec([tsc])).toMatchObject({ status: 0, stdout: "" });
});

test("two boards at once, from U-Boot to Linux and back", async () => {
  const ws = await project();
  const source = `
import assert from "node:assert/strict";
import { test } from "node:test";
import { LabError, openBoard, TargetError, UsageError } from "novaboot";

const timeout = 600_000;
const open = (target) => openBoard({ script: "myos", target, timeout });
const [real, virtual] = await Promise.all([open("board1"), open("qemu")]);

test("each has its own shell", async () => {
  await assert.rejects(open("board1"), LabError);
  assert.equal(await virtual.state(), "off");
  const uboot = await real.uboot();
  assert.equal(await real.state(), "uboot");
  await assert.rejects(uboot.run("false"), { name: "TargetError", programStatus: 1 });
  const shells = await Promise.all([real.linux(), virtual.linux()]);
  await Promise.all(shells.map((shell, i) => shell.run(["hostname", "board " + i])));
  assert.deepEqual(await Promise.all(shells.map((shell) => shell.run("hostname"))), ["board 0\\n", "board 1\\n"]);
  await assert.rejects(uboot.run("version"), UsageError);
  await virtual.off();
  assert.equal(await virtual.state(), "off");
  await virtual.close();
});

test("the next holder finds the script's Linux running, and after a panic U-Boot", async () => {
  await real[Symbol.asyncDispose]();
  const again = await open("board1");
  try {
    assert.equal(await again.state(), "linux");
    const linux = await again.linux();
    assert.equal(await linux.run("hostname"), "board 0\\n");
    await assert.rejects(linux.run("echo c >/proc/sysrq-trigger"), (error) => error instanceof TargetError && /Kernel panic/.test(error.message));
    assert.match(await (await again.uboot()).run("version"), /^U-Boot 20/);
  } finally {
    await again.close();
  }
});
`;
  expect(await nodeTest(ws, source)).toBe(2);
});

test("the recipe builds on another host", async () => {
  const recipe = /Build on another host\n+```\n(.*?)```/s.exec(MANUAL)?.[1] ?? "";
  const ws = workspace({ myos: recipe, Makefile: `kernel:\n\tcp '${image("mb.elf")}' $@\n` });
  const builder = await sshd(ws, { host: "builder" });
  // No network card in place of a namespace, in which an ordinary user's sshd would take itself for root.
  const qemu = "--qemu=qemu-system-i386 -display none -nic none";
  const { status, stderr } = await ws.run(["myos", qemu, "--exiton=MB-DONE"]);
  expect(status, stderr).toBe(0);
  expect([ws.exists(`${builder.home}/myos/kernel`), ws.exists("kernel")]).toEqual([true, false]);
});
