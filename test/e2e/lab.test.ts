import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { ECHO_CONSOLE, startLab } from "../rigs/lab.js";
import { QUICK } from "../rigs/paths.js";
import { PATIENT, ubootBoard } from "../rigs/uboot-board.js";
import { workspace } from "../rigs/workspace.js";

async function labWithBoard(serial: "pty" | "unix") {
  const ws = workspace().images("Image", "rootfs-arm64.cpio");
  mkdirSync(ws.path("lab/files"), { recursive: true });
  const board = await ubootBoard(ws, { tftp: "lab/files", serial });
  const line = serial === "pty" ? { serial: board.serial } : { console: `unix:${board.serial}` };
  const pi = { ...line, power: `qmp:${board.qmp}`, "client-options": ["--uboot", ...board.network] };
  return { ws, ...(await startLab(ws, { boards: { pi } })) };
}

test("novaboot boots Linux on a board of novaboot-lab, and runs its steps there", async () => {
  const { ws, port, server } = await labWithBoard("unix");
  ws.write("sent", "from the desk\n");
  const steps = "push sent /tmp/sent\nexec tr a-z A-Z </tmp/sent >/tmp/loud\npull /tmp/loud got\nexec uname -m\n";
  ws.write("myos", `load Image console=ttyAMA0 ${QUICK}\nload rootfs-arm64.cpio\n${steps}`);
  const run = ws.start([`--ssh=ssh://pi@bob:${port}`, ...PATIENT, "myos"]);
  const { status, stdout, stderr } = await run.done;
  expect(status, stdout.slice(-2000) + stderr).toBe(0);
  expect(stdout).toContain("aarch64");
  expect(ws.read("got")).toBe("FROM THE DESK\n");
  expect(run.leftovers()).toEqual([]);
  await server.stderr.waitFor("freed by bob (connection 1 ");
});

test("plain ssh and rsync, run as the Perl client runs them, boot that board", async () => {
  const { ws, ssh } = await labWithBoard("pty");
  expect((await ssh("pi@bob get-config")).stdout).toMatch(/^--uboot\n--uboot-init=setenv ipaddr .*\n$/);
  const { screen, type } = await ws.onTerminal("ssh -tt -M -S socket pi@bob console");
  await screen.waitFor("novaboot-shell: Connected");
  await ws.sh("rsync --progress -RL --chmod=ugo=rwX --rsh='ssh -S socket' Image pi@bob:");
  // The countdown of the board's first start must not be taken for that of the reset, and QEMU finds its terminal late.
  const knocking = setInterval(() => type("\x03echo it''-answers\n"), 500);
  await screen.waitFor("it-answers").finally(() => clearInterval(knocking));
  await ws.sh("ssh -tt -S socket pi@bob reset");
  await screen.waitFor("Hit any key to stop autoboot");
  await type("\x03");
  await screen.waitFor("=> ");
  await type(
    "setenv ipaddr 10.0.2.15; setenv serverip 10.0.2.2; tftpboot /pi/Image && booti $fileaddr - $fdtcontroladdr\n",
  );
  await screen.waitFor("Starting kernel");
});

async function labWithEcho() {
  const ws = workspace();
  const pi = { "remote-cmd": ECHO_CONSOLE, "off-cmd": "touch off" };
  return { ws, ...(await startLab(ws, { boards: { pi } })) };
}

test("--queue limits the wait for a lab's board, but not the taking of a free one", async () => {
  const { ws, hold, server } = await labWithEcho();
  const words = ["--ssh=pi@bob", "--attach", "--exiton=up", "--queue=1ms"];
  expect((await ws.run(words)).status).toBe(0);
  await server.stderr.waitFor("freed by bob");
  await hold("pi@ann");
  expect(await ws.run(words)).toMatchObject({ status: 125, stderr: expect.stringContaining("pi@bob is still busy") });
});

test("--off-after leaves a board alone that was taken away", async () => {
  const { ws, ssh } = await labWithEcho();
  const run = ws.start(["--ssh=pi@bob", "--attach", "--exiton=never", "--off-after"]);
  await run.stdout.waitFor("Connected");
  await ssh("pi@ann release");
  expect(await run.done).toMatchObject({ status: 125, stderr: expect.stringContaining("off was not sent") });
  expect(ws.exists("lab/off")).toBe(false);
});

test("--watch takes such a board again for its next round", async () => {
  const { ws, ssh } = await labWithEcho();
  ws.write("myos", "EXITON=never\n");
  const run = ws.start(["myos", "--ssh=pi@bob", "--watch", "--no-reset", "--off-after"]);
  await run.stdout.waitFor("up");
  await ssh("pi@ann release");
  await run.stderr.waitFor("Failed. Waiting for a change");
  ws.write("myos", "send again\\n\nexpect again\n");
  expect((await run.stderr.waitFor(/(\w+)\. Waiting for a change/))[1], run.stderr.text).toBe("Passed");
});

test("--timeout limits the wait of --off", async () => {
  const { ws, hold } = await labWithEcho();
  await hold("pi@ann");
  const { status, stderr } = await ws.run(["--ssh=pi@bob", "--off", "--timeout=0.1"]);
  expect([status, stderr]).toEqual([124, expect.stringContaining("waiting for the target to be ours")]);
});
