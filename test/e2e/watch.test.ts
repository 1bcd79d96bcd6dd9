import { closeSync, openSync, readdirSync, renameSync, writeSync } from "node:fs";
import { expect, test } from "vitest";
import { startLab } from "../rigs/lab.js";
import { QUICK } from "../rigs/paths.js";
import { workspace } from "../rigs/workspace.js";

const MYOS = "EXITON=MB-DONE\nload mb.elf\nload note\n";
// From a user namespace of its own, novaboot could not see which files the test has open.
const NO_CARD = "--qemu-append=-nic none";
const PASSED = "Passed. Waiting for a change";
const FAILED = "Failed. Waiting for a change";

const changesIn = (stderr: string) => [...stderr.matchAll(/Changed: (.*)/g)].map(([, names]) => names);

test("50 saves give 50 results and leak nothing; each round starts and ends", async () => {
  const ws = workspace({ myos: MYOS, note: "" }).images("mb.elf");
  const run = ws.start(["myos", "--watch", "--events=events", NO_CARD]);
  const held = () => [readdirSync(`/proc/${run.child.pid}/fd`).length, run.leftovers().length];
  const counts: number[][] = [];
  for (let round = 1; round <= 50; round++) {
    await run.stderr.waitFor(PASSED);
    counts.push(held());
    // Editors write in place, or put a new file in the old one's.
    if (round % 2) ws.write("note", "x".repeat(round));
    else renameSync(ws.write("draft", "x".repeat(round)), ws.path("note"));
    await run.stdout.waitFor(`size=${round}:`);
  }
  await run.stderr.waitFor(PASSED);
  // One look may catch a descriptor that is open for a moment.
  const least = (some: number[][], i: number) => Math.min(...some.map((count) => count[i]));
  for (const i of [0, 1]) expect(least(counts.slice(-10), i)).toBeLessThanOrEqual(least(counts.slice(1, 11), i));
  run.kill("SIGINT");
  const { status, stderr } = await run.done;
  expect([status, changesIn(stderr).length, run.leftovers(), ws.temporaryFiles()]).toEqual([130, 50, [], []]);
  expect(stderr).not.toContain("Warning");
  expect(
    ws
      .read("events")
      .match(/"type":"(start|end)"/g)
      ?.join(""),
  ).toMatch(/^("type":"start""type":"end"){51}/);
});

test("a saved overlay runs in Linux with no key pressed, while the old one still has the terminal", async () => {
  const init = (word: string) => `#!/bin/busybox sh\necho SAW-${word}\nexec /bin/busybox sleep 10000\n`;
  const myos = `load bzImage console=ttyS0 ${QUICK}\nload rootfs.cpio\noverlay tree /\n`;
  const ws = workspace({ myos, "tree/init": init("old") }).images("bzImage", "rootfs.cpio");
  const { screen, type, done } = await ws.onTerminal(`exec novaboot myos --watch -i '${NO_CARD}'`);
  await screen.waitFor("SAW-old");
  ws.write("tree/init", init("new"));
  await screen.waitFor("SAW-new");
  await type("\r~~.");
  await screen.waitFor(PASSED);
  await type("\x03");
  expect(await done).toBe(130);
});

test("half a kernel is not booted, whether it is still open or not", async () => {
  const ws = workspace({ myos: "EXITON=MB-DONE\nload out/kernel\n" }).images("mb.elf");
  const kernel = ws.readBytes("mb.elf");
  const run = ws.start(["myos", "--watch", NO_CARD]);
  await run.stderr.waitFor(/cannot read .*kernel.*Failed/s);
  ws.write("out/kernel", kernel.subarray(0, -40));
  await run.stderr.waitFor(/kernel is not whole.*Failed/s);
  const fd = openSync(ws.path("out/kernel"), "w");
  writeSync(fd, kernel.subarray(0, 20));
  await run.stderr.waitFor(/Waiting for .* to close .*kernel/);
  writeSync(fd, kernel.subarray(20));
  closeSync(fd);
  await run.stderr.waitFor(PASSED);
  expect(run.stderr.text.match(/Running: qemu/g)).toHaveLength(1);
});

test("a broken script is shown and survived, at the start and later, and its new files are observed", async () => {
  const ws = workspace({ myos: "laod mb.elf\n", note: "1" }).images("mb.elf");
  const run = ws.start(["myos", "--watch", NO_CARD]);
  await run.stderr.waitFor(/myos:1.*Failed/s);
  ws.write("myos", "EXITON=never\nload mb.elf first\n");
  await run.stdout.waitFor("mb.elf first");
  ws.write("myos", "load mb.elf\nlaod note\n");
  await run.stderr.waitFor(/cut short by a change.*myos:2.*Failed/s);
  ws.write("myos", MYOS);
  await run.stdout.waitFor("size=1:");
  ws.write("note", "22");
  expect(await run.stdout.waitFor(/size=(\d):/)).toContain("2");
});

const MAKEFILE = `note: src/a.c src/b.c
\tcat src/a.c src/b.c >joined; echo $$$$ >log-$$$$
\ttest ! -e .hold || { echo held >&2; read _ <.hold; rm .hold; }
\t! grep -q error joined
\tcp joined note
.PHONY: note
`;

test("--watch=DIR builds, survives a broken build, misses no edit and is not set off by its own files", async () => {
  const ws = workspace({ myos: MYOS, Makefile: MAKEFILE, "src/a.c": "a", "src/b.c": "b" }).images("mb.elf");
  const run = ws.start(["myos", "--watch=.", "--log=log", "--grub2", "--qemu", "--copy=tftp", NO_CARD]);
  await run.stdout.waitFor("size=2:");
  ws.write("src/a.c", "error");
  await run.stderr.waitFor(new RegExp(`the build .*failed.*${FAILED}`, "s"));
  await ws.sh("mkfifo .hold");
  ws.write("src/a.c", "aa");
  await run.stderr.waitFor(/^held/m);
  ws.write("src/b.c", "bbbb");
  await ws.sh("echo >.hold");
  await run.stdout.waitFor("size=6:");
  for (const size of [7, 8, 9]) {
    ws.write("src/a.c", "a".repeat(size - 4));
    await run.stdout.waitFor(`size=${size}:`);
  }
  // A product may be taken for an edit once.
  const named = changesIn(run.stderr.text).flatMap((names) => names.split(", "));
  const others = named.filter((name) => !name.startsWith("src/"));
  expect(others).toEqual([...new Set(others)].filter((name) => ["joined", "note"].includes(name)));
});

test("in a repository, edits during build after build all count, and ignored products never do", async () => {
  const make = "echo $$ >stamp.h; cp text note; echo held >&2; until rm .go 2>/dev/null; do sleep 0.05; done";
  const ws = workspace({ myos: "load note\n", text: "0", "stamp.h": "", ".gitignore": "stamp.h\n" });
  await ws.sh("git init -q; git add text");
  const run = ws.start(["myos", "--watch=.", "--gen-only", `--make=${make}`]);
  for (const text of ["1", "2", "3", "4", "5", undefined]) {
    await run.stderr.waitFor(/^held/m);
    if (text) ws.write("text", text);
    ws.write(".go", "");
  }
  expect([ws.read("note"), changesIn(run.stderr.text)]).toEqual(["5", Array(5).fill("text")]);
});

test("a lab board stays ours between the rounds, and gets only what has changed", async () => {
  const ws = workspace({ myos: "EXITON=booted\nload kernel\nload note\n", kernel: "k", note: "1" });
  await ws.sh("mkfifo line; mkdir tftp");
  const line = ws.path("line");
  const board = {
    "remote-cmd": `echo open >>${ws.path("opened")}; exec cat <>${line}`,
    "reset-cmd": `echo "$(cat ${ws.path("tftp")}/note) booted" >${line}`,
    files: ws.path("tftp"),
  };
  await startLab(ws, { boards: { pi: board } });
  const run = ws.start(["myos", "--watch", "--ssh=pi@bob"]);
  await run.stderr.waitFor(PASSED);
  ws.write("note", "2");
  await run.stdout.waitFor("2 booted");
  expect((await run.stderr.waitFor(/Running: rsync.*\n/))[0]).not.toContain("kernel");
  expect(ws.read("opened")).toBe("open\n");
});

test("a target that is not reset does not pass by what it said in an earlier round", async () => {
  const ws = workspace({ myos: "EXITON=UP\nFAILON=BROKEN\nload kernel\n", kernel: "1" });
  const board = "--remote-cmd=echo UP; read -r _; echo BROKEN; exec sleep 1000";
  const run = ws.start(["myos", "--watch", board]);
  await run.stderr.waitFor(PASSED);
  ws.write("myos", "FAILON=BROKEN\nsend \\n\nexpect UP\n");
  expect((await run.stderr.waitFor(/(\w+)\. Waiting for a change/))[1]).toBe("Failed");
});
