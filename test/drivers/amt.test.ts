import { randomBytes } from "node:crypto";
import { renameSync, truncateSync } from "node:fs";
import { expect, test, vi } from "vitest";
import type { EquipmentSettings } from "../../src/drivers/driver.js";
import { amt } from "../rigs/amt/amt.js";
import { fault, returns } from "../rigs/amt/management.js";
import { hex } from "../rigs/amt/peer.js";
import { PASSWORD } from "../rigs/equipment/machine.js";
import { certificate, type WebOptions } from "../rigs/equipment/web-device.js";
import { until } from "../rigs/until.js";
import { workspace } from "../rigs/workspace.js";
import { labError, open, opening, read, turnsUntil, withFakeTime } from "./open.js";

const ENV = { AMT_PASSWORD: PASSWORD };

async function bench(options?: WebOptions) {
  const ws = workspace();
  const sim = await amt(ws, options);
  const start = (more: EquipmentSettings = {}, env = ENV) => open(ws, { ...sim.settings, ...more }, env);
  return { ws, sim, start };
}

test("real amtterm logs in to the simulator, and bytes pass both ways", async () => {
  const { ws, sim } = await bench();
  sim.forAmtterm = true;
  const amtterm = ws.spawn(["amtterm", "-u", "admin", sim.host], { env: ENV, stdin: { open: true } });
  await amtterm.stderr.waitFor("connected now");
  await sim.send("from the machine");
  await amtterm.stdout.waitFor("from the machine");
  amtterm.write("typed");
  await until("the keys", () => sim.received().includes("typed"));
  expect(sim).toMatchObject({ logins: [1], machine: { complaints: [] } });
});

test.each([
  [[1, 2, 3, 4], 4],
  [[1, 3], 3],
  [[2, 1], 1],
])("of the login methods %j it takes %i, which checks the password", async (methods, best) => {
  const { sim, start } = await bench({ manner: "halting" });
  sim.methods = methods;
  const hint = expect.stringContaining("AMT_PASSWORD");
  await expect(start({}, { AMT_PASSWORD: "wrong" })).rejects.toMatchObject(
    labError("refused the password of admin", { hint }),
  );
  await expect(start({ amt: `eve@${sim.host}` })).rejects.toMatchObject(labError("refused the password of eve"));
  await start();
  expect(sim).toMatchObject({ logins: [best], machine: { complaints: [] } });
});

test("each refusal of the redirection port has its own words", async () => {
  const { sim, start } = await bench();
  await expect(start({}, { AMT_PASSWORD: "x".repeat(256) })).rejects.toThrow("at most 255 bytes");
  sim.methods = [2];
  await expect(start()).rejects.toMatchObject(labError("offers no login by password"));
  sim.status["SOL "] = 3;
  await expect(start()).rejects.toMatchObject(labError("refused Serial-over-LAN (status 3)"));
  sim.manner = "rude";
  await expect(start()).rejects.toMatchObject(labError("hung up while we waited for the start of Serial-over-LAN"));
  await expect(start({ amt: `${sim.host}:16992` })).rejects.toMatchObject(labError(/:16992/));
});

test("silence is a fault of the lab", async () => {
  const { ws, sim } = await bench({ manner: "silent" });
  await withFakeTime(async () => {
    const run = opening(ws, sim.settings, ENV);
    const failed = expect(run.opened).rejects.toMatchObject(labError(/no answer from .*:16994.* within 20 s/));
    let over = false;
    run.opened.catch(() => (over = true));
    await run.said.waitFor("Waiting for the start");
    await turnsUntil(() => vi.advanceTimersByTime(1000) && over);
    await failed;
  });
});

test("another's session makes the target busy, and --queue waits for its end", async () => {
  const { ws, sim, start } = await bench();
  const other = await start({ amt: `${sim.host}:${await sim.otherPort()}` });
  await expect(start()).rejects.toMatchObject(labError("is busy: held by another Serial-over-LAN session"));
  const waiting = opening(ws, { ...sim.settings, queue: "" }, ENV);
  await waiting.said.waitFor("held by another");
  await other.close();
  await waiting.opened;
  expect(sim).toMatchObject({ logins: [4, 4], machine: { complaints: [] } });
});

test("the session is kept alive, takes long input in parts, and ends at a message that AMT does not have", async () => {
  const { sim, start } = await bench();
  const { console } = await start();
  const [output, input] = [read(console), randomBytes(70_000)];
  void sim.serial.send(0x24);
  await console.write(input);
  await until("a pong and a heartbeat", () => sim.heard.includes(0x25) && sim.heard.includes(0x2b));
  await until("the input", () => sim.received().equals(input));
  void sim.serial.send(0x77);
  expect(await output.ended).toMatchObject({ error: labError("message type 0x77") });
  expect(sim.machine.complaints).toEqual([]);
});

test("the console outlives the sessions that must close for off", async () => {
  const { ws, sim, start } = await bench();
  const { console, power, bootFrom, signal } = await start();
  const output = read(console);
  await bootFrom({ kind: "cd", image: ws.write("a.iso", "disc") }, signal);
  await power.reset(signal);
  await power.off(signal);
  expect(sim).toMatchObject({ serial: undefined, drive: undefined, machine: { on: false } });
  await power.on(signal);
  await sim.send("back again");
  await output.waitFor("back again");
  expect(String(await sim.drive.readAll())).toBe("disc".padEnd(2048, "\0"));
  expect(sim.machine.complaints).toEqual([]);
});

test("a reset that is refused never passes for one", async () => {
  const { sim, start } = await bench();
  const { power, bootFrom, signal } = await start();
  await power.on(signal);
  sim.wsman.asleep = true;
  expect(await power.state(signal)).toBe("on");
  await bootFrom({ kind: "pxe" }, signal);
  await bootFrom({ kind: "pxe" }, signal);
  await power.reset(signal);
  expect(sim.wsman.bootedFrom).toEqual(["disk", "pxe"]);

  sim.web.override = ({ body }) => (body.includes("RequestPowerStateChange") ? returns(2) : undefined);
  await expect(power.reset(signal)).rejects.toMatchObject(labError("refused to reset (return value 2: not ready)"));
  await expect(power.off(signal)).rejects.toMatchObject(
    labError("refused to switch off", { hint: expect.stringContaining("KVM") }),
  );
  sim.web.override = () => fault("The sender was not authorized.");
  const denied = labError("refused to boot from the network: The sender was not authorized.");
  await expect(bootFrom({ kind: "pxe" }, signal)).rejects.toMatchObject(denied);
  sim.web.override = () => [200, "<html><p>a printer"];
  await expect(power.state(signal)).rejects.toMatchObject(labError(/unexpected answer from .*:16992/));
  sim.web.manner = "rude";
  await expect(power.on(signal)).rejects.toMatchObject(labError("no whole HTTP answer"));
});

test("with TLS, even of version 1.0, neither port hears anything until the certificate is accepted", async () => {
  const ws = workspace();
  const { key, cert, fingerprint } = await certificate(ws);
  const tls = { key, cert, minVersion: "TLSv1", maxVersion: "TLSv1", ciphers: "DEFAULT:@SECLEVEL=0" };
  const sim = await amt(ws, { tls });
  const untrusted = labError("is not trusted", { hint: expect.stringContaining(fingerprint) });
  await expect(open(ws, sim.settings, ENV)).rejects.toMatchObject(untrusted);
  const asking = await open(ws, { ...sim.settings, powerState: true }, ENV);
  await expect(asking.power.state(asking.signal)).rejects.toMatchObject(untrusted);
  expect([sim.logins, sim.web.requests]).toEqual([[], []]);
  const { power, signal } = await open(ws, { ...sim.settings, tlsInsecure: true }, ENV);
  expect([await power.state(signal), sim.logins]).toEqual(["off", [4]]);
});

test("the CD drive answers as one, survives a bus reset, and takes a rebuilt image at the next boot", async () => {
  const { ws, sim, start } = await bench();
  const { power, bootFrom, signal } = await start();
  const [first, second] = [randomBytes(2048 * 600), randomBytes(2048 * 3)];
  const source = { kind: "cd", image: ws.write("a.iso", first) } as const;
  await bootFrom(source, signal);
  await power.reset(signal);
  const { drive } = sim;
  for (const [packet, answer] of [
    ["00", "062800"],
    ["00", "good"],
    ["25", hex("00000257 00000800")],
    ["08 000257 01", first.subarray(-2048)],
    ["a8 00 00000001 00000003", first.subarray(2048, 8192)],
    ["28 00 00000257 00 0002", "052100"],
    ["2a 00 00000000 00 0001", "072700"],
    ["43 02 00 00000000 0014", hex("0012 0101 00140100 00000200 0014aa00 00000a00")],
    ["43 00 00 00000000 00ff 40", hex("000a 0101 00140100 00000000")],
    ["46 02 0010 000000 00ff", hex("00000010 00000008 00100108 00000800 00010000")],
    ["46 00 0000 000000 0008", hex("0000003c 00000008")],
    ["5a 00 01 00000000 00ff", hex("000e 0180 00000000 0106 00ff00000000")],
    ["1a 00 08 00 ff", "052400"],
    ["51", "052000"],
  ] as const) {
    expect(await drive.command(packet), packet).toEqual(answer);
  }
  expect(await drive.command("00", { floppy: true })).toBe("023a00");
  void drive.command("28 00 00000000 00 0258");
  await drive.reset();

  renameSync(ws.write("new.iso", second), source.image);
  expect((await drive.readAll()).equals(first)).toBe(true);
  await bootFrom(source, signal);
  await power.reset(signal);
  expect(await drive.command("00")).toBe("062800");
  expect((await drive.readAll()).equals(second)).toBe(true);
  expect(sim).toMatchObject({ drive: { pongs: 1 }, wsman: { bootedFrom: ["cd", "cd"] }, machine: { complaints: [] } });
});

test("a CD that cannot be served fails the boot, or ends the console", async () => {
  const { ws, sim, start } = await bench({ manner: "halting" });
  const { console, bootFrom, signal, close } = await start();
  const source = { kind: "cd", image: ws.path("a.iso") } as const;
  await expect(bootFrom(source, signal)).rejects.toMatchObject(labError("a.iso: no such file"));
  ws.write("a.iso", randomBytes(4096));
  sim.status.IDER = 3;
  await expect(bootFrom(source, signal)).rejects.toMatchObject(labError("refused IDE redirection"));
  sim.status.IDER = 0;
  await bootFrom(source, signal);
  truncateSync(source.image, 100);
  expect(await sim.drive.command("08 000001 01")).toBe("031100");
  expect(await read(console).ended).toMatchObject({ error: labError("a.iso: it has shrunk") });
  await close();

  const again = await start({ queue: "" });
  await again.bootFrom(source, again.signal);
  void sim.drive.peer.send(0x43);
  expect(await read(again.console).ended).toMatchObject({ error: labError("closed the IDE redirection session") });
});

test("a session that AMT hangs up is named", async () => {
  const { sim, start } = await bench();
  const { console } = await start();
  await sim.hangUp();
  expect(await read(console).ended).toMatchObject({ error: labError("closed the Serial-over-LAN session") });
});
