import { expect, test } from "vitest";
import { liveProcesses, readProc, signalProcess } from "../../../src/system/processes.js";
import { asFirmware, farEnd } from "../../rigs/cable.js";
import { namespace } from "../../rigs/namespace.js";
import { until } from "../../rigs/until.js";
import { workspace } from "../../rigs/workspace.js";

const [TARGET, COLLEAGUE] = ["02:00:00:00:00:01", "02:00:00:00:00:02"];

/** A machine with the interface `cable`, which is down, and a client at its other end. */
async function bench(files: Record<string, string> = {}) {
  const ws = workspace({ os: "load kernel\n", kernel: "the kernel", ...files });
  const ns = await namespace(ws);
  const target = await farEnd(ws, ns, "cable", TARGET);
  const start = (...args: string[]) => ws.start(["os", "--dhcp-tftp", ...args], { within: ns.enter });
  const serve = async (...args: string[]) => {
    const novaboot = start(...args);
    await novaboot.stderr.waitFor("Serving DHCP");
    return novaboot;
  };
  const state = async () => {
    const [{ flags, addr_info }] = JSON.parse(await ns.sh("ip -json address show cable"));
    const addresses = addr_info.filter(({ family }) => family === "inet").map(({ local }) => local);
    return [flags.includes("UP") ? "up" : "down", ...addresses].join(" ");
  };
  return { ws, ns, target, start, serve, state };
}

test("of two links only the chosen one is answered, and it is restored afterwards", async () => {
  const { ws, ns, target, serve, state } = await bench();
  const colleague = await farEnd(ws, ns, "office", COLLEAGUE);
  await ns.sh("ip address add 192.168.7.5/24 dev office; ip link set office up; ip route add default dev office");
  const novaboot = await serve();
  const stranger = colleague.askForLease();
  const lease = (await target.askForLease().done).stdout;
  expect(lease).toMatch(/^10\.23\.23\.([1-9]\d|100)\/24 10\.23\.23\.1 \n$/);
  expect(await state()).toBe("up 10.23.23.1");

  // The server is answering by now. It would deal with the stranger's next request before the target's.
  const asked = () => stranger.stderr.text.split("discover").length;
  const before = asked();
  await until("the stranger has asked again", () => asked() >= before + 2);
  expect((await target.askForLease().done).stdout).toBe(lease);
  expect(await ns.sh("ss -Hlun 'sport = 67 or sport = 69'")).toMatch(/^(.*%cable:6[79] .*\n){2}$/);

  novaboot.kill("SIGINT");
  const { status, stderr } = await novaboot.done;
  expect([status, await state(), novaboot.leftovers(), ws.temporaryFiles()]).toEqual([130, "down", [], []]);
  expect(stderr).toContain(`leased to ${TARGET}`);
  expect(stderr).not.toContain(COLLEAGUE);
  expect(stranger.stderr.text).not.toContain("select");
});

test.each(["-4", "-6"])("the interface of the default route (%s) is refused and left alone", async (family) => {
  const { ns, start, state } = await bench();
  await ns.sh(`ip link set cable up; ip ${family} route add default dev cable`);
  const { status, stderr } = await start("--netif=cable").done;
  expect([status, await state()]).toEqual([125, "up"]);
  expect(stderr).toMatch(/refusing to serve DHCP on cable: it carries the default route[\s\S]*--dhcp-force/);
});

test("a link with another server is refused, even behind a strict reverse-path filter, unless forced", async () => {
  const { ws, ns, target, start, serve, state } = await bench();
  await ns.sh("echo 1 >/proc/sys/net/ipv4/conf/all/rp_filter");
  await target.sh("ip address add 192.168.7.1/24 dev far0");
  const flags = "-d -C /dev/null -p0 -i far0 --leasefile-ro --no-ping --dhcp-range=192.168.7.10,192.168.7.20".split(
    " ",
  );
  await ws.spawn(["dnsmasq", ...flags], { within: target.enter }).stderr.waitFor("started");
  const { status, stderr } = await start().done;
  expect([status, await state()]).toEqual([125, "down"]);
  expect(stderr).toContain("another DHCP server, 192.168.7.1, answers there");

  await ns.sh("ip link set cable up; ip route add default dev cable");
  await serve("--dhcp-force");
  expect((await target.askForLease().done).stdout).toMatch(/^10\.23\.23\./);
});

test("after a SIGKILL the address goes; if the helper is killed too, the next run takes over", async () => {
  const { ws, target, start, serve, state } = await bench();
  const first = await serve();
  const second = await start().done;
  expect([second.status, await state()]).toEqual([125, "up 10.23.23.1"]);
  expect(second.stderr).toContain("port 67: Address already in use");
  first.kill("SIGKILL");
  await until("the helper has tidied up", () => first.leftovers().length === 0);
  expect(await state()).toBe("down");

  const third = await serve();
  const isHelper = (pid: number) =>
    /^\S*perl\0/.test(readProc(pid, "cmdline")) && readProc(pid, "cmdline").includes(ws.root);
  third.kill("SIGSTOP");
  for (const { pid } of liveProcesses()) if (isHelper(pid)) signalProcess(pid, "SIGKILL");
  third.kill("SIGKILL");
  await until("all are gone", () => third.leftovers().length === 0);
  await third.exited;
  expect(await state()).toBe("up 10.23.23.1");

  const fourth = await serve("--dhcp-force");
  expect((await target.askForLease().done).stdout).toMatch(/^10\.23\.23\./);
  fourth.kill();
  await fourth.done;
  expect(await state()).toBe("down");
});

test("each kind of firmware is given its GRUB, in the subnet asked for; the user's own address stays", async () => {
  const { ws, ns, target, serve, state } = await bench();
  await ns.sh("ip address add 172.20.0.1/25 dev cable; ip link set cable up");
  const novaboot = await serve("--netif=cable", "--subnet=172.20.0.0/25", "--dhcp-force");
  const bootFile = async (code: number) => (await target.askForLease(...asFirmware(code)).done).stdout;
  expect(await bootFile(0)).toMatch(/^172\.20\.0\.\d+\/25 172\.20\.0\.1 boot\/grub\/i386-pc\/core\.0\n/);
  expect(await bootFile(7)).toContain(" boot/grub/x86_64-efi/core.efi\n");
  expect(await bootFile(22)).toMatch(/ \n$/);
  await target.sh(
    "ip address add 172.20.0.2/25 dev far0; curl -sS -o grub tftp://172.20.0.1/boot/grub/x86_64-efi/core.efi",
  );
  expect(ws.read("grub")).toMatch(/^MZ/);
  novaboot.kill();
  await novaboot.done;
  expect(await state()).toBe("up 172.20.0.1");
});

test("a --subnet with no length has 24 bits, and the user is told so", async () => {
  const novaboot = await (await bench()).serve("--subnet=172.20.3.4");
  novaboot.kill();
  expect((await novaboot.done).stderr).toContain("for 172.20.3.0/24 and TFTP on 172.20.3.1:69");
});

test.each([
  ["--pulsar=", "pulsar", "config-02-00-00-00-00-01", "exec kernel \n"],
  ["--boot-file=loader/first.0", "loader/first.0", "loader/first.0", "a loader"],
])("%s names the boot file", async (option, bootFile, name, content) => {
  const { target, serve } = await bench({ pulsar: "Pulsar", "loader/first.0": "a loader" });
  await serve("--dhcp-force", option);
  expect((await target.askForLease(...asFirmware(0)).done).stdout).toContain(` ${bootFile}\n`);
  expect(await target.sh(`ip address add 10.23.23.2/24 dev far0; curl -sS tftp://10.23.23.1/${name}`)).toBe(content);
});

test("with several free interfaces, the error lists them", async () => {
  const { ws, ns, start } = await bench();
  await farEnd(ws, ns, "spare", COLLEAGUE);
  const { status, stderr } = await start().done;
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/cable \(no address\), spare \(no address\)[\s\S]*--netif/),
  ]);
});

test("a timeout says how far the target got", async () => {
  const { target, start } = await bench();
  await target.sh("ip link set far0 down");
  const { status, stderr } = await start("--remote-cmd=cat", "--exiton=never", "--exiton-timeout=0.1").done;
  expect([status, stderr]).toEqual([124, expect.stringContaining("cable has no link")]);
});

test("a BMC is told to boot by PXE, before the reset", async () => {
  const ipmitool =
    '#!/bin/sh\necho "$*" >>"$ASKED"\necho Set Boot Device, Chassis Power Control, Chassis Power is on\n';
  const { ws, ns } = await bench({ "bin/ipmitool": ipmitool });
  await ws.sh("chmod +x bin/ipmitool");
  const env = { PATH: `${ws.path("bin")}:${ws.env.PATH}`, ASKED: ws.path("asked"), IPMI_PASSWORD: "x" };
  ws.start(["os", "--dhcp-tftp", "--power=ipmi://127.0.0.1"], { within: ns.enter, env });
  await until("the reset", () => ws.exists("asked") && ws.read("asked").includes("power reset"));
  expect(ws.read("asked")).toMatch(/bootdev pxe.*power reset/s);
});

test("a client whose GRUB is not installed ends the run, with the package to install", async () => {
  const { ws, ns, target } = await bench();
  // An empty directory hides the machine's own files, in a mount namespace.
  const hidden = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none /usr/lib/grub && exec "$@"', "sh"];
  const novaboot = ws.start(["os", "--dhcp-tftp", "--dhcp-force"], { within: [...ns.enter, ...hidden] });
  target.askForLease(...asFirmware(11));
  const { status, stderr } = await novaboot.done;
  expect([status, stderr]).toEqual([125, expect.stringContaining("grub-efi-arm64-bin")]);
});
