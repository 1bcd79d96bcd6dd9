import { chmodSync, chownSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { liveProcesses, readProc } from "../../src/system/processes.js";
import { PASSWORD } from "../rigs/equipment/machine.js";
import { relayBox } from "../rigs/equipment/relay-box.js";
import { ipmiSim } from "../rigs/equipment/servers.js";
import { redfish, tasmota } from "../rigs/equipment/switches.js";
import { certificate } from "../rigs/equipment/web-device.js";
import { boundPort, serialBoard, socketBoard } from "../rigs/equipment/wire.js";
import { ROOT } from "../rigs/paths.js";
import { sshd } from "../rigs/sshd.js";
import { until } from "../rigs/until.js";
import { workspace } from "../rigs/workspace.js";

const OPEN = { stdin: { open: true } } as const;
const SAMPLES = join(ROOT, "config/targets");
const failed = (status: number, words: string) => ({ status, stderr: expect.stringContaining(words) });

test("--on, --power-state and --off work a plug, and show its password nowhere", async () => {
  const ws = workspace({ secret: `${PASSWORD}\n`, wrong: "hunter2\n" });
  const plug = await tasmota(ws);
  const run = (option: string, file = "secret") =>
    ws.run([`--power=tasmota://127.0.0.1:${plug.port}`, `--power-password-file=${file}`, "--verbose", option]);
  const runs = [await run("--on"), await run("--power-state"), await run("--off"), await run("--power-state")];
  expect(runs.map(({ status, stdout }) => `${status} ${stdout}`)).toEqual(["0 ", "0 on\n", "0 ", "0 off\n"]);
  runs.push(await run("--on", "wrong"));
  expect(runs.at(-1)).toMatchObject(failed(125, "refused the password of admin"));
  plug.override = ({ url }) => [500, `cannot serve ${url}`];
  runs.push(await run("--on"));
  expect(runs.at(-1)).toMatchObject(failed(125, "password=***"));
  expect(runs.map(({ stderr }) => stderr).join()).not.toMatch(/hunter2|p@ss|p%40ss/);
  expect(plug.machine).toMatchObject({ on: false, boots: 1, complaints: [] });
});

test("what cannot be done is a usage error, before the build", async () => {
  const ws = workspace({ os: "run touch built\n" });
  expect(await ws.run(["--remote-cmd=cat", "--on"])).toMatchObject(failed(2, "--on-cmd"));
  expect(await ws.run(["--iprelay-cmd=cat", "--power-state"])).toMatchObject(failed(2, "--power-state-cmd"));
  const env = { IPMI_PASSWORD: PASSWORD };
  for (const equipment of [["--console=ipmi://127.0.0.1"], ["--serial=port", "--power=dtr:", "--dry-run"]]) {
    const run = await ws.run([...equipment, "--off-after", "os"], { env });
    expect(run).toMatchObject(failed(2, "nothing can switch this target off for --off-after"));
  }
  expect(await ws.run(["--power=ipmi://127.0.0.1", "os"])).toMatchObject(failed(2, "IPMI_PASSWORD"));
  expect(await ws.run(["--power=redfish+https://127.0.0.1", "os"])).toMatchObject(failed(2, "did you mean redfish:?"));
  const asParameter = await ws.run(["--power=tasmota://plug.invalid?password=hunter2", "--verbose", "--on"]);
  expect([asParameter.status, asParameter.stderr]).toEqual([2, expect.not.stringContaining("hunter2")]);
  const inline = await ws.run(["--power=redfish://me:hunter2@127.0.0.1", "--verbose", "os"]);
  expect(inline).toMatchObject(failed(2, "it holds a password"));
  expect(inline.stderr).not.toContain("hunter2");
  expect(ws.exists("built")).toBe(false);
});

test("a certificate of a trusted authority needs no option", async () => {
  const ws = workspace();
  const bmc = await redfish(ws, { tls: await certificate(ws) });
  const env = { NODE_EXTRA_CA_CERTS: ws.path("cert.pem"), REDFISH_PASSWORD: PASSWORD };
  const ask = (host: string) => ws.run([`--power=redfish://root@${host}:${bmc.port}`, "--power-state"], { env });
  expect(await ask("127.0.0.1")).toMatchObject({ status: 0, stdout: "off\n" });
  // The same address, under a name that the certificate does not have.
  expect(await ask("127.1")).toMatchObject(failed(125, "is not trusted"));
});

test.each([
  ["a match", 0],
  ["a failure", 1],
  ["a signal", 143],
])("--off-after switches off after %s", async (ending, status) => {
  const ws = workspace();
  const [board, plug] = [await socketBoard(ws), await tasmota(ws)];
  const equipment = [`--console=tcp://127.0.0.1:${board.port}`, `--power=tasmota://127.0.0.1:${plug.port}`];
  const args = [...equipment, "--power-delay=0", "--off-after", "--exiton=a match", "--failon=a failure", "/dev/null"];
  const run = ws.start(args, { env: { TASMOTA_PASSWORD: PASSWORD } });
  await until("the board to be on", () => plug.machine.on);
  if (status === 143) run.kill();
  else await board.send(`${ending}\n`);
  expect([(await run.done).status, plug.machine.on]).toEqual([status, false]);
});

test("a target's --off-after neither undoes --on nor follows --power-state", async () => {
  const commands = "--on-cmd='touch on' --off-cmd='rm on' --power-state-cmd='test -e on'";
  const ws = workspace({ ".novaboot.yaml": `targets:\n  a: ${commands} --off-after\n` });
  expect((await ws.run(["--target=a", "--on"])).status).toBe(0);
  expect(await ws.run(["--target=a", "--power-state"])).toMatchObject({ status: 0, stdout: "on\n" });
  expect(ws.exists("on")).toBe(true);
});

test("a failed --off-after says that the target may still be on", async () => {
  const run = await workspace().run(["/dev/null", "--reset-cmd=true", "--off-cmd=false", "--off-after"]);
  expect(run).toMatchObject(failed(125, "the target may still be on, since --off-after failed: --off-cmd failed"));
});

test("NB_SERIAL leads to a relative port from the build directory too", async () => {
  const ws = workspace({ "build/file": "" });
  symlinkSync((await serialBoard(ws)).path, ws.path("link"));
  const args = ["/dev/null", "--serial=link", "--build-dir=build", '--reset-cmd=test -c "$NB_SERIAL"'];
  expect((await ws.run([...args, "--no-interaction"])).status).toBe(0);
});

test("--attach resets nothing; others find the target busy, and --queue gets it when the holder is killed", async () => {
  const ws = workspace();
  const box = await relayBox(ws);
  const relay = `--iprelay=127.0.0.1:${box.port}`;
  const holder = ws.start([relay, "--attach"], OPEN);
  holder.write("typed\n");
  await until("the input at the board", () => box.received().includes("typed"));
  box.send("shown\n");
  await holder.stdout.waitFor("shown\n");
  const held = `(pid ${holder.child.pid}, novaboot`;
  expect(await ws.run([relay, "--off"])).toMatchObject(failed(125, held));
  holder.kill("SIGSTOP");
  expect(await ws.run([relay, "/dev/null"])).toMatchObject(failed(125, `${held}, not answering)`));
  holder.kill("SIGCONT");
  const waiter = ws.start([relay, "--queue", "--no-interaction", "/dev/null"]);
  await waiter.stderr.waitFor(held);
  expect([box.questions, box.buttons]).toEqual([1, []]);
  holder.kill("SIGKILL");
  expect(await waiter.done).toMatchObject({ status: 0 });
  expect(box.buttons).toEqual(["reset down", "reset up"]);
});

test.each(["here", "--via a host"])("a serial port %s is free, with no file left, after a SIGKILL", async (where) => {
  const ws = workspace();
  const board = await serialBoard(ws);
  const serial = [`--serial=${board.path}`, ...(where === "here" ? [] : [`--via=${(await sshd(ws)).host}`])];
  const holder = ws.start([...serial, "--attach"], OPEN);
  holder.write("typed\n");
  await board.socat.stdout.waitFor("typed");
  const lockFile = `/var/lock/LCK..${board.device.slice(5).replace("/", "_")}`;
  expect(existsSync(lockFile)).toBe(true);
  holder.kill("SIGKILL");
  await until("the lock file to go", () => !existsSync(lockFile));
  const next = await ws.run([...serial, "--queue", '--on-cmd=echo "$NB_SERIAL"', "--on"]);
  expect(next).toMatchObject({ status: 0, stdout: `${board.path}\n` });
});

test("a port that appears after the power-on is read; one that is unplugged for good ends the run", async () => {
  const ws = workspace();
  const late = ws.start([
    "--serial=ttyBOARD",
    "--serial-timeout=10m",
    "--power=manual:",
    "--exiton=U-Boot",
    "/dev/null",
  ]);
  await late.stderr.waitFor("Press the board's reset button");
  const board = await serialBoard(ws);
  await late.stderr.waitFor("Opened ttyBOARD");
  board.send("U-Boot 2023.01\n");
  expect(await late.done).toMatchObject({ status: 0 });

  const run = ws.start(["--serial=ttyBOARD", "--serial-timeout=0.1", "--reset-send=go", "--exiton=never", "/dev/null"]);
  await board.socat.stdout.waitFor("go");
  await board.hangUp();
  expect(await run.done).toMatchObject(failed(125, "ttyBOARD did not come back within 0.1 s"));
  expect(run.leftovers()).toEqual([]);
});

test("a port that we may not open names its group", async () => {
  const ws = workspace();
  const { device } = await serialBoard(ws);
  const root = process.getuid?.() === 0;
  if (root) chownSync(device, 0, 20);
  chmodSync(device, 0);
  const within = root ? ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] : [];
  const group = (await ws.sh(`stat -c %G ${device}`)).trim();
  const run = await ws.run([`--serial=${device}`, "--attach"], { within });
  expect(run).toMatchObject(failed(125, `no permission to open ${device}`));
  expect(run.stderr).toContain(`the group ${group}`);
});

test.each(["here", "--via a host"])(
  "IPMI %s: the password is in no output and no process's arguments",
  async (where) => {
    const ws = workspace();
    const sim = await ipmiSim(ws);
    ws.write("secret", sim.password);
    const via = where === "here" ? [] : [`--via=${(await sshd(ws)).host}`];
    const equipment = [`--console=${sim.url}`, `--power=${sim.url}`, "--power-password-file=secret", ...via];
    const run = ws.start([...equipment, "--verbose", "--exiton=login:", "--off-after", "/dev/null"]);
    await until("the machine to be on", () => sim.machine.on || run.child.exitCode !== null);
    const commandLines = liveProcesses().map(({ pid }) => readProc(pid, "cmdline"));
    expect(commandLines.filter((line) => line.includes(`${sim.port}\0`) && line.includes("activate"))).not.toEqual([]);
    expect(commandLines.filter((line) => line.includes(sim.password.slice(0, 8)))).toEqual([]);
    sim.send("login:");
    const { status, stdout, stderr } = await run.done;
    expect([status, stdout, sim.machine.on]).toEqual([0, "login:\n", false]);
    expect(stderr).not.toContain(sim.password.slice(0, 8));
  },
);

test.each(readdirSync(SAMPLES))("the sample target %s is valid", async (file) => {
  const ws = workspace({ os: "run true\n" });
  const run = await ws.run([`--config=${join(SAMPLES, file)}`, "-t", file.replace(".yaml", ""), "--gen-only", "os"]);
  expect(run).toMatchObject({ status: 0 });
});

test("the SNMP sample works an outlet of snmpd", async () => {
  const outlet = "override -rw .1.3.6.1.4.1.318.1.1.4.4.2.1.3.1 integer 2";
  const ws = workspace({ "snmpd.conf": `rwcommunity rig 127.0.0.1\n${outlet}\n` });
  ws.write(join(ws.env.HOME, ".snmp/snmp.conf"), "defCommunity rig\ntimeout 60\n");
  const env = { MIBS: "", SNMP_PERSISTENT_DIR: ws.path("snmp") };
  const snmpd = ws.spawn(["snmpd", "-f", "-Ln", "-C", "-c", "snmpd.conf", "-I", "-smux", "udp:127.0.0.1:0"], { env });
  const pdu = `127.0.0.1:${await boundPort(snmpd.child.pid, "udp")}`;
  ws.write("pdu.yaml", readFileSync(join(SAMPLES, "snmp-pdu.yaml"), "utf8").replaceAll("pdu.example", pdu));
  const run = async (option: string) =>
    (await ws.run(["--config=pdu.yaml", "-t", "snmp-pdu", `--serial=${ws.path("absent")}`, option], { env })).stdout;
  const said = [await run("--on"), await run("--power-state"), await run("--off"), await run("--power-state")];
  expect(said).toEqual(["", "on\n", "", "off\n"]);
});
