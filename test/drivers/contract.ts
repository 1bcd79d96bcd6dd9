// What every driver must do. A new one joins by calling these with a bench: its device, and the settings to reach it.
import { describe, expect, test } from "vitest";
import { chooseConsole, choosePower } from "../../src/drivers/choice.js";
import type { EquipmentSettings } from "../../src/drivers/driver.js";
import { describeEquipment } from "../../src/drivers/equipment.js";
import { liveProcesses, readProc } from "../../src/system/processes.js";
import type { Machine } from "../rigs/equipment/machine.js";
import type { FarEnd } from "../rigs/equipment/wire.js";
import { until } from "../rigs/until.js";
import { type Workspace, workspace } from "../rigs/workspace.js";
import { labError, open, read } from "./open.js";

interface Bench {
  settings: EquipmentSettings;
  /** Goes into NOVABOOT_POWER_PASSWORD. The device must refuse any other. */
  password?: string;
}

export interface ConsoleBench extends Bench {
  board: FarEnd;
  /** Resolves once bytes pass, for a console that cannot know that when it opens. */
  ready?(): Promise<unknown>;
  /** How many bytes to send to a reader that has fallen behind. */
  flood?: number;
}

export interface PowerBench extends Bench {
  machine: Pick<Machine, "on" | "boots" | "pxe" | "complaints">;
  /** It can choose PXE for the next boot. */
  pxe?: boolean;
  /** Sees each note of the run, as a person at the desk does. */
  onNote?(text: string): void;
}

const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
/** What telnet, the relay box, ipmitool and ssh would take for their own. */
const TRAPS = Buffer.from(
  "\xff\xff\xff\xf6\xff\xfa,\x97\xff\xf0\r\0\r\n~.\r~~\n~?\x03\x04\x11\x13\x1d<WEB51 HW>END",
  "latin1",
);

const loginOf = ({ password }: Bench) => (password === undefined ? {} : { NOVABOOT_POWER_PASSWORD: password });

/** The processes that the run, whose environment has this mark, has started. */
const processesOf = (mark: string) =>
  liveProcesses().flatMap(({ pid }) => (readProc(pid, "environ").includes(mark) ? readProc(pid, "cmdline") : []));

async function expectLocked(ws: Workspace, bench: Bench) {
  if (!describeEquipment(bench.settings).lock) return;
  await expect(open(ws, bench.settings, loginOf(bench))).rejects.toMatchObject(
    labError(new RegExp(`is busy: held by \\S+ \\(pid ${process.pid}, novaboot`)),
  );
}

export function consoleContract(name: string, setUp: (ws: Workspace) => Promise<ConsoleBench>) {
  describe(`the console ${name}`, () => {
    const start = async () => {
      const ws = workspace();
      const bench = await setUp(ws);
      const run = await open(ws, bench.settings, { ...loginOf(bench), TEST_RUN: ws.root });
      await bench.ready?.();
      return { ws, bench, run, board: bench.board, children: () => processesOf(`TEST_RUN=${ws.root}\0`) };
    };

    test("carries every byte, loses none to a slow reader, has one holder, and leaves nothing behind", async () => {
      const { ws, bench, run, board, children } = await start();
      expect(describeEquipment(bench.settings).console).toBeDefined();
      const bytes = Buffer.concat([EVERY_BYTE, TRAPS]);
      await run.console.write(bytes);
      await until("our bytes at the board", () => board.received().includes("END"));
      expect(board.received()).toEqual(bytes);

      const output = read(run.console);
      run.console.feed.pause();
      const flood = Buffer.concat([Buffer.alloc(bench.flood ?? 150_000, EVERY_BYTE), TRAPS]);
      await board.send(flood);
      await expectLocked(ws, bench);
      run.console.feed.resume();
      await output.waitFor("END");
      expect(output.bytes.equals(flood)).toBe(true);
      if (bench.password) expect(children().join() + run.said.text).not.toContain(bench.password);

      await run.close();
      await output.ended;
      expect(children()).toEqual([]);
      await expect(run.console.write(bytes)).resolves.toBeUndefined();
      const again = await open(ws, { ...bench.settings, on: true, queue: "" }, loginOf(bench));
      await again.close();
    });

    test("ends when the other side goes away", async () => {
      const { run, board, children } = await start();
      const output = read(run.console);
      await run.console.write(Buffer.from("hello"));
      await until("our bytes at the board", () => board.received().includes("hello"));
      await board.send("last words");
      await output.waitFor("last words");
      await board.hangUp();
      const { error } = await output.ended;
      if (error) expect(error).toMatchObject({ kind: "lab" });
      await expect(run.console.write(Buffer.from("anybody?"))).resolves.toBeUndefined();
      await run.close();
      expect(children()).toEqual([]);
    });
  });
}

export function powerContract(name: string, setUp: (ws: Workspace) => Promise<PowerBench>) {
  test(`the switch ${name} does what it is said to do, for one holder with the right password`, async () => {
    const ws = workspace();
    const bench = await setUp(ws);
    const { machine, password } = bench;
    const settings = { powerDelay: 0, ...bench.settings };
    const { power, bootFrom, signal, context, said, close } = await open(ws, settings, loginOf(bench));
    context.events.on((event) => event.type === "note" && bench.onNote?.(event.text));
    const able = Object.entries(describeEquipment(settings).can).flatMap(([ability, can]) => (can ? ability : []));
    expect(Object.keys(power).sort()).toEqual(able.sort());
    await expectLocked(ws, bench);
    const expectMachine = async (on: boolean, boots: number) => {
      await until(`boot ${boots}, ${on ? "on" : "off"}`, () => machine.on === on && machine.boots >= boots);
      expect(machine.boots).toBe(boots);
      if (power.state) expect(await power.state(signal)).toBe(on ? "on" : "off");
    };

    let boots = machine.boots;
    if (power.on) {
      await expectMachine(false, boots);
      await power.on(signal);
      await expectMachine(true, ++boots);
    }
    if (power.state) await power.on(signal);
    await bootFrom?.({ kind: "pxe" }, signal);
    expect(machine.pxe).toBe(bench.pxe ?? false);
    await power.reset(signal);
    await expectMachine(true, ++boots);
    if (power.off) {
      await power.off(signal);
      await expectMachine(false, boots);
    }
    if (power.state) {
      await power.off(signal);
      await power.reset(signal);
      await expectMachine(true, ++boots);
    }
    await close();

    if (password) {
      expect(said.text).not.toContain(password);
      const wrong = { NOVABOOT_POWER_PASSWORD: "not-the-one" };
      // That variable outranks the general one, so only it is sure to help.
      const { driver } = choosePower(settings) ?? chooseConsole(settings);
      const hint = expect.stringContaining(driver.password.variable);
      const attempt = open(ws, { ...settings, off: true }, wrong).then((run) => run.power.off(run.signal));
      await expect(attempt).rejects.toMatchObject(labError(/refused the password/, { hint }));
      expect(machine.on).toBe(true);
    }
    expect(machine.complaints).toEqual([]);
  });
}
