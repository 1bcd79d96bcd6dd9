// The hooks are called as U-Boot's test/py calls them.
import { randomBytes } from "node:crypto";
import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { liveProcesses, readProc } from "../../src/system/processes.js";
import { ECHO_CONSOLE, startLab } from "../rigs/lab.js";
import { patientUboot, ubootBoard } from "../rigs/uboot-board.js";
import { until } from "../rigs/until.js";
import { NO_NETWORK, type Workspace, workspace } from "../rigs/workspace.js";

const DIRECTORY = `it's "$(touch pwned)" hooks`;

async function writeHooks(ws: Workspace, target: unknown, ...args: string[]) {
  ws.write(".novaboot.json", JSON.stringify({ targets: { "my-board": target } }));
  const written = await ws.exec(["novaboot-test", "uboot-hooks", DIRECTORY, "--target=my-board", ...args]);
  expect(written).toMatchObject({ status: 0 });
}

/** Plays test/py, from another directory than that in which the hooks were written. */
function testPy(ws: Workspace, within: readonly string[] = []) {
  const env = { PATH: `${ws.path(DIRECTORY)}:${ws.env.PATH}`, U_BOOT_TEST_PY_DIR: "/src/test/py" };
  const start = (hook: string) => ws.spawn([`u-boot-test-${hook}`, "my-board", "na"], { env, cwd: "/", within });
  const call = async (hook: string) => {
    const outcome = await start(hook).done;
    expect(outcome.status, outcome.stderr).toBe(0);
  };
  const attach = async () => {
    const terminal = await ws.onTerminal(`cd /; exec ${within.join(" ")} u-boot-test-console my-board na`, env);
    const { screen, type, pid, done } = terminal;
    const run = async (command: string) => {
      await type(`${command}\n`);
      return (await screen.waitFor(/([\s\S]*?)\n=> /))[1];
    };
    const stopAutoboot = async () => {
      await screen.waitFor("Hit any key to stop autoboot");
      await type(" ");
      await screen.waitFor("\n=> ");
    };
    const hangUp = () => {
      process.kill(-pid, "SIGHUP");
      return done;
    };
    return { ...terminal, run, stopAutoboot, hangUp };
  };
  const boot = async () => {
    const [console] = await Promise.all([attach(), call("reset")]);
    await console.stopAutoboot();
    return console;
  };
  return { env, start, call, attach, boot };
}

function expectOneBoot({ screen }: { screen: { text: string } }) {
  // A tick of the old countdown may be on its way during the reset.
  expect(screen.text).toMatch(/^[\s\d\b]*U-Boot 20/);
  expect(screen.text.match(/U-Boot 20\d\d|Hit any key/g)).toEqual([expect.stringContaining("U-Boot"), "Hit any key"]);
}

/** The hooks, their keeper and all that it started. */
const hookProcesses = (ws: Workspace) =>
  liveProcesses()
    .filter(({ pid }) => readProc(pid, "environ").includes(`PATH=${ws.path(DIRECTORY)}:`))
    .map(({ pid }) => readProc(pid, "cmdline"));

async function boardenvOf(ws: Workspace) {
  const dump =
    "import json, u_boot_boardenv_my_board as m; print(json.dumps({k: v for k, v in vars(m).items() if k[:5] == 'env__'}))";
  return JSON.parse((await ws.exec(["python3", "-Bc", dump], { env: { PYTHONPATH: ws.path(DIRECTORY) } })).stdout);
}

test("in QEMU each console is a fresh machine, which can fetch the file of the boardenv", async () => {
  const ws = workspace({ files: "copy data.bin < head -c 70000 /dev/urandom\n" });
  const qemu = `qemu-system-aarch64 -M virt -cpu cortex-a53 -display none -bios ${patientUboot(ws)}`;
  await writeHooks(ws, { qemu }, "files");
  const { call, boot } = testPy(ws, NO_NETWORK);
  await call("power-on");
  await call("flash");

  const first = await boot();
  await first.run("setenv mark set");
  await first.type("echo not''-run\x03");
  await first.screen.waitFor(/<INTERRUPT>\r\n=> /);
  expectOneBoot(first);
  await first.hangUp();

  const second = await boot();
  expect(await second.run("printenv mark")).toContain("not defined");
  const { env__net_dhcp_server: dhcp, env__net_tftp_readable_file: file } = await boardenvOf(ws);
  expect([dhcp, file.size]).toEqual([true, 70000]);
  const fetch = `setenv autoload no; dhcp; tftpboot $loadaddr ${file.fn}; crc32 $loadaddr $filesize`;
  expect(await second.run(fetch)).toContain(`==> ${file.crc32}`);
  expectOneBoot(second);
  await second.hangUp();
  await call("release");
  expect([hookProcesses(ws), ws.temporaryFiles(), ws.exists("pwned")]).toEqual([[], [], false]);
});

test("a board on a serial device stays locked from the flash to the release, and signs on once per reset", async () => {
  const ws = workspace({ flash: "NO_BOOT=1\nuboot setenv mark flashed\n" });
  const board = await ubootBoard(ws);
  await writeHooks(ws, board.args.join(" "), "--flash=flash");
  const { call, start, attach, boot } = testPy(ws);
  const expectLocked = async () =>
    expect(await ws.run([...board.args, "--off"])).toMatchObject({
      status: 125,
      stderr: expect.stringContaining("is busy"),
    });
  await call("flash");
  await expectLocked();

  // As with --use-running-system.
  const running = await attach();
  await running.type("printenv mark\n");
  await running.screen.waitFor("mark=flashed");
  expect(running.screen.text).not.toContain("U-Boot 20");
  await running.hangUp();

  const first = await boot();
  await first.type("echo not''-run\x03");
  await first.screen.waitFor(/<INTERRUPT>\r\n=> /);
  expectOneBoot(first);
  // This boot is under way when the next console starts.
  await first.type("reset\n");
  await first.screen.waitFor("U-Boot 20");
  await first.hangUp();
  await expectLocked();

  const reset = start("reset");
  const second = await attach();
  expect(await reset.done).toMatchObject({ status: 0 });
  await second.stopAutoboot();
  expect(await second.run("echo $baudrate")).toContain("115200");
  expectOneBoot(second);
  await second.hangUp();

  await call("power-off");
  await call("release");
  expect(hookProcesses(ws)).toEqual([]);
  expect((await ws.run([...board.args, "--power-state"])).stdout).toBe("off\n");
  await call("power-on");
  expect((await ws.run([...board.args, "--power-state"])).stdout).toBe("on\n");
  expect(hookProcesses(ws)).toEqual([]);
});

test("a lab's board gets the files, and is ours until the release", async () => {
  const ws = workspace({ files: "copy data.bin\n", "data.bin": randomBytes(3000) });
  mkdirSync(ws.path("lab/files"), { recursive: true });
  const board = await ubootBoard(ws, { tftp: "lab/files", serial: "unix" });
  const pi = { console: `unix:${board.serial}`, power: `qmp:${board.qmp}`, "client-options": board.network };
  const { port, server } = await startLab(ws, { boards: { pi } });
  await writeHooks(ws, `--ssh=ssh://pi@bob:${port}`, "files");
  const { call, boot } = testPy(ws);
  const first = await boot();
  expectOneBoot(first);
  await first.hangUp();

  const second = await boot();
  const { env__net_static_env_vars: variables, env__net_tftp_readable_file: file } = await boardenvOf(ws);
  for (const pair of variables) await second.run(`setenv ${pair.join(" ")}`);
  expect(await second.run(`tftpboot $loadaddr ${file.fn}; crc32 $loadaddr $filesize`)).toContain(`==> ${file.crc32}`);
  expectOneBoot(second);
  await second.hangUp();
  expect(server.stderr.text).not.toContain("freed by");
  await call("release");
  await server.stderr.waitFor("freed by bob");
  expect(hookProcesses(ws)).toEqual([]);
});

test("the reset waits for the console, whose hook shows nothing older", async () => {
  const ws = workspace();
  const console = `stty raw -echo; echo U-Boot 2001.01 old; touch up; exec cat # ${ws.root}`;
  await writeHooks(ws, {
    "remote-cmd": console,
    "remote-expect": "old",
    "remote-expect-timeout": 600,
    "reset-send": "U-Boot 2002.02 new",
  });
  const { start, attach, call } = testPy(ws);
  const reset = start("reset");
  await until("the keeper has the console", () => ws.exists("up"));
  const { screen } = await attach();
  await screen.waitFor("new");
  expect(screen.text).toBe("U-Boot 2002.02 new");
  expect(await reset.done).toMatchObject({ status: 0 });
  await call("release");
});

test("nothing is left when test/py is killed", async () => {
  const ws = workspace();
  await writeHooks(ws, { "remote-cmd": ECHO_CONSOLE });
  // Its end does not close the console hook's input.
  const line = "export U_BOOT_TEST_PY_DIR=/; mkfifo keys; u-boot-test-console a b <>keys & echo ping >keys; wait";
  const owner = ws.spawn(["sh", "-c", line], { env: { PATH: testPy(ws).env.PATH } });
  await owner.stdout.waitFor("ping");
  owner.kill("SIGKILL");
  await until("all has ended", () => owner.leftovers().length === 0);
  expect(await ws.run([`--remote-cmd=${ECHO_CONSOLE}`, "--attach", "--queue", "--exiton=up"])).toMatchObject({
    status: 0,
  });
});

test("a hook whose test/py is killed while it starts takes no target", async () => {
  const ws = workspace({
    late: "kill -KILL $PPID; while kill -0 $PPID; do sleep 0.05; done; . u-boot-test-reset\n",
  });
  await writeHooks(ws, { "remote-cmd": ECHO_CONSOLE });
  const owner = ws.spawn(["sh", "-c", "sh late 2>said & wait"], { env: { PATH: testPy(ws).env.PATH } });
  await until("the hook has answered", () => ws.exists("said") && ws.read("said").includes("novaboot-test"));
  expect(ws.read("said")).toContain("the program that called the hook has ended");
  await until("all has ended", () => owner.leftovers().length === 0);
});

test("a hook fails with the reason", async () => {
  const ws = workspace({ flash: "run exit 3\n" });
  await writeHooks(ws, { "remote-cmd": ECHO_CONSOLE, "reset-cmd": "echo no relay >&2; false" }, "--flash=flash");
  const { start, attach, call } = testPy(ws);
  expect(await start("flash").done).toMatchObject({ status: 125, stderr: expect.stringContaining("status 3") });
  await attach();
  expect(await start("reset").done).toMatchObject({ status: 125, stderr: expect.stringContaining("no relay") });
  expect(await start("power-on").done).toMatchObject({ status: 2, stderr: expect.stringContaining("--on-cmd") });
  await call("release");
});

test("a U-Boot command that fails ends the flash script, and fails its hook", async () => {
  const ws = workspace({ flash: "NO_BOOT=1\nuboot false || true\nuboot test 1 = 2\nuboot echo too far > saved\n" });
  await writeHooks(ws, (await ubootBoard(ws)).args.join(" "), "--flash=flash");
  const { start, call } = testPy(ws);
  const { status, stderr } = await start("flash").done;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/flash:3.*test 1 = 2.* failed with status 1/)]);
  expect(ws.exists("saved")).toBe(false);
  await call("release");
});

test("our own files are written anew, but none if one is the user's", async () => {
  const ws = workspace();
  await writeHooks(ws, "--remote-cmd=cat");
  await writeHooks(ws, "--remote-cmd=cat");
  ws.write("mine/u_boot_boardenv_my_board.py", "env__mine = True\n");
  const { status, stderr } = await ws.exec(["novaboot-test", "uboot-hooks", "mine", "--target=my-board"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("was not written by novaboot-test")]);
  expect(ws.list("mine").map((name) => ws.read(`mine/${name}`))).toEqual(["env__mine = True\n"]);
});

test("a role gives the board type and the build directories", async () => {
  const ws = workspace();
  await writeHooks(ws, "--remote-cmd=cat");
  const details = async (more: Record<string, string>) => {
    const env = { ...testPy(ws).env, U_BOOT_SOURCE_DIR: "/my src", ...more };
    return (await ws.exec(["u-boot-test-getrole", "any", "--configure"], { env })).stdout;
  };
  expect(await details({})).toBe(
    "board my-board\nboard_extra \nsource_dir /my src\nbuild_dir /my src/build-my-board\nbuild_dir_extra \n",
  );
  expect(await details({ U_BOOT_BUILD_DIR: "/b" })).toContain("\nbuild_dir /b\n");
});

test("file names stay text in the boardenv", async () => {
  const name = `a"b'\\n\u{1f600}é{x}`;
  const ws = workspace({ files: "copy d/*\ncopy helloworld.efi\n", [`d/${name}`]: "123456789", "helloworld.efi": "" });
  await writeHooks(ws, "--remote-cmd=cat --prefix=top", "files");
  expect(await boardenvOf(ws)).toEqual({
    env__net_tftp_readable_file: { fn: `top/d/${name}`, size: 9, crc32: "cbf43926" },
    env__efi_loader_helloworld_file: { fn: "top/helloworld.efi", size: 0, crc32: "00000000" },
  });
});

test.for([
  [[], 2, "needs a target with a console"],
  [["--target=qemu", "--board-type=../x"], 2, 'the board type cannot be "../x"'],
  [["--target=qemu", "--flash=absent"], 2, "absent"],
  [["--target=qemu", "files"], 125, "cannot read"],
] as const)("uboot-hooks %j writes nothing", async ([args, status, message]) => {
  const ws = workspace({ files: "copy missing\n" });
  const outcome = await ws.exec(["novaboot-test", "uboot-hooks", "hooks", ...args]);
  expect(outcome).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expect(ws.list()).toEqual(["files"]);
});
