import { createServer } from "node:net";
import { describe, expect, test, vi } from "vitest";
import type { EquipmentSettings } from "../../src/drivers/driver.js";
import { PASSWORD } from "../rigs/equipment/machine.js";
import { ipmiSim, ser2net } from "../rigs/equipment/servers.js";
import { redfish, redfishError, SYSTEM, shelly2, tasmota } from "../rigs/equipment/switches.js";
import { certificate, webDevice } from "../rigs/equipment/web-device.js";
import { listen, refusingPort, socketBoard } from "../rigs/equipment/wire.js";
import { sshd } from "../rigs/sshd.js";
import { until } from "../rigs/until.js";
import { type Workspace, workspace } from "../rigs/workspace.js";
import { labError, open, read, turnsUntil, withFakeTime } from "./open.js";

/** Opens the equipment, and switches it on if it can be. */
async function use(ws: Workspace, settings: EquipmentSettings, env = { NOVABOOT_POWER_PASSWORD: PASSWORD }) {
  const { power, signal, close } = await open(ws, settings, env);
  await Promise.resolve(power?.on(signal)).finally(close);
}

describe.each([
  ["iprelay", ""],
  ["console", "rfc2217://"],
  ["power", "redfish://"],
  ["power", "redfish+http://"],
  ["power", "tasmota://"],
  ["power", "shelly://"],
])("--%s=%s", (key, scheme) => {
  const at = (port: number) => ({ [key]: `${scheme}127.0.0.1:${port}` });

  test("names an address that refuses, hangs up or talks nonsense", async () => {
    const ws = workspace();
    const closed = await refusingPort(ws);
    await expect(use(ws, at(closed))).rejects.toMatchObject(labError(`127.0.0.1:${closed}: connection refused`));
    for (const words of ["", "SSH-2.0-OpenSSH\r\n", "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{"]) {
      const port = await listen(
        ws,
        createServer((socket) => socket.resume().end(words)),
      );
      await expect(use(ws, at(port))).rejects.toMatchObject(
        labError(`127.0.0.1:${port}`, { hint: expect.any(String) }),
      );
    }
  });

  test("gives up on one that stays silent", async () => {
    const ws = workspace();
    const { port, received } = await socketBoard(ws);
    let failure: Promise<unknown>;
    await withFakeTime(async () => {
      failure = use(ws, at(port)).catch((error) => error);
      await turnsUntil(() => received().length > 0);
      vi.advanceTimersByTime(20_000);
    });
    expect(await failure).toMatchObject(labError(/^no answer from .* within 20 s$/));
  });
});

test("the --via host says why it cannot connect", async () => {
  const ws = workspace();
  const settings = { console: `tcp://127.0.0.1:${await refusingPort(ws)}`, via: (await sshd(ws)).host };
  await expect(use(ws, settings)).rejects.toMatchObject(labError("from the --via host: connection refused"));
});

test("a certificate that is not trusted gets no request, until its fingerprint or --tls-insecure is given", async () => {
  const ws = workspace();
  const tls = await certificate(ws);
  const bmc = await redfish(ws, { tls });
  const power = `redfish://root@127.0.0.1:${bmc.port}`;
  const hint = expect.stringContaining(`--tls-fingerprint=${tls.fingerprint}`);
  await expect(use(ws, { power })).rejects.toMatchObject(labError(/not trusted \(it is self-signed/, { hint }));
  const other = { power, tlsFingerprint: "00".repeat(32), tlsInsecure: true };
  await expect(use(ws, other)).rejects.toMatchObject(labError("is not the one", { hint }));
  expect(bmc.requests).toEqual([]);
  await use(ws, { power, tlsInsecure: true });
  await use(ws, { power, tlsFingerprint: tls.line.toLowerCase() });
  expect(bmc.machine.on).toBe(true);
});

test("Redfish: a refusal is quoted, and one of several systems must be named", async () => {
  const ws = workspace();
  const bmc = await redfish(ws);
  const power = `redfish+http://root@127.0.0.1:${bmc.port}`;
  bmc.override = ({ method }) => (method === "POST" ? redfishError(503, "An update is running.") : undefined);
  await expect(use(ws, { power })).rejects.toMatchObject(
    labError("refused to do On (HTTP 503): An update is running."),
  );
  const Members = [{ "@odata.id": SYSTEM }, { "@odata.id": "/redfish/v1/Systems/2" }];
  bmc.override = ({ url }) => (url.endsWith("Systems") ? [200, { Members }] : undefined);
  await expect(use(ws, { power })).rejects.toMatchObject(
    labError("has 2 systems", { hint: expect.stringContaining(SYSTEM) }),
  );
  await use(ws, { power: `${power}/System.Embedded.1` });
  await use(ws, { power: power + SYSTEM });
  await expect(use(ws, { power: `${power}/redfish/v1/` })).rejects.toMatchObject(labError("has 2 systems"));
  bmc.override = () => [404];
  await expect(use(ws, { power: `${power}/7` })).rejects.toMatchObject(labError("has no system /redfish/v1/Systems/7"));
  expect(bmc.machine).toMatchObject({ on: true, complaints: [] });
});

test("a plug that stays off, lacks the relay or wants a password is an error", async () => {
  const ws = workspace();
  const plug = await tasmota(ws);
  const power = `tasmota://127.0.0.1:${plug.port}`;
  await expect(use(ws, { power }, {})).rejects.toMatchObject(labError("asks for a password"));
  plug.override = () => [200, { POWER: "OFF" }];
  await expect(use(ws, { power })).rejects.toMatchObject(labError("stays off"));
  await expect(use(ws, { power: `${power}/2` })).rejects.toMatchObject({ hint: expect.stringContaining("a relay 2") });
  // Tasmota would switch every relay of a strip.
  await expect(use(ws, { power: `${power}/0` })).rejects.toMatchObject({ kind: "usage" });
});

test("an answer that quotes the password is masked before it is cut short", async () => {
  const ws = workspace();
  const plug = await tasmota(ws);
  const failure = () => use(ws, { power: `tasmota://127.0.0.1:${plug.port}` }).catch((error) => error);
  const late = (url: string) => `${"x".repeat(150)}${url}`;
  plug.override = ({ url }) => [200, late(url)];
  expect((await failure()).tail).toMatch(/password=\*{3}$/);
  plug.override = ({ url }) => [301, "", { Location: late(url) }];
  expect(await failure()).toMatchObject(labError("a redirect", { hint: expect.stringContaining("password=***;") }));
});

test("a Digest login does not fall back to Basic; a password file outranks the environment", async () => {
  const ws = workspace({ secret: `\ufeff${PASSWORD}\r\n` });
  const plug = await shelly2(ws);
  const settings = { power: `shelly://127.0.0.1:${plug.port}/1`, powerPasswordFile: "secret" };
  await use(ws, settings, { NOVABOOT_POWER_PASSWORD: "another" });
  ws.write("secret", "wrong");
  await expect(use(ws, settings)).rejects.toMatchObject({ hint: expect.stringContaining("the first line of secret") });
  plug.override = ({ url }) => (url === "/shelly" ? undefined : [401, "", { "WWW-Authenticate": "Basic" }]);
  await expect(use(ws, settings)).rejects.toMatchObject(labError("offers no Digest login"));
  expect(plug.requests.map(({ headers }) => headers.authorization).join()).not.toContain("Basic");
});

test("a web server that is no switch, or that sends without end, is named", async () => {
  const ws = workspace();
  const server = await webDevice(ws, ({ url }) => [200, url === "/shelly" ? "<html>\x1b[2J" : "x".repeat(2 ** 21)]);
  const at = (scheme: string) => ({ power: `${scheme}://127.0.0.1:${server.port}` });
  await expect(use(ws, at("shelly"))).rejects.toMatchObject(labError("unexpected answer", { tail: "<html> [2J" }));
  await expect(use(ws, at("tasmota"))).rejects.toMatchObject(labError("larger than 1 MiB"));
});

test("RFC 2217 sets ser2net's speed; a server that dies or has it switched off is named", async () => {
  const ws = workspace();
  const { port, path, hangUp } = await ser2net(ws, "telnet(rfc2217)");
  const { console } = await open(ws, { console: `rfc2217://127.0.0.1:${port}`, baud: 9600 });
  expect(await ws.sh(`stty -F ${path} speed`)).toBe("9600\n");
  await console.sendBreak();
  hangUp();
  expect((await read(console).ended).error).toMatchObject(labError("the connection"));
  const plain = await listen(
    ws,
    createServer((socket) => socket.resume().write(Buffer.of(0xff, 0xfe, 0x2c))),
  );
  await expect(use(ws, { console: `rfc2217://127.0.0.1:${plain}` })).rejects.toMatchObject(
    labError("refuses RFC 2217"),
  );
});

test("ser2net's refusal of a second client is a busy target", async () => {
  const ws = workspace();
  // Not telnet: if its greeting reaches a socket that ser2net has closed, the rig drops the refusal unread.
  const { port, received } = await ser2net(ws);
  const first = await open(ws, { console: `tcp://127.0.0.1:${port}` });
  await first.console.write(Buffer.from("hello"));
  await until("our bytes at the board", () => received().includes("hello"));
  const second = await open(ws, { console: `tcp://127.1:${port}` });
  expect((await read(second.console).ended).error).toMatchObject(labError("is busy: held by another client"));
});

test("IPMI: another's console session is left alone, ours is given up, and a dead address is named", async () => {
  const ws = workspace();
  const { url, port, password } = await ipmiSim(ws);
  const env = { IPMI_PASSWORD: password };
  const first = await open(ws, { console: url }, env);
  // Another spelling of the address gets past our own lock, as a user of another machine does.
  const alias = { console: url.replace("127.0.0.1", "127.1") };
  await expect(open(ws, alias, env)).rejects.toMatchObject(labError("held by another Serial-over-LAN session"));
  await first.close();
  await open(ws, alias, env);
  const dead = { power: `ipmi://127.0.0.3:${port}?timeout=1` };
  await expect(use(ws, dead)).rejects.toMatchObject(labError("cannot open an IPMI session"));
});
