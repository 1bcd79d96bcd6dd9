import { expect, test } from "vitest";
import { LabError, UsageError } from "../../../src/core/errors.js";
import { qemuChoice, qemuCommand } from "../../../src/drivers/qemu/command.js";

const module = (name, image = {}, args = "") => ({
  name,
  args,
  path: `/b/${name}`,
  image: { type: "unknown", exists: true, ...image },
});
const linux = (arch, type = "Image") => module("k", { type, arch }, "a,b");

function command(modules, { settings = {}, medium = { kind: "kernel" }, ...surroundings } = {}) {
  const boot = { entry: { name: "os", modules, prefix: "" }, medium, buildDir: "/b" };
  const around = { kvm: [], display: false, find: (paths) => paths[0], ...surroundings };
  return qemuCommand(qemuChoice({ qemu: "", ...settings }), boot, around).join(" ");
}

test.each([
  [linux("x86_64", "bzImage"), "qemu-system-x86_64 -m 384"],
  [linux("i386", "bzImage"), "qemu-system-i386 -m 384"],
  [linux("arm64"), "qemu-system-aarch64 -M virt -cpu cortex-a53 -m 384"],
  [linux("arm", "zImage"), "qemu-system-arm -M virt -cpu cortex-a15 -m 384"],
  [linux("riscv64"), "qemu-system-riscv64 -M virt -m 384"],
  [module("k", {}, "a,b"), "qemu-system-i386 -cpu coreduo -smp 2"],
])("the kernel's header chooses the machine: %#", (kernel, start) => {
  expect(command([kernel])).toBe(`${start} -display none -name os -kernel k -append a,b -serial stdio`);
});

test("KVM, a display and a large initrd change only what we choose", () => {
  const modules = [linux("x86_64", "bzImage"), module("r", { type: "cpio", size: 2 ** 30 }), module("b.dtb")];
  const around = { kvm: ["x86_64"], display: true };
  const files = "-name os -kernel k -append a,b -initrd r -dtb b.dtb";
  expect(command(modules, around)).toBe(
    `qemu-system-x86_64 -accel kvm -accel tcg -cpu max -m 3456 ${files} -serial stdio`,
  );
  expect(command(modules, { ...around, settings: { qemuFlags: "-nographic" } })).toBe(
    `qemu-system-x86_64 -nographic ${files}`,
  );
});

test("under U-Boot the modules come from QEMU's TFTP server, on the user's network if there is one", () => {
  const medium = { kind: "tftp", root: "/t,1" };
  expect(command([linux("arm64")], { medium })).toMatch(
    /-bios \S+qemu_arm64\/u-boot.bin -nic user,tftp=\/t,,1 -name os -serial stdio$/,
  );
  expect(command([linux("arm64")], { medium, settings: { qemuFlags: "-bios u -netdev user,id=n" } })).toBe(
    "qemu-system-aarch64 -bios u -netdev user,id=n,tftp=/t,,1 -name os -serial stdio",
  );
});

test("on RISC-V, U-Boot runs on top of QEMU's OpenSBI, and gets a card", () => {
  expect(command([linux("riscv64")], { medium: { kind: "tftp", root: "/t" } })).toMatch(
    /none -kernel \S+riscv64_smode\/u-boot.bin -netdev user,id=tftp,tftp=\/t -device virtio-net-device,netdev=tftp /,
  );
});

test("what QEMU cannot do is refused with the reason", () => {
  expect(() => command([module("k"), module("a b")])).toThrow(UsageError);
  expect(() => command([module("k", { type: "multiboot2" })])).toThrow("Multiboot 2");
  expect(() => command([module("k")], { settings: { qemuFlags: "'open" } })).toThrow("quote is not closed");
  expect(() => command([module("k")], { settings: { uefi: true }, find: () => undefined })).toThrow(LabError);
});

test("a name with an equals sign does not become a parameter of -name", () => {
  const entry = { name: "smp=4,a", modules: [], prefix: "" };
  const around = { kvm: [], display: false, find: () => undefined };
  const words = qemuCommand(qemuChoice({}), { entry, medium: { kind: "kernel" }, buildDir: "/b" }, around);
  expect(words.join(" ")).toContain(" -name guest=smp=4,,a ");
});
