import { expect, test } from "vitest";
import { ECHO_CONSOLE, startLab } from "../rigs/lab.js";
import { BIN } from "../rigs/paths.js";
import { NO_NETWORK, workspace } from "../rigs/workspace.js";

test("a sound set-up passes, and nothing is run or written", async () => {
  const ws = workspace({ myos: "run touch ran\nload mb.elf\n" }).images("mb.elf");
  const board = ["--remote-cmd=touch console", "--reset-cmd=touch reset", "--copy=tftp", "--iso", "--log=log"];
  expect(await ws.run(["--doctor"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/ok +qemu-system.*KVM/s),
  });
  expect(await ws.run(["myos", "--doctor", ...board])).toMatchObject({
    status: 0,
    stdout: expect.not.stringContaining("problem"),
  });
  expect(ws.list()).toEqual(["mb.elf", "myos"]);
});

test("missing programs are named with their packages", async () => {
  const ws = workspace({ myos: "load Image\n" }).images("Image");
  await ws.sh(`mkdir bin; ln -s '${process.execPath}' bin/node`);
  const env = { PATH: `${BIN}:${ws.path("bin")}`, NOVABOOT_SYSLINUX_DIR: ws.path("bin") };
  const { status, stdout } = await ws.run(["myos", "--doctor", "--qemu", "--iso", "--copy=tftp"], { env });
  expect(status).toBe(125);
  for (const name of ["qemu-system-arm", "rsync", "xorriso", "isolinux"]) {
    expect(stdout).toMatch(new RegExp(`problem .*\n +cure: install it \\(Debian package: ${name}`));
  }
});

test.each([
  [["myos"], /myos:1: cannot read .*kernel.*\n +cure: build it/],
  [["--serial=ttyGone"], /there is no serial port .*ttyGone\n +cure: /],
  [["--serial=myos"], /myos is not a serial port\n +cure: /],
  [["--reset-cmd=no-such-relay 1"], /no-such-relay for --reset-cmd.*\n +cure: install/],
  [["--power=redfish://127.0.0.1"], /no password .*\n +cure: set REDFISH_PASSWORD/],
  [["--dhcp-tftp", "--netif=eth9"], /no network interface eth9\n +cure: /],
])("%s is a fault with a cure", async (args, wanted) => {
  const { status, stdout } = await workspace({ myos: "load kernel\n" }).run([...args, "--doctor"], {
    within: NO_NETWORK,
  });
  expect([status, stdout]).toEqual([125, expect.stringMatching(wanted)]);
});

test("the holder of a serial port is named", async () => {
  const ws = workspace();
  const { screen } = await ws.onTerminal("tty; exec cat");
  const [port] = await screen.waitFor(/\/dev\/pts\/\d+(?=\s)/);
  expect((await ws.run(["--doctor", `--serial=${port}`])).stdout).toContain(`${port} is free`);
  const holder = ws.spawn(["flock", port, "sh", "-c", "echo held; exec cat"], { stdin: { open: true } });
  await holder.stdout.waitFor("held");
  const { status, stdout } = await ws.run(["--doctor", `--serial=${port}`]);
  expect([status, stdout]).toEqual([125, expect.stringMatching(/is held by .*pid \d+, flock.*\n +cure: .*--queue/)]);
});

test("a lab server is asked, but its board is not taken", async () => {
  const ws = workspace();
  const pi = { "remote-cmd": `touch ${ws.path("taken")}; ${ECHO_CONSOLE}` };
  await startLab(ws, { boards: { pi } });
  expect(await ws.run(["--doctor", "--ssh=pi@bob"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("answers"),
  });
  expect(await ws.run(["--doctor", "--ssh=pi@eve"])).toMatchObject({
    status: 125,
    stdout: expect.stringContaining("cure"),
  });
  expect(ws.exists("taken")).toBe(false);
});
