import { expect, test } from "vitest";
import { QUICK } from "../rigs/paths.js";
import { NO_NETWORK, workspace } from "../rigs/workspace.js";

const isolated = { within: NO_NETWORK };
const EXITS = "--qemu-append=-device isa-debug-exit,iobase=0xf4";

test.each([
  ["x86-64", "bzImage", "rootfs.cpio", "ttyS0"],
  ["arm64", "Image", "rootfs-arm64.cpio", "ttyAMA0"],
])("%s Linux boots from a script that is run as a program, and gets its arguments", async (_, kernel, rootfs, tty) => {
  const args = `console=${tty},115200 ${QUICK} a="b  c" x=<3 y;z`;
  const ws = workspace({ myos: `#!/usr/bin/env novaboot\nload ${kernel} ${args}\nload ${rootfs}\n` }).images(
    kernel,
    rootfs,
  );
  const run = ws.spawn(["./myos", "--exiton=rig# "], isolated);
  const { status, stdout, stderr } = await run.done;
  expect(stdout).toContain(`RIG-CMDLINE: ${args}\r\n`);
  expect(stderr).toContain(`novaboot: Entering directory \`${ws.dir}'\nnovaboot: Running: qemu-system-`);
  expect([status, run.leftovers(), ws.temporaryFiles()]).toEqual([0, [], []]);
});

test("a multiboot kernel gets its arguments and modules, commas too", async () => {
  const ws = workspace({ s: "load mb.elf a=1,2  b\nload m,1 x,y\nload two\n", "m,1": "123", two: "12345" }).images(
    "mb.elf",
  );
  const { status, stdout } = await ws.run(["s", "--exiton-re=MB-DONE\\r\\n"], isolated);
  expect(stdout).toBe(
    "\r\nMB-CMDLINE: mb.elf a=1,2  b\r\nMB-MODULE 0 size=3: m,1 x,y\r\nMB-MODULE 1 size=5: two\r\nMB-DONE\r\n",
  );
  expect(status).toBe(0);
});

test("a panic ends a run that waits for a login, and is shown", async () => {
  const script = `load bzImage console=ttyS0 ${QUICK} rdinit=/nope\nload rootfs.cpio\n`;
  const ws = workspace({ s: script }).images("bzImage", "rootfs.cpio");
  const { status, stderr } = await ws.run(["s", "--exiton=login:"], isolated);
  expect(stderr).toMatch(/novaboot: the kernel failed: Kernel panic - not syncing: \w+/);
  expect(status).toBe(1);
});

test("with stdin at its end and no --exiton, QEMU runs until it ends, and its status is told", async () => {
  const ws = workspace({ s: "load mb.elf\n" }).images("mb.elf");
  const { status, stdout, stderr } = await ws.run(["s", EXITS], isolated);
  expect([status, stdout.includes("MB-DONE")]).toEqual([125, true]);
  expect(stderr).toContain("novaboot: QEMU failed with status 1");
  expect((await ws.run(["s", EXITS, "--pass-status"], isolated)).status).toBe(1);
});

test("QEMU's own complaint reaches the user", async () => {
  const ws = workspace({ s: "load mb.elf\n" }).images("mb.elf");
  const { status, stdout, stderr } = await ws.run(["s", "-q", "-no-such-flag", "--exiton=MB-DONE"], isolated);
  expect([status, stdout]).toEqual([125, ""]);
  expect(stderr).toContain("-no-such-flag: invalid option");
});

test("a missing kernel and a missing QEMU are named", async () => {
  const ws = workspace({ s: "load nothing\n", t: "load mb.elf\n" }).images("mb.elf");
  expect(await ws.run(["s"], isolated)).toMatchObject({
    status: 125,
    stderr: expect.stringMatching(/s:1:\d+: cannot read .*nothing/),
  });
  const { status, stderr } = await ws.run(["t", "--qemu=qemu-system-nonesuch"], isolated);
  expect([status, stderr]).toEqual([125, expect.stringContaining("Debian package: qemu-system-misc")]);
});

test("the option beats the script's QEMU, and -q its QEMU_FLAGS", async () => {
  const echo = '#!/bin/sh\necho "$0 $*"\n';
  const ws = workspace({
    s: "QEMU=./one -a\nload k x\n",
    t: "QEMU=./one -a\nQEMU_FLAGS=-b\nload k x\n",
    k: "k",
    one: echo,
    two: echo,
  });
  const command = async (...args) => (await ws.run(args)).stdout.replace(`${ws.dir}/`, "").replace(/ -name .*\n/, "");
  expect((await ws.run(["s"])).stdout).toContain("one -a -name s -kernel k -append x -serial stdio\n");
  expect(await command("s", "--qemu=./two -c")).toBe("two -c");
  expect(await command("t")).toBe("one -b");
  expect(await command("t", "-q", "'-d  e'", "--qemu-append=-f")).toBe("one -d  e -f");
});

test.each([
  ["load bzImage quiet", "add console=ttyS0"],
  ["load rootfs.cpio\nload bzImage console=ttyS0", "rootfs.cpio does not look like a kernel"],
])("silence after %j gets a hint", async (s, hint) => {
  const ws = workspace({ s }).images("bzImage", "rootfs.cpio");
  const { status, stderr } = await ws.run(["s", "--qemu=true", "--exiton=login:"]);
  expect([status, stderr]).toEqual([1, expect.stringContaining(hint)]);
});
