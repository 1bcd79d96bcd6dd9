import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { QUICK } from "../rigs/paths.js";
import { NO_NETWORK, Workspace, workspace } from "../rigs/workspace.js";

const PC = "qemu-system-x86_64 -accel tcg -nodefaults -nic none -display none -serial stdio -no-reboot -m 512".split(
  " ",
);
const EXIT_WHEN_DONE = ["-device", "isa-debug-exit,iobase=0xf4"];
const UEFI = ["-bios", "/usr/share/ovmf/OVMF.fd"];
const cd = (file: string) => ["-drive", `media=cdrom,format=raw,file=${file}`];
const usb = (file: string) => [
  ...["-drive", `if=none,id=stick,format=raw,readonly=on,file=${file}`],
  ...["-device", "qemu-xhci", "-device", "usb-storage,drive=stick"],
];

const report = (screen: string) => screen.match(/MB-(CMDLINE|MODULE)[^\r\n]*/g);

/** What mb.elf reports when the machine boots by itself. */
const boot = async (ws: Workspace, flags: readonly string[]) =>
  report((await ws.exec([...PC, ...EXIT_WHEN_DONE, ...flags])).stdout);

/** The same for the second entry of a menu that waits. */
async function bootSecond(ws: Workspace, flags: readonly string[]) {
  const qemu = ws.spawn([...PC, ...EXIT_WHEN_DONE, ...flags], { stdin: { open: true } });
  await qemu.stdout.waitFor("other");
  qemu.write("\x0e\r");
  return report((await qemu.done).stdout);
}

/** The image with the countdowns of both menus commented out, so that no stall can make a key come too late. */
function withoutCountdown(iso: Buffer) {
  const copy = Buffer.from(iso);
  for (const line of ["\nTIMEOUT 50\n", "\nset timeout=5\n"]) {
    expect(copy.includes(line), line).toBe(true);
    copy.write("# ", copy.indexOf(line) + 1);
  }
  return copy;
}

describe("images", () => {
  const LONG = `A/b/c/d/e/f/g/h/i/${"Long-Name.".repeat(12)}tar.gz`;
  let ws: Workspace;
  let made: { stdout: string; files: string[] };
  afterAll(() => ws.close());
  beforeAll(async () => {
    const one = `load mb.elf first a,b;c\nload ${LONG} x\nload /dev/null\ncopy notes\n`;
    const other = "BUILDDIR=sub\nload ../mb.elf second\nload notes\n";
    ws = new Workspace({ one, other, [LONG]: "12345", notes: "1", "sub/notes": "22" }).images("mb.elf");
    const before = ws.list();
    const stdout = await ws.sh("novaboot --iso one && novaboot --iso=two.iso -- one other");
    made = { stdout, files: ws.list().filter((name) => !before.includes(name)) };
    ws.write("waits.iso", withoutCountdown(ws.readBytes("two.iso")));
  });

  test("are announced, hold the copy files, and leave no litter", async () => {
    expect(made.stdout).toBe(`ISO image created: ${ws.path("one.iso")}\nISO image created: ${ws.path("two.iso")}\n`);
    expect([made.files, ws.temporaryFiles()]).toEqual([["one.iso", "two.iso"], []]);
    expect(await ws.sh("isoinfo -R -i one.iso -x /notes")).toBe("1");
  });

  test.each([
    ["CD", cd],
    ["USB disk", usb],
  ])("one script boots at once from a BIOS %s", async (_, medium) => {
    expect(await boot(ws, medium("one.iso"))).toEqual([
      "MB-CMDLINE: /mb.elf first a,b;c",
      `MB-MODULE 0 size=5: /${LONG} x`,
      "MB-MODULE 1 size=1: /dev/null",
    ]);
  });

  test("one script boots at once from a UEFI CD", async () => {
    expect(await boot(ws, [...UEFI, ...cd("one.iso")])).toEqual([
      "MB-CMDLINE: first a,b;c",
      `MB-MODULE 0 size=5: ${LONG} x`,
      "MB-MODULE 1 size=1: /dev/null",
    ]);
  });

  test("the menu boots its first entry by itself", async () => {
    expect(await boot(ws, cd("two.iso"))).toContain("MB-CMDLINE: /mb.elf first a,b;c");
  });

  test("the second entry boots from a BIOS CD, with its own file of a name that both use", async () => {
    expect(await bootSecond(ws, cd("waits.iso"))).toEqual([
      "MB-CMDLINE: /script2/mb.elf second",
      "MB-MODULE 0 size=2: /script2/notes",
    ]);
  });

  test("the second entry boots from a UEFI USB disk", async () => {
    expect(await bootSecond(ws, [...UEFI, ...usb("waits.iso")])).toEqual([
      "MB-CMDLINE: second",
      "MB-MODULE 0 size=2: notes",
    ]);
  });
});

test.each([
  ["BIOS", [], "ISOLINUX"],
  ["UEFI", ["--uefi"], "BdsDxe"],
])("--iso --qemu boots Linux under %s, with an overlay over a compressed initramfs", async (_, flags, banner) => {
  const myos = `load bzImage console=ttyS0,115200 ${QUICK} rdinit=/check\nload rd.gz\noverlay check /check\n`;
  const check = '#!/bin/busybox sh\necho "SAW $0"\nexec /init\n';
  const ws = workspace({ myos, check }).images("bzImage", "rootfs.cpio");
  await ws.sh("gzip -1 <rootfs.cpio >rd.gz");
  const args = ["myos", "--iso", "--qemu", ...flags, "--exiton=RIG-READY"];
  const { status, stdout } = await ws.run(args, { within: NO_NETWORK });
  expect(stdout).toContain(banner);
  expect(stdout).toMatch(/SAW \/check.*RIG-CMDLINE: .*console=ttyS0,115200 quiet/s);
  expect(status).toBe(0);
});

test("with SOURCE_DATE_EPOCH an image is the same bytes, whatever the dates, the umask and the time zone", async () => {
  const ws = workspace({ myos: "load mb.elf\nload m\noverlay m /m\n", m: "m" }).images("mb.elf");
  const env = { SOURCE_DATE_EPOCH: "1000000000" };
  await ws.sh("novaboot myos --iso=a.iso; touch -d @1500000000 m; umask 077; TZ=JST-9 novaboot myos --iso=b.iso", {
    env,
  });
  expect(ws.readBytes("a.iso").equals(ws.readBytes("b.iso"))).toBe(true);
});

test("the config's genisoimage makes a BIOS CD", async () => {
  const ws = workspace({ myos: "load mb.elf a\n", ".novaboot": "$genisoimage = 'genisoimage';\n" }).images("mb.elf");
  const { stderr } = await ws.run(["myos", "--iso"]);
  expect(stderr).toMatch(/for BIOS only.*Running: genisoimage /s);
  expect(await boot(ws, cd("myos.iso"))).toEqual(["MB-CMDLINE: /mb.elf a"]);
});

test("a failure keeps the old image, and a missing bootloader names its package", async () => {
  const ws = workspace({ myos: "load mb.elf\n", "myos.iso": "old", broken: "$genisoimage = 'false';\n" }).images(
    "mb.elf",
  );
  const files = ws.list();
  expect((await ws.run(["myos", "--iso", "-c", "broken"])).status).toBe(125);
  const { status, stderr } = await ws.run(["myos", "--iso"], { env: { NOVABOOT_SYSLINUX_DIR: ws.dir } });
  expect([status, ws.read("myos.iso"), ws.list(), ws.temporaryFiles()]).toEqual([125, "old", files, []]);
  expect(stderr).toContain("Debian package: isolinux");
});

test("no file takes the place of another, and a broken link is named", async () => {
  const ws = workspace({
    tree: "load mb.elf\ncopy d\n",
    inner: "BUILDDIR=sub\nload ../mb.elf\nload d/x\n",
    twice: "BUILDDIR=sub\nload ../mb.elf\nload d/x\nload ../d/x\n",
    "d/x": "top",
    "sub/d/x": "sub",
  }).images("mb.elf");
  await ws.sh("novaboot --iso=a.iso -- tree inner");
  expect(await ws.sh("isoinfo -R -i a.iso -x /d/x; isoinfo -R -i a.iso -x /script2/d/x")).toBe("topsub");
  expect(await ws.run(["twice", "--iso"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("would both be d/x on the ISO image"),
  });
  await ws.sh("ln -s nowhere d/link");
  expect((await ws.run(["tree", "--iso"])).stderr).toContain(`cannot put ${ws.path("d/link")} on the ISO image`);
});

test("real GRUB boots the config of --grub2, and hands on the arguments", async () => {
  const myos = `load "my kernel" a,b x;y #z $v \${grub_cpu} "b c" ><&|\nload m 1\n`;
  const ws = workspace({ "root/myos": myos, "root/m": "m" }).images("mb.elf");
  await ws.sh(`cp mb.elf 'root/my kernel'
    novaboot root/myos --grub2 --prefix=/ --name='my os' --grub-preamble='set timeout=0'
    grub-mkimage -O i386-pc-eltorito -p /boot/grub -o root/core biosdisk iso9660 normal multiboot
    xorriso -as mkisofs -r -o grub.iso -b core -no-emul-boot -boot-load-size 4 -boot-info-table root`);
  expect(await boot(ws, cd("grub.iso"))).toEqual([
    'MB-CMDLINE: a,b x;y #z $v i386 "b c" ><&|',
    "MB-MODULE 0 size=1: m 1",
  ]);
});
