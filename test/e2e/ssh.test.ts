import { join } from "node:path";
import { expect, test } from "vitest";
import { liveProcesses, readProc } from "../../src/system/processes.js";
import { ROOT } from "../rigs/paths.js";
import { sshd } from "../rigs/sshd.js";
import { until } from "../rigs/until.js";
import { workspace } from "../rigs/workspace.js";

/** A board behind real OpenSSH, whose console shows the kernel that it finds after a reset. */
async function oldServer(targetConfig = "", more = "") {
  const ws = workspace({ myos: "load kernel a=1\nload 'sub dir/mod'\n".replaceAll("'", '"'), kernel: "kernel-1" });
  ws.write("sub dir/mod", "module");
  const rig = await sshd(ws, {
    forced: `${ws.write("../shell", ws.read(join(ROOT, "test/rigs/novaboot-shell")))} ann`,
  });
  await ws.sh(`mkfifo ${rig.home}/line`);
  const configure = (lines: string) =>
    ws.write(
      `${rig.home}/.novaboot-shell`,
      `console_cmd='cat 0<>line'\nreset_cmd='echo "booted $(cat tftproot/kernel)" >line'
      off_cmd='echo switched off >power'\ntarget_config='${lines}'\n${more}`,
    );
  configure(targetConfig);
  const commands = () => ws.read(`${rig.home}/commands`).trim().split("\n");
  return { ws, rig, configure, commands, ssh: `--ssh=${rig.user}@rig` };
}

test("--ssh asks, takes the console, copies and resets, all with one login", async () => {
  const { ws, rig, commands, ssh } = await oldServer("--grub2\n--grub2-prolog=echo $(touch here)");
  const run = ws.start([ssh, "myos", "--exiton=booted kernel-1"]);
  const { status, stdout, stderr } = await run.done;
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/^novaboot-shell: Connected\r?\nbooted kernel-1/);
  expect(stderr).toContain("novaboot: Received configuration from the server:\n  --grub2\n");
  expect(commands()).toEqual(["get-config", "console", expect.stringMatching(/^rsync --server -\S+ \. \.$/), "reset"]);
  expect(ws.read(`${rig.home}/tftproot/sub dir/mod`)).toBe("module");
  expect(ws.read(`${rig.home}/tftproot/boot/grub/grub.cfg`)).toContain(`/${rig.user}/kernel a=1`);
  expect([rig.logins(), ws.exists("here"), ws.temporaryFiles(), run.leftovers()]).toEqual([1, false, [], []]);

  // The same size, and most likely the same second. On a terminal rsync shows its progress.
  ws.write("kernel", "kernel-2");
  const again = await ws.onTerminal(`novaboot ${ssh} myos --exiton-re='booted kernel-\\d'`);
  expect(await again.done, again.screen.text).toBe(0);
  expect(again.screen.text).toContain("booted kernel-2");
});

test("--dump and --gen-only take no board, the user's options win, and --off switches", async () => {
  const { ws, rig, commands, ssh } = await oldServer("--grub2\n--prefix=/theirs");
  expect((await ws.run([ssh, "myos", "--dump"])).stdout).toContain("kernel a=1");
  expect((await ws.run(["--prefix=/mine", ssh, "myos", "--gen-only"])).status).toBe(0);
  expect(ws.read("boot/grub/grub.cfg")).toContain("/mine/kernel");
  expect(new Set(commands())).toEqual(new Set(["get-config"]));
  expect((await ws.run([`--ssh=ssh://${rig.user}@rig:2222`, "--off"])).status).toBe(0);
  expect(ws.read(`${rig.home}/power`)).toBe("switched off\n");
  const { status, stdout, stderr } = await ws.run([ssh, "--on"]);
  expect(status).toBe(125);
  expect(stdout + stderr).toMatch(/on_cmd is not set[\s\S]*on failed on/);
});

test("a server can neither run a command here nor overwrite a file", async () => {
  const { ws, configure, commands, ssh } = await oldServer();
  ws.write("notes", "mine");
  for (const line of ["--reset-cmd=touch here", "--grub=../outside", "--grub2=notes", "touch here"]) {
    configure(line);
    const { status, stderr } = await ws.run([ssh, "myos"]);
    expect([line, status]).toEqual([line, 125]);
    expect(stderr).toMatch(/(Error processing|Unsuported) configuration/);
  }
  configure(`--prefix=${"x".repeat(70_000)}`);
  expect((await ws.run([ssh, "myos"])).stderr).toContain("is larger than 64.0 KiB");
  expect([ws.exists("here"), ws.exists("../outside"), ws.read("notes")]).toEqual([false, false, "mine"]);
  expect(new Set(commands())).toEqual(new Set(["get-config"]));
});

test("a waiter copies nothing, and gets the board when the holder is killed", async () => {
  const { ws, rig, ssh } = await oldServer();
  const holder = ws.start([ssh, "myos", "--exiton=never"]);
  await holder.stdout.waitFor("booted kernel-1");
  ws.write("kernel", "kernel-2");
  const waiter = ws.start([ssh, "myos", "--exiton=booted kernel-2"]);
  await waiter.stdout.waitFor("Target is occupied by:");
  expect(ws.read(`${rig.home}/tftproot/kernel`)).toBe("kernel-1");
  holder.kill("SIGKILL");
  expect((await waiter.done).status).toBe(0);
  await until("the killed run's ssh is gone", () => holder.leftovers().length + ws.temporaryFiles().length === 0);
});

test.each([
  ["Connection closed by 10.0.0.1 port 2222", "takes too long"],
  ["Received disconnect from 10.0.0.1 port 2222:11: \r\nDisconnected from 10.0.0.1 port 2222", "too many keys"],
  ["kex_exchange_identification: Connection closed by remote host\r\nConnection closed by 10.0.0.1", "check the host"],
])("a login that ends with %j gets a hint that fits", async (said, hint) => {
  const ws = workspace({ said: `${said}\r\n` });
  ws.write("bin/ssh", `#!/bin/sh\ncat ${ws.path("said")} >&2; exit 255\n`);
  const { status, stderr } = await ws.run(["--ssh=pi@lab", "--on"], {
    env: { PATH: `${ws.path("bin")}:${ws.env.PATH}` },
  });
  expect([status, stderr]).toEqual([125, expect.stringMatching(`hint: .*${hint}`)]);
});

test("a lost connection is the lab's fault", async () => {
  const { ws, ssh } = await oldServer();
  const run = ws.start([ssh, "myos", "--exiton=never"]);
  await run.stdout.waitFor("booted");
  const master = liveProcesses().find(({ pid }) =>
    new RegExp(`${ws.root}/tmp/.*\0-M\0`).test(readProc(pid, "cmdline")),
  );
  process.kill(master.pid, "SIGKILL");
  expect(await run.done).toMatchObject({ status: 125, stderr: expect.stringContaining("lost the ssh connection") });
});
