import { expect, test } from "vitest";
import { takeLock } from "../../src/system/lock.js";
import { ECHO_CONSOLE, startLab } from "../rigs/lab.js";
import { workspace } from "../rigs/workspace.js";

test("a console passes every byte, and a watcher sees it but cannot type", async () => {
  const ws = workspace();
  const { hold, open } = await startLab(ws, { boards: { pi: { "remote-cmd": ECHO_CONSOLE } } });
  const watcher = open("-tt pi@bob watch");
  // A free board's console is open for its watchers, and opened anew for a holder.
  await watcher.stdout.waitFor("up\n");
  const holder = await hold("-tt -e none pi@ann");
  await holder.stdout.waitFor("up\n");
  await watcher.stdout.waitFor("up\n");
  const bytes = Buffer.from([...Array(256).keys(), ...Buffer.from("end")]);
  holder.write(bytes);
  await watcher.stdout.waitFor("end");
  watcher.write("intruder\x03");
  await watcher.done;
  holder.write("last");
  await holder.stdout.waitFor("last");
  const head = Buffer.from("novaboot-shell: Connected\r\nup\n");
  expect(holder.stdout.bytes).toEqual(Buffer.concat([head, bytes, Buffer.from("last")]));
});

test("a watcher that reads nothing misses bytes, and the holder gets them all", async () => {
  const ws = workspace();
  const size = 8_000_000;
  const flood = `stty raw -echo; echo up; read -r _; head -c ${size} /dev/zero; exit 3`;
  const { hold, open } = await startLab(ws, { boards: { pi: { "remote-cmd": flood } } });
  const holder = await hold("pi@ann");
  const watcher = open("pi@bob watch");
  await watcher.stderr.waitFor("Watching pi");
  await holder.stdout.waitFor("up\n");
  watcher.kill("SIGSTOP");
  holder.write("\n");
  const { status, bytes } = await holder.done;
  expect(status).toBe(3);
  expect(bytes.length).toBe("novaboot-shell: Connected\nup\n".length + size);
  watcher.kill("SIGCONT");
  await watcher.stdout.waitFor(/\[\d+ bytes left out/);
});

test("boards may share a console command, which is told the board and the user", async () => {
  const ws = workspace();
  const board = { "remote-cmd": `echo $NB_BOARD for $NB_USER; cat` };
  const { hold } = await startLab(ws, { boards: { a: board, b: board } });
  const [a, b] = [await hold("a@ann"), await hold("b@bob")];
  expect([await a.stdout.waitFor(/\w for \w+\r/), await b.stdout.waitFor(/\w for \w+\r/)]).toEqual([
    ["a for ann\r"],
    ["b for bob\r"],
  ]);
});

test("a console that cannot be opened is told, and frees the board", async () => {
  const ws = workspace();
  const { ssh } = await startLab(ws, { boards: { pi: { console: `unix:${ws.path("nobody")}` } } });
  for (const user of ["ann", "bob"]) {
    const { status, stdout, stderr } = await ssh(`pi@${user} console`);
    expect([status, stdout.includes("Connected")]).toEqual([1, false]);
    expect(stderr).toMatch(/^novaboot-shell: .*nobody/);
  }
});

test("power commands show their output but not their text, and a missing one is an error", async () => {
  const ws = workspace();
  const pi = { "remote-cmd": ECHO_CONSOLE, "reset-cmd": "echo clack; false --password=hunter2" };
  const { ssh } = await startLab(ws, { boards: { pi } });
  expect(await ssh("pi@bob reset")).toMatchObject({
    status: 1,
    stdout: "clack\n",
    stderr: "novaboot-shell: --reset-cmd failed with status 1\n",
  });
  expect((await ssh("pi@bob off")).stderr).toBe("novaboot-shell: pi has no off command\n");
});

test("a holder hears of a missing port, and why the board was not switched on", async () => {
  const ws = workspace();
  const pi = { serial: ws.path("tty"), "serial-timeout": "1h", "on-cmd": "echo no plug >&2; false", "reset-cmd": "on" };
  const { hold } = await startLab(ws, { boards: { pi } });
  const { stderr } = await hold("pi@bob");
  await stderr.waitFor("tty is not there; expecting it after the reset\nno plug\n");
  await stderr.waitFor("novaboot-shell: --on-cmd failed with status 1\n");
});

const OLD_CONFIG = `
press() { echo "$1 by $NB_USER in $PWD"; return "$2"; }
reset_cmd='press reset 7'
on_cmd='touch ~/is-on'
console_cmd='echo "console of $NOVABOOT_ID"'
default_cmd='run_novaboot "my script" -i'
target_config="--uboot==> 
--uboot-init=setenv a b
"
`;

test("a novaboot-shell config is sourced for each command", async () => {
  const ws = workspace({ "old/.novaboot-shell": OLD_CONFIG });
  const old = { "shell-config": "../old/.novaboot-shell", "client-options": ["--prefix=p"] };
  const { ssh } = await startLab(ws, { boards: { old } });
  expect((await ssh("old@bob get-config")).stdout).toBe("--uboot==> \n--uboot-init=setenv a b\n--prefix=p\n");
  expect(await ssh("old@bob reset")).toMatchObject({ status: 7, stdout: `reset by bob in ${ws.path("old")}\n` });
  expect(await ssh("old@bob off")).toMatchObject({ status: 1, stderr: expect.stringContaining("off_cmd is not set") });
  expect((await ssh("old@bob on")).status).toBe(0);
  expect(ws.exists("old/is-on")).toBe(true);
  expect((await ssh("old@bob console")).stdout).toMatch(/Connected\nconsole of bob \S+ 127\.0\.0\.1\r\n$/);

  ws.write("old/.novaboot-shell", `${OLD_CONFIG}novaboot() { printf '[%s]' "$@"; }`);
  const { stdout } = await ssh("old@bob");
  expect(stdout).toContain(`[my script][--copy=${ws.path("lab/files/old")}][--prefix=/old/]`);
  expect(stdout).toMatch(/\[--uboot==> \]\[--uboot-init=setenv a b\]\[-i\]$/);
});

test("a board whose console is down while it is off can be switched, unless another has its lock", async () => {
  const ws = workspace();
  const pi = { console: `unix:${ws.path("nobody")}`, "on-cmd": "echo click", "off-cmd": "echo clack" };
  const { ssh, server } = await startLab(ws, { boards: { pi } });
  expect(await ssh("pi@bob off")).toMatchObject({ status: 0, stdout: "clack\n" });
  expect(await ssh("pi@bob on")).toMatchObject({ status: 0, stdout: expect.stringContaining("click\n") });
  await server.stderr.waitFor("freed by bob (connection 2 ");
  expect(await takeLock(ws.context(), ws.path("nobody"))).toBeUndefined();
  expect(await ssh("pi@bob off")).toMatchObject({ status: 1, stderr: expect.stringContaining("is busy") });
});
