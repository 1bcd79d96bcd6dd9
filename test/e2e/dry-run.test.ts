import { type AddressInfo, createServer } from "node:net";
import { expect, test } from "vitest";
import { NO_NETWORK, workspace } from "../rigs/workspace.js";

test("the QEMU command of a dry run is the one that a run starts", async () => {
  const ws = workspace({ myos: "EXITON=MB-DONE\nload mb.elf one two\nload note\n", note: "x" }).images("mb.elf");
  const plan = await ws.run(["myos", "--dry-run"]);
  const real = await ws.run(["myos"], { within: NO_NETWORK });
  const [, command] = /Running: (qemu.*)/.exec(real.stderr) ?? [];
  expect([plan.status, real.status]).toEqual([0, 0]);
  expect(plan.stdout).toContain(`QEMU:\n  ${command}\n`);
  expect(plan.stdout).toContain("mb.elf one two  (multiboot, i386, ");
  expect(plan.stdout).toContain("pass at 'MB-DONE'");
  expect(plan.stdout).not.toContain("after the build");
});

test("a dry run shows every phase, changes no file and opens no connection", async () => {
  const myos = `run touch ran
load Image console=ttyAMA0
load rootfs.cpio < touch generated
overlay /etc/motd <<END
hello
END
uboot setenv a b
exec uname -a
`;
  const ws = workspace({ myos }).images("Image");
  const callers: unknown[] = [];
  const server = createServer((socket) => callers.push(socket.destroy()));
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  ws.scope.defer(() => server.close());
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const board = [`--console=tcp://${address}`, "--reset-cmd=touch reset", "--uboot", "--copy=tftp/$NAME"];
  const files = ["--make", "--grub2", "--log=log", "--junit=junit.xml", "--html=page.html", "--events=events"];
  const before = ws.list("..");
  const { status, stdout } = await ws.run(["myos", "--dry-run", ...board, ...files]);
  const lab = await ws.run(["myos", "--dry-run", `--ssh=ssh://board@${address}`]);
  expect([status, lab.status, callers, ws.list("..")]).toEqual([0, 0, [], before]);
  expect(lab.stdout).toContain("the lab server was not asked");
  const wanted = [
    "run: touch ran",
    "run: make -j",
    "write boot/grub/grub.cfg",
    "rootfs.cpio  (known only after the build)",
    `console: .*${address}`,
    "rsync .* tftp/myos",
    "run: touch reset",
    "setenv a b",
    "tftpboot .* Image",
    "booti ",
    "exec uname -a",
  ];
  expect(stdout).toMatch(new RegExp(wanted.join(".*").replace(/[()]/g, "\\$&"), "s"));
});

test("a dry run names the servers, and how U-Boot is pointed at them", async () => {
  const ws = workspace({ myos: "load Image\n" }).images("Image");
  const args = ["myos", "--dry-run", "--dhcp-tftp", "--remote-cmd=cat", "--uboot"];
  const { stdout } = await ws.run(args, { within: NO_NETWORK });
  expect(stdout).toMatch(/serve DHCP for 10\.23\.23\.0.*setenv serverip 10\.23\.23\.1/s);
});

test.each([
  ["--watch=.", "when a source below"],
  ["--bisect=a..b", "for each commit that the search of a..b tries"],
])("a dry run with %s shows the build that it implies, and the reports", async (option, again) => {
  const ws = workspace({ myos: "load mb.elf\nexpect:30s MB-DONE\n", Makefile: "" }).images("mb.elf");
  const { stdout } = await ws.run(["myos", "--dry-run", option, "--junit=out.xml"]);
  expect(stdout).toMatch(new RegExp(`run: make .*MB-DONE  \\(within 30 s\\).*${again}.*Reports:.*out.xml`, "s"));
});

test.each([
  ["a missing kernel", "load nothing\n", []],
  ["a missing overlay", "load mb.elf\noverlay app /app\n", []],
  ["a missing file to push", "load mb.elf\npush app /app\n", []],
  ["a bad pattern", "load mb.elf\n", ["--exiton-re=("]],
  ["an image over the script", "load mb.elf\n", ["--iso=myos"]],
])("a dry run refuses %s as a run does", async (_, myos, args) => {
  const ws = workspace({ myos }).images("mb.elf");
  const plan = await ws.run(["myos", "--quiet", "--dry-run", ...args]);
  expect(plan.status).not.toBe(0);
  expect(plan).toEqual(await ws.run(["myos", "--quiet", ...args], { within: NO_NETWORK }));
});

test("steps need no console with --gen-only", async () => {
  expect((await workspace({ s: "exec true\n" }).run(["s", "--gen-only", "--dry-run"])).status).toBe(0);
});

test("--gdb leaves the steps without a limit", async () => {
  const { stdout } = await workspace({ s: "load k\nexec:5s true\n", k: "k" }).run(["s", "--gdb", "--dry-run"]);
  expect(stdout).toMatch(/exec true$/m);
});

test("the plan has the CD of --ider, and --off-after", async () => {
  const { stdout } = await workspace({ s: "load k\n", k: "k" }).run([
    "s",
    "--amt=127.0.0.1",
    "--ider",
    "--off-after",
    "--dry-run",
  ]);
  expect(stdout).toMatch(/offer \S*s\.iso as a CD.*At the end:?\n +switch the target off/s);
});
