import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { QUICK } from "../rigs/paths.js";
import { SHELLS } from "../rigs/shell-console.js";
import { until } from "../rigs/until.js";
import { NO_NETWORK, workspace } from "../rigs/workspace.js";

const LONG = "timeout: 280000\n";
const script = (id: string, body: string, more = LONG) => ({
  [`p/cases/${id}/descriptor.yaml`]: `type: localfile\nexec: run.sh\n${more}`,
  [`p/cases/${id}/run.sh`]: `#!/bin/sh\n${body}\n`,
});
const scenario = (...ids: string[]) => ({ "p/S.yaml": `tests:\n${ids.map((id) => `  - ${id}:\n`).join("")}` });
const RUN = ["novaboot-test", "run", "-r", "p", "-s", "S", "--boot=myos"];
const verdicts = (stdout: string) =>
  [...stdout.matchAll(/\) (\w+) .* (PASS|FAIL|ERROR) /g)].map((row) => `${row[1]} ${row[2]}`);

test("cases run on Linux in QEMU, and go on after a timeout, a crash and a hang", async () => {
  const ws = workspace({
    myos: `load bzImage console=ttyS0 ${QUICK}\nload rootfs.cpio\nexec echo ready >/prepared\n`,
    "p/lib/common.sh": 'greet() { printf "[%s]" "$@" "$(cat /prepared)"; }\n',
    ...script(
      "show",
      'source $TPTEST_ROOT/lib/common.sh; greet "$@"; printf oops >&2',
      `${LONG}args: [a: "x; $y", b: ""]`,
    ),
    ...script("slow", "trap '' TERM; sleep 7777 & sleep 7777", "timeout: 1500\n"),
    ...script("clean", "while ps | grep 'sleep 777[7]'; do sleep 1; done"),
    ...script("killed", "kill -KILL $$"),
    ...script("crash", "echo c >/proc/sysrq-trigger"),
    // What hangs is the runner of the next case, so that no timeout has to be beaten.
    ...script("trap", "echo 'halt -f' >$TPTEST_ROOT/../run"),
    ...script("hang", "true", "timeout: 1\n"),
    ...scenario("show", "slow", "clean", "killed", "crash", "trap", "hang"),
  }).images("bzImage", "rootfs.cpio");
  const running = ws.spawn([...RUN, "--junit=j.xml"], { within: NO_NETWORK });
  const { status, stdout, stderr } = await running.done;
  expect(verdicts(stdout).join(", "), stderr).toBe(
    "show PASS, slow FAIL, clean PASS, killed FAIL, crash ERROR, trap PASS, hang ERROR",
  );
  expect(stdout).not.toContain("RIG-READY");
  const log = ws.read("S.log");
  expect(log).toMatch(/show +INFO +\| \[x; \$y\]\[\]\[ready\]\n/);
  expect(log).toMatch(/show +ERROR \| oops\n/);
  for (const words of ["'slow' got timeout of 1500 ms", "status 137", "Kernel panic", "the target hangs"])
    expect(log).toContain(words);
  expect(ws.read("j.xml")).toMatch(/<testcase [^>]*name="crash"/);
  expect(ws.read("j.xml")).not.toContain('name="exec');
  expect([status, running.leftovers()]).toEqual([1, []]);
});

const onShell = (shell: string) => ({ myos: "", ".novaboot.yaml": `targets:\n  shell:\n    remote-cmd: ${shell}\n` });

test("an interactive case gets its keys, a missing program fails, and nothing stays on the target", async () => {
  const ws = workspace({
    ...onShell(SHELLS.dash),
    ...script("ask", 'echo "root $TPTEST_ROOT"; read -r answer; [ "$answer" = yes ]', `${LONG}interactive: true\n`),
    "p/cases/gone/descriptor.yaml": `type: command\nexec: no-such-program\n${LONG}`,
    ...scenario("ask", "gone"),
  });
  const { stdout, stderr } = await ws.exec([...RUN, "--target=shell"], { stdin: "yes\ntouch unread\n" });
  expect(verdicts(stdout), stderr).toEqual(["ask PASS", "gone FAIL"]);
  expect(stderr).not.toMatch(/Step:|Running:/);
  expect(ws.read("S.log")).toContain("cannot run no-such-program: no such program");
  const [, root] = /root (\/tmp\S+)/.exec(stdout) ?? [];
  expect([typeof root, existsSync(root), ws.exists("unread")]).toEqual(["string", false, false]);
});

test("an interrupt ends the case on the target", async () => {
  const ws = workspace({
    ...onShell(SHELLS.busybox),
    ...script("wait", "echo waiting; sleep 1000", `${LONG}interactive: true\n`),
    ...scenario("wait"),
  });
  const running = ws.spawn([...RUN, "--target=shell"]);
  await running.stdout.waitFor("wait>> waiting");
  running.kill("SIGINT");
  expect((await running.done).status).toBe(130);
  await until("the case is gone", () => running.leftovers().length === 0);
});

test("a console that ends is an ERROR of the case, told without the line that runs it", async () => {
  const ws = workspace({
    ...onShell(`sh -c 'export SHELL_PID=$$; ${SHELLS.dash}'; true`),
    // Nobody is left to remove the copy afterwards.
    ...script("off", 'rm -r "$(dirname "$TPTEST_ROOT")"; kill -KILL $SHELL_PID; sleep 1000'),
    ...scenario("off"),
  });
  expect(verdicts((await ws.exec([...RUN, "--target=shell"])).stdout)).toEqual(["off ERROR"]);
  expect(ws.read("S.log")).toContain("the console ended while waiting for the case to end");
});

test.for([[[]], [["--boot=myos", "--target=shell"]]])(
  "a timeout of 0 expires before the case starts %j",
  async ([args]) => {
    const ws = workspace({ ...onShell(SHELLS.dash), ...script("zero", "echo has run", "timeout: 0\n") });
    const { status, stdout } = await ws.exec(["novaboot-test", "run", "-r", "p", "-t", "zero", ...args]);
    expect([status, verdicts(stdout)]).toEqual([1, ["zero FAIL"]]);
    expect(ws.read("zero.log")).toContain("got timeout of 0 ms");
    expect(ws.read("zero.log")).not.toContain("has run");
  },
);

test.for([
  ["the first boot", "echo said $NOVABOOT_PASSWORD; exit 1"],
  ["a case", `sh -c 'export SHELL_PID=$$; ${SHELLS.dash}'; true`],
])("the password is masked in the failure of %s", async ([, shell]) => {
  const ws = workspace({
    ...onShell(shell),
    ...script(
      "off",
      'rm -r "$(dirname "$TPTEST_ROOT")"; echo said $NOVABOOT_PASSWORD; kill -KILL $SHELL_PID; sleep 1000',
    ),
    ...scenario("off"),
  });
  await ws.exec([...RUN, "--target=shell", "--events=e"], { env: { NOVABOOT_PASSWORD: "hunter2" } });
  const failures = ws
    .read("e")
    .match(/"failure".*/g)
    ?.join();
  expect(failures).toContain("said ***");
  expect(failures).not.toContain("hunter2");
});

test.each(["--junit", "--log"])("%s does not overwrite the boot script", async (option) => {
  const ws = workspace({ ...onShell(SHELLS.dash), ...script("ok", "true"), ...scenario("ok"), myos: "exec true\n" });
  const { status, stderr } = await ws.exec([...RUN, "--target=shell", option, "myos"]);
  expect([status, stderr, ws.read("myos")]).toEqual([2, expect.stringContaining("would overwrite"), "exec true\n"]);
});
