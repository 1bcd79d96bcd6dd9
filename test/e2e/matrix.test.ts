import { expect, test } from "vitest";
import { until } from "../rigs/until.js";
import { NO_NETWORK, type Workspace, workspace } from "../rigs/workspace.js";

/** A board whose console is a shell script. It says UP if that comes to its end. */
const board = (name: string, script: string, more = "") =>
  `  ${name}:\n    remote-cmd: ${JSON.stringify(`${script}; echo UP; exec sleep 1000`)}\n${more}`;
const config = (...boards: string[]) => ({ ".novaboot.yaml": `targets:\n${boards.join("")}` });
const SCRIPT = "EXITON=UP\nFAILON=BROKEN\n";
/** Gets through only while the other runs too. */
const meet = (me: string, other: string) => `touch ${me}; until [ -e ${other} ]; do sleep 0.05; done`;

const start = (ws: Workspace, line: string) =>
  ws.spawn(["novaboot-test", "boot", ...line.split(" ")], { within: NO_NETWORK });
const boot = (ws: Workspace, line: string) => start(ws, line).done;
const rows = (stdout: string) =>
  [...stdout.matchAll(/^([A-Z]+) +(\S+) +(\S+)/gm)].map((row) => row.slice(1).join(" ")).sort();

test("boards run side by side, and what both need is built once", async () => {
  const ws = workspace({
    ...config(board("a", meet("a", "b")), board("b", meet("b", "a"))),
    one: `${SCRIPT}run echo one >>built\n`,
    two: `${SCRIPT}run echo two >>built\n`,
  });
  const { status, stdout, stderr } = await boot(ws, "--target=a --target=b --junit=all.xml one two");
  expect(rows(stdout), stderr).toEqual(["PASS one a", "PASS one b", "PASS two a", "PASS two b"]);
  expect(stdout).toMatch(/\n4 passed\n$/);
  expect(stdout).not.toContain("\x1b");
  expect(ws.read("built")).toBe("one\ntwo\n");
  expect(ws.read("all.xml").match(/<testsuite /g)).toHaveLength(4);
  expect([status, ws.temporaryFiles()]).toEqual([0, []]);
});

test("two names for one board take turns", async () => {
  const alone = "flock -n board.lock -c 'echo UP; exec sleep 1000' || echo BROKEN";
  const ws = workspace({ ...config(board("a", alone), board("alias", alone)), one: SCRIPT, two: SCRIPT });
  const { status, stdout } = await boot(ws, "-t a -t alias -j4 one two");
  expect(stdout).toContain("4 passed");
  expect(status).toBe(0);
});

test("scripts that write one file each boot their own in QEMU", async () => {
  const script = (text: string) => `EXITON=size=${text.length + 1}:\nload mb.elf\nload data <<E\n${text}\nE\n`;
  const ws = workspace({ short: script("x"), long: script("xxxx") }).images("mb.elf");
  const { status, stdout } = await boot(ws, "-j2 short long -- --timeout=3m");
  expect(rows(stdout)).toEqual(["PASS long default", "PASS short default"]);
  expect(status).toBe(0);
});

test("a failed test, a flaky one, a broken build and a broken lab are told apart", async () => {
  const ws = workspace({
    ...config(
      board("bad", "echo BROKEN; exec sleep 1000"),
      board("flaky", "[ -e tried ] || { touch tried; echo BROKEN; exec sleep 1000; }"),
      "  gone:\n    serial: no-such-port\n",
    ),
    myos: SCRIPT,
    unbuilt: `${SCRIPT}run echo no compiler; false\n`,
  });
  const all = await boot(ws, "-t bad -t flaky -t gone --retries=1 --junit=j.xml --html=r.html myos");
  expect(rows(all.stdout).filter((row) => !row.startsWith("RETRY"))).toEqual([
    "FAIL myos bad",
    "FLAKY myos flaky",
    "LAB myos gone",
  ]);
  expect(all.status).toBe(1);
  for (const tag of ["<failure", "<error", "<flakyFailure"]) expect(ws.read("j.xml")).toContain(tag);
  expect(ws.read("r.html")).toContain("myos on flaky");

  const untried = await boot(ws, "-t gone myos unbuilt");
  expect(rows(untried.stdout)).toEqual(["BUILD unbuilt gone", "LAB myos gone"]);
  expect(untried.stdout).toContain("| no compiler");
  expect(untried.status).toBe(125);
});

test("a failure stands when its retry meets a fault of the lab", async () => {
  const resetsOnce = "    reset-cmd: mkdir tried && touch go\n";
  const broken = "until rm go 2>&-; do sleep 0.05; done; echo BROKEN; exec sleep 1000";
  const ws = workspace({ ...config(board("a", broken, resetsOnce)), myos: SCRIPT });
  const { status, stdout } = await boot(ws, "-t a --retries=1 myos");
  expect(stdout).toContain("--reset-cmd failed");
  expect([status, rows(stdout)]).toEqual([1, ["FAIL myos a", "RETRY myos a"]]);
});

test("a target's own log gets all its runs, and no others", async () => {
  const ws = workspace({
    ...config(board("a", "echo on-a", "    log: a.log\n"), board("b", "echo on-b")),
    one: SCRIPT,
    two: SCRIPT,
  });
  expect((await boot(ws, "-t a -t b one two")).status).toBe(0);
  expect(ws.read("a.log").match(/^on-./gm)).toEqual(["on-a", "on-a"]);
});

test.each([
  ["-t a -t typo myos", "typo"],
  ["-t a myos missing", "missing"],
  ["-t a myos wrong", "wrong:1"],
  ["-t a -j0 myos", "1 or more"],
  ["-t a --junit=myos/x myos", "myos/x"],
  ["-t a --junit myos /dev/null", "would overwrite a file that is no such report"],
  ["-t a --html=wrong myos -- -k wrong", "would overwrite a file that is no such report"],
  ["-t a --junit=F myos -- --log=F", "F, is that of --junit too"],
  ["myos -- -k myos --lava=ftp://farm.invalid --device-type=qemu", "--lava"],
  ["myos -- -k myos --lava=https://farm.invalid --device-type=qemu --copy=www --lava-files=www", "URL of a directory"],
  ["myos -- --reset-cmd=true", "without its EXITON being awaited"],
  ["-t a myos -- --no-interaction", "without its EXITON being awaited"],
  ["-t a myos -- --gen-only", "boots nothing"],
  ["-t a myos -- --dry-run", "--dry-run cannot be used in a matrix"],
  ["-t b myos -- --target=a", "would replace the target b"],
  ["-t a myos --timeout=5m", 'options of novaboot go after "--"'],
])("%s is refused before any boot", async (line, words) => {
  const ws = workspace({ ...config(board("a", "touch booted")), myos: SCRIPT, wrong: "laod kernel\n" });
  const { status, stderr } = await boot(ws, line);
  expect(stderr).toContain(words);
  expect([status, ws.exists("booted")]).toEqual([2, false]);
});

test("two targets cannot have one file for different reports, which stays as it was", async () => {
  const ws = workspace({
    ...config(board("a", "true", "    log: out\n"), board("b", "true", "    junit: link\n")),
    myos: SCRIPT,
    out: "old",
  });
  await ws.sh("ln -s out link");
  const { status, stdout } = await boot(ws, "-t a -t b --html=new myos");
  expect([status, stdout, ws.read("out"), ws.exists("new")]).toEqual([2, "", "old", false]);
});

test("the runs under way fit a low terminal", async () => {
  const ws = workspace({
    ...config(...["a", "b", "c"].map((name) => board(name, `exec sleep 1000 ${name.charCodeAt(0)}`))),
    one: SCRIPT,
  });
  const { screen, type, done } = await ws.onTerminal("stty rows 4 cols 80; exec novaboot-test boot -t a -t b -t c one");
  await screen.waitFor("3 running");
  await type("\x03");
  await done;
  const climbs = [...screen.text.matchAll(/\x1b\[(\d+)A/g)].map(([, lines]) => Number(lines));
  expect(Math.max(...climbs)).toBe(3);
});

test("a terminal shows what runs, and Ctrl-C leaves a whole report", async () => {
  const ws = workspace({ ...config(board("a", "exec sleep 1000")), one: SCRIPT, two: SCRIPT });
  const { screen, type, done } = await ws.onTerminal("exec novaboot-test boot -t a --junit=j.xml one two");
  await screen.waitFor(/one +a .* interact\r\n1 running, 1 waiting/);
  await type("\x03");
  expect(await done).toBe(130);
  expect(screen.text).toContain("2 stopped");
  expect(ws.read("j.xml").match(/<error /g)).toHaveLength(2);
  expect(ws.temporaryFiles()).toEqual([]);
});

test("an interrupt gives each run its own place, and none to those that did not start", async () => {
  const waits = (me: string) => `expect UP\nsend ${me}\\n\nexpect never\n`;
  const ws = workspace({
    ...config(board("a", "echo UP; read -r name; touch at-$name")),
    one: waits("one"),
    two: waits("two"),
  });
  const running = start(ws, "-t a --junit=j.xml one two");
  await until("the first script is in its steps", () => ws.exists("at-one"));
  running.kill("SIGTERM");
  const { stdout, stderr } = await running.done;
  expect(stdout).toMatch(/one:\d:1: interrupted/);
  expect(stderr).toBe("novaboot-test: interrupted by SIGTERM\n");
  expect(ws.read("j.xml").split('name="two on a"').at(-1)).toContain(">interrupted by SIGTERM<");
});
