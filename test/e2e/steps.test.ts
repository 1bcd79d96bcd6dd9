import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { QUICK, ROOT } from "../rigs/paths.js";
import { ubootBoard } from "../rigs/uboot-board.js";
import { NO_NETWORK, type Workspace, workspace } from "../rigs/workspace.js";

const FIRMWARE = createHash("shake256", { outputLength: 20_000 }).digest();
const ARM64 = `load Image console=ttyAMA0 ${QUICK}\nload rootfs-arm64.cpio\n`;

const TARGETS = {
  QEMU: async () => ["--qemu"],
  "a U-Boot board behind a serial device": async (ws: Workspace) => {
    const board = await ubootBoard(ws);
    return [...board.args, ...board.network];
  },
};

describe.each(Object.entries(TARGETS))("in %s", (_, optionsOf) => {
  async function run(script: string, ...args: string[]) {
    const ws = workspace({ myos: script, "firmware.bin": FIRMWARE }).images("Image", "rootfs-arm64.cpio");
    const running = ws.start(["myos", ...(await optionsOf(ws)), ...args], { within: NO_NETWORK });
    const outcome = await running.done;
    expect(running.leftovers()).toEqual([]);
    return { ws, ...outcome };
  }

  test("the manual's script passes, and a binary file survives push and pull", async () => {
    const { ws, status, stdout, stderr } = await run(readFileSync(join(ROOT, "docs/examples/smoke-test"), "utf8"));
    expect(status, stderr).toBe(0);
    expect(ws.readBytes("results/firmware.bin").equals(FIRMWARE)).toBe(true);
    expect(ws.read("results/sum")).toContain(createHash("sha256").update(FIRMWARE).digest("hex"));
    expect(stdout.match(/RIG-READY/g)).toHaveLength(2);
  });

  test("a step that fails ends the run, and its place is named", async () => {
    const { ws, status, stderr } = await run(`${ARM64}exec cat /no/such/file\npull /init too-far\n`);
    expect(stderr).toMatch(/myos:3.*`cat \/no\/such\/file' failed with status 1/s);
    expect(stderr).toContain("No such file or directory");
    expect([status, ws.exists("too-far")]).toEqual([1, false]);
  });

  test("a panic fails the step, and the trace is quoted", async () => {
    const { status, stderr } = await run(`${ARM64}exec echo c >/proc/sysrq-trigger\n`);
    expect(stderr).toMatch(/myos:3.*Kernel panic - not syncing: sysrq triggered crash/s);
    expect(status).toBe(1);
  });
});

/** BusyBox's own getty and login, on a kernel that stamps no times until it is told to. */
const WITH_LOGIN = `load bzImage console=ttyS0 ${QUICK} printk.time=0 rdinit=/start
load rootfs.cpio
overlay /start <<END
#!/bin/busybox sh
/bin/busybox --install -s
mount -t proc proc /proc; mount -t sysfs sys /sys; mount -t devtmpfs dev /dev
mkdir -p /etc
echo "admin:$(mkpasswd -m md5 s3cret):0:0::/:/bin/sh" >/etc/passwd
while :; do getty -L 115200 ttyS0; done
END
expect login:
`;

test("--exec logs in with a password, and stdout is the commands' output alone", async () => {
  const ws = workspace({ myos: WITH_LOGIN, password: "s3cret\r\n" }).images("bzImage", "rootfs.cpio");
  const commands = [
    "cd /bin; echo $USER",
    "printf be; echo '<2>in between' >/dev/kmsg; echo fore",
    "dmesg | grep -c 'in between'",
    "printf $PWD; exit 3",
  ];
  const args = ["--login=admin", "--login-password-file=password", "--pass-status", "--log=log"];
  const { status, stdout, stderr } = await ws.run(["myos", ...args, ...commands.map((line) => `--exec=${line}`)], {
    within: NO_NETWORK,
  });
  expect([status, stdout], stderr).toEqual([3, "admin\nbefore\n1\n/bin"]);
  expect(ws.read("log")).toMatch(/\[ *[\d.]+\] in between/);
});

describe("on a shell as the console", () => {
  const run = (script: string, ...args: string[]) =>
    workspace({ myos: script }).run(["myos", "--remote-cmd=busybox sh -i", ...args]);

  test("the status is 1 for a failed command, and 124 for one that takes too long", async () => {
    expect((await run("exec exit 3\n")).status).toBe(1);
    const { status, stderr } = await run("exec:200ms sleep 9999\n");
    expect(stderr).toMatch(/myos:1.*timeout after 0.2 s waiting for `sleep 9999' to end/s);
    expect(status).toBe(124);
  });

  test("our marks are in the log alone", async () => {
    const ws = workspace({ myos: "exec echo $((6 * 7))\npull myos copy\nexec false\n" });
    const reports = ["--log=log", "--junit=junit", "--html=html"];
    const { stdout, stderr } = await ws.run(["myos", "--remote-cmd=busybox sh -i", ...reports]);
    const texts = [ws.read("log"), ws.read("junit"), ws.read("html"), stdout, stderr];
    expect(texts.map((text) => /\[\w{5}:0\]|H4sI/.test(text))).toEqual([true, false, false, false, false]);
    expect(stdout).toContain("42\n");
  });

  test("the text of a command matches neither --failon nor the kernel check", async () => {
    const { status, stderr } = await run("exec : ERROR Kernel panic - not syncing\n", "--failon=ERROR");
    expect(status, stderr).toBe(0);
  });

  test("an unasked reboot fails the step", async () => {
    const { status, stderr } = await run("exec echo 'reboot: Restarting system'; sleep 9999\n");
    expect(stderr).toContain("the target rebooted unasked");
    expect(status).toBe(1);
  });

  test("a reset that did nothing is found by the uptime, and no step runs on the old system", async () => {
    // The old system tells of its link, and shows a prompt only at the next Enter.
    const board =
      "--remote-cmd=read reset; echo '[  900.000000] eth0: up'; echo leased; read enter; exec busybox sh -i";
    const ws = workspace({ myos: "exec touch ran\n" });
    const { status, stderr } = await ws.run(["myos", board, "--reset-send=\\n"]);
    expect([status, ws.exists("ran"), stderr]).toEqual([125, false, expect.stringContaining("was not reset")]);
  });

  test("QEMU is started anew, so a guest with a long uptime, as from a snapshot, is the right one", async () => {
    const qemu = "#!/bin/sh\necho '[  900.000000] eth0: up'; echo leased; read enter; exec busybox sh -i 2>&1\n";
    const ws = workspace({ myos: "exec touch ran\n", qemu });
    const { status, stderr } = await ws.run(["myos", "--qemu=./qemu"]);
    expect([status, ws.exists("ran")], stderr).toEqual([0, true]);
  });

  test("a bad step is found before the console is opened", async () => {
    const { status, stdout, stderr } = await run("exec true\npush missing /tmp\n");
    expect(stderr).toMatch(/myos:2.*cannot push missing/s);
    expect([status, stdout]).toEqual([2, ""]);
  });
});
