import { expect, test } from "vitest";
import { QUICK } from "../rigs/paths.js";
import { NO_NETWORK, workspace } from "../rigs/workspace.js";

const YOCTO = "tmp/deploy/images/qemuarm64";

async function laidOut(commands: string) {
  const ws = workspace().images("bzImage", "rootfs.cpio", "Image", "rootfs-arm64.cpio", "mb.elf");
  await ws.sh(`mkdir ../i; mv * ../i; i=$PWD/../i; ${commands}`);
  return ws;
}

const loadsOf = (script: string) => script.match(/^load .*/gm);

test.each([
  [
    "a Linux build",
    "mkdir -p arch/x86/boot arch/x86_64/boot usr; mv $i/bzImage arch/x86/boot; ln -s ../../x86/boot/bzImage arch/x86_64/boot; cp $i/rootfs.cpio usr/initramfs_data.cpio; mv $i/rootfs.cpio .; cp /bin/true vmlinux",
    ["load arch/x86/boot/bzImage console=ttyS0", "load rootfs.cpio"],
  ],
  [
    "a Buildroot output",
    "mkdir -p output/images; cd output/images; mv $i/Image .; gzip <$i/rootfs-arm64.cpio >rootfs.cpio.gz; echo x | gzip >rootfs.tar.gz",
    ["load output/images/Image console=ttyAMA0", "load output/images/rootfs.cpio.gz"],
  ],
])("the script for %s boots as it is", async (_, commands, loads) => {
  const ws = await laidOut(commands);
  expect(await ws.run(["--new-script"])).toMatchObject({ status: 0, stderr: expect.stringContaining("./myos") });
  expect(loadsOf(ws.read("myos"))).toEqual(loads);
  const boot = await ws.exec(["./myos", "-a", QUICK, "--exiton=RIG-READY"], { within: NO_NETWORK });
  expect(boot).toMatchObject({ status: 0, stdout: expect.stringContaining("RIG-READY") });
});

test("a loose kernel with a blank in its name boots, and its script is not overwritten", async () => {
  const ws = await laidOut("mv $i/mb.elf 'my os.elf'");
  await ws.run(["--new-script", "--name=go"]);
  expect((await ws.exec(["./go", "--exiton=MB-DONE"], { within: NO_NETWORK })).status).toBe(0);
  ws.write("go", "mine");
  expect(await ws.run(["--new-script", "--name=go"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("exists"),
  });
  expect(ws.read("go")).toBe("mine");
});

test.each([
  [
    "Yocto's lasting names",
    `mkdir -p ${YOCTO}; cd ${YOCTO}; mv $i/Image Image--6.6-r0-2024.bin; ln -s Image--* Image; echo x | gzip >modules.tgz; gzip <$i/rootfs-arm64.cpio >core.rootfs-2024.cpio.gz; ln -s core* core.rootfs.cpio.gz`,
    `load ${YOCTO}/Image console=ttyAMA0\nload ${YOCTO}/core.rootfs.cpio.gz\n`,
  ],
  ["the initramfs of the kernel's processor", "mv $i/Image $i/*.cpio .", "load rootfs-arm64.cpio\n"],
  ["no other processor's initramfs", "mv $i/bzImage $i/*.cpio .", "load rootfs.cpio\n"],
  [
    "a disk where there is no initramfs",
    "mkdir images; mv $i/Image images; echo x >images/rootfs.ext4",
    /QEMU_FLAGS=-M virt .*file=images\/rootfs.ext4,.*snapshot=on\nload images\/Image .*root=\/dev\/vda/,
  ],
])("it picks %s", async (_, commands, wanted) => {
  const ws = await laidOut(commands);
  await ws.run(["--new-script"]);
  expect(ws.read("myos")).toMatch(wanted);
});

test("a directory's name does not become lines of the script", async () => {
  const ws = await laidOut('d=\'images/a\nrun touch b\'; mkdir -p "$d"; mv $i/mb.elf "$d"');
  expect((await ws.run(["--new-script"])).stderr).toContain("found no kernel");
});

test("with no kernel it writes nothing", async () => {
  const ws = workspace({ README: "text" });
  expect(await ws.run(["--new-script"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("found no kernel"),
  });
  expect(ws.list()).toEqual(["README"]);
});
