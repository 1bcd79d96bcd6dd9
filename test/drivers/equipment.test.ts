import { describe, expect, onTestFinished, test, vi } from "vitest";
import { describeEquipment } from "../../src/drivers/equipment.js";
import { withCycle } from "../../src/drivers/power/compose.js";
import { parseLine } from "../../src/drivers/serial/stty.js";
import { relayBox } from "../rigs/equipment/relay-box.js";
import { refusingPort, serialBoard, socketBoard } from "../rigs/equipment/wire.js";
import { sshd } from "../rigs/sshd.js";
import { until } from "../rigs/until.js";
import { workspace } from "../rigs/workspace.js";
import { labError, open, opening } from "./open.js";

describe("before anything is touched", () => {
  test.each([
    [{}, { console: undefined, lock: undefined, can: { on: false, off: false, reset: false, state: false } }],
    [{ serial: "" }, { console: "/dev/ttyUSB0", lock: "/dev/ttyUSB0", env: { NB_SERIAL: "/dev/ttyUSB0" } }],
    [
      { remoteCmd: "cat", power: "shelly://plug" },
      { console: "cat", lock: undefined },
    ],
    [{ iprelay: " Box " }, { lock: "box:23", can: { on: true, off: true, reset: true, state: false } }],
    [{ console: "TCP://localhost:7001/" }, { lock: "127.0.0.1:7001" }],
    [{ console: "telnet://[::1]" }, { lock: "[::1]:23" }],
    [{ power: "tasmota://strip/2" }, { lock: "strip:80/2", can: { reset: true, state: true } }],
    [{ power: "ipmi://me@bmc?cipher=17" }, { power: "ipmi://bmc", lock: "bmc:623", programs: ["ipmitool"] }],
    [{ onCmd: "a" }, { can: { on: true, off: false, reset: false } }],
  ])("%j is described", (settings, wanted) => {
    expect(describeEquipment(settings)).toMatchObject(wanted);
  });

  test.each([
    [{ serial: "", console: "tcp://a:1" }, "--serial and --console both name a console"],
    [{ console: "tcp://host" }, "it names no port"],
    [{ console: "tcp://host:70000" }, "there is no port 70000"],
    [{ console: "telent://host" }, "did you mean telnet:?"],
    [{ console: "unix:" }, "it is empty"],
    [{ power: "ipmi://-oops" }, "no host name"],
    [{ power: "ipmi://bmc?chipher=3" }, 'unknown parameter "chipher"'],
    [{ power: "shelly://plug/first" }, 'unexpected "/first"'],
    [{ power: "redfish://bmc" }, "no password for redfish://bmc; set REDFISH_PASSWORD"],
    [{ power: "redfish://me:secret@bmc" }, "it holds a password"],
    [{ power: "shelly://a%0Ab@plug" }, "the user's name has a character that cannot be sent"],
    [{ power: "dtr:", console: "tcp://a:1" }, "--power=dtr: needs a console that has this line"],
    [{ resetSend: "x" }, "--reset-send needs a console"],
    [{ serial: "", stty: "raw -crtcts" }, 'unknown word "-crtcts" in --stty; did you mean -crtscts?'],
    [{ serial: "", stty: "min" }, "needs a value"],
    [{ serial: "", baud: 0 }, "bad speed in --baud"],
    [{ tlsFingerprint: "ab:cd" }, "no SHA-256 fingerprint"],
  ])("%j is refused", async (settings, words) => {
    const error = await (async () => describeEquipment(settings, {}))().catch((thrown) => thrown);
    expect(error.kind).toBe("usage");
    expect(`${error.message}; ${error.hint}`).toContain(words);
  });

  test.each(["gr\xfc\xdf", "p\0w\0"])("the password %j is refused, and not repeated", async (password) => {
    const ws = workspace({ pw: Buffer.from(password, "latin1") });
    const power = `tasmota://127.0.0.1:${await refusingPort(ws)}`;
    await expect(open(ws, { power, powerPasswordFile: "pw" })).rejects.toMatchObject({
      kind: "usage",
      message: `the password for ${power} is not UTF-8 text`,
    });
  });

  test("stty words apply in order, and --baud wins", () => {
    const line = { baud: 9600, dataBits: 7, parity: "odd", stopBits: 2, rtscts: false, words: ["-echo", "min", "1"] };
    expect(parseLine({ stty: " 300 crtscts evenp\tparodd cstopb -echo min 1 -crtscts", baud: 9600 })).toEqual(line);
  });
});

test("a cycle stays off for the delay", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const done: string[] = [];
  const power = withCycle({ on: async () => void done.push("on"), off: async () => void done.push("off") }, 5000);
  const cycle = power.reset(new AbortController().signal);
  await vi.advanceTimersByTimeAsync(4999);
  expect(done).toEqual(["off"]);
  await vi.advanceTimersByTimeAsync(1);
  await cycle;
  expect(done).toEqual(["off", "on"]);
});

test("--reset-cmd and --reset-send take the place of a console's own reset", async () => {
  const ws = workspace();
  const box = await relayBox(ws);
  const settings = { iprelay: `127.0.0.1:${box.port}`, resetCmd: "touch done", resetSend: "re\\nset\\t", sendDelay: 1 };
  const { power, signal } = await open(ws, settings);
  await power.reset(signal);
  await until("the text", () => String(box.received()) === "re\nset\\t");
  expect([ws.exists("done"), box.buttons]).toEqual([true, []]);
});

test("a failing power command is named with its status", async () => {
  const { power, signal } = await open(workspace(), { offCmd: "exit 3", powerStateCmd: "exit 2" });
  await expect(power.off(signal)).rejects.toMatchObject(labError("--off-cmd failed with status 3"));
  await expect(power.state(signal)).rejects.toMatchObject(labError("--power-state-cmd failed with status 2"));
});

test("with --via, commands run there with NB_SERIAL, and can open the port that we hold", async () => {
  const ws = workspace();
  const [board, { host }] = [await serialBoard(ws), await sshd(ws)];
  const resetCmd = 'printf "reset from $TEST_SSH_HOST" >"$NB_SERIAL"';
  const { power, signal } = await open(ws, { via: host, serial: board.path, resetCmd });
  await power.reset(signal);
  expect(await board.socat.stdout.waitFor(`reset from ${host}`)).toBeDefined();
});

describe("the queue", () => {
  test("gives the target to a waiter once the holder has left, and not before", async () => {
    const ws = workspace();
    const board = await socketBoard(ws);
    const settings = { console: `tcp://127.0.0.1:${board.port}` };
    const first = await open(ws, settings);
    await board.client();
    const second = opening(ws, { ...settings, queue: "" });
    await second.said.waitFor(/Waiting for tcp:\S+, held by \S+ \(pid \d+/);
    expect(board.clients).toHaveLength(1);
    await first.close();
    expect((await second.opened).console).toBeDefined();
  });

  test("ends at its limit or by an abort, and does not keep the state from being asked", async () => {
    const ws = workspace();
    const settings = { console: `unix:${ws.path("absent")}`, powerStateCmd: "true" };
    await open(ws, { ...settings, on: true });
    await expect(open(ws, { ...settings, queue: 50 })).rejects.toMatchObject(labError("still busy after 0.05 s"));
    const waiter = opening(ws, { ...settings, queue: "" });
    await waiter.said.waitFor("Waiting for");
    waiter.context.abort(new Error("enough"));
    await expect(waiter.opened).rejects.toThrow("enough");
    const { power, signal } = await open(ws, { ...settings, powerState: true });
    expect(await power.state(signal)).toBe("on");
  });
});
