import { chmodSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { xpath } from "../report/sample.js";
import { BIN } from "../rigs/paths.js";
import { until } from "../rigs/until.js";
import { workspace } from "../rigs/workspace.js";

const LONG = "timeout: 280000\n";
const script = (id: string, body: string, more = LONG) => ({
  [`p/cases/${id}/descriptor.yaml`]: `type: localfile\nexec: run.sh\n${more}`,
  [`p/cases/${id}/run.sh`]: `#!/bin/sh\n${body}\n`,
});
const scenario = (...calls: string[]) => ({
  "p/S.yaml": `title: Smoke\ntests: !!omap\n${calls.map((call) => `  - ${call}\n`).join("")}`,
});
const RUN = ["novaboot-test", "run", "-r", "p"];
const timeless = (text: string) => text.replace(/\d+\.\d{3} s/g, "T s");

const SMOKE = {
  ...script(
    "show",
    'printf "[%s]" "$@"; echo; echo oops >&2; env | grep ^TPTEST | sort | xargs',
    `${LONG}args: [a: 1, b: "", c: x]`,
  ),
  ...script("killed", "kill -KILL $$"),
  "p/cases/no/descriptor.yaml": `title: Never\ndescription: |-\n  two\n  lines\ntype: command\nexec: false\n${LONG}`,
  "p/cases/gone/descriptor.yaml": `type: localfile\nexec: gone.sh\n${LONG}`,
  ...scenario("show: {info: Arguments, c: 'a b; $c', a: 0x10}", "no:", "killed:", "gone:", "show:"),
};

test("a scenario runs with TP-test's output, log and variables, and into every report", async () => {
  const ws = workspace(SMOKE);
  const { status, stdout, stderr } = await ws.exec([...RUN, "-s", "S", "--junit=j.xml", "--timings"]);
  expect(timeless(stdout)).toBe(`TITLE      : Smoke
ROOT       : p
LOG        : S.log
TESTS      : 5
 (1/5) show 'Arguments'                                     PASS  (T s)
 (2/5) no 'undefined'                                       FAIL  (T s)
 (3/5) killed 'undefined'                                   FAIL  (T s)
 (4/5) gone 'undefined'                                     FAIL  (T s)
 (5/5) show 'undefined'                                     PASS  (T s)
SUMMARY    : PASS 2 | ERROR 0 | FAIL 3
TESTS TIME : T s

`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/3 of 5 tests did not pass.*Timings:.*killed/s)]);
  const log = ws.read("S.log").replace(/^\d{4}-\d\d-\d\d \S+ \d\d:\d\d:\d\d\.\d{3} /gm, "");
  expect(timeless(log).split("\n")).toEqual(
    expect.arrayContaining([
      "system             INFO  | TITLE      : Smoke",
      "show               INFO  | [0x10][][a b; $c]",
      "show               ERROR | oops",
      "show               INFO  | TPTEST_DEBUG=n TPTEST_INTERACTIVE=0 TPTEST_ROOT=p TPTEST_TIMEOUT=280000",
      "system             ERROR | Test 'no' exited with status 1",
      "system             ERROR | Test 'gone' cannot run p/cases/gone/gone.sh: no such program",
      "system             INFO  |  (1/5) show 'Arguments'                                     PASS  (T s)",
    ]),
  );
  expect(log).not.toContain("DEBUG |");
  expect(await xpath(ws, "j.xml", "concat(/*/@tests, /*/@failures, //testcase/@name)")).toBe("53show: Arguments");
});

test("as tp-test, one case runs with its own arguments, log and debug lines", async () => {
  const ws = workspace({ ...SMOKE, mine: "older and longer\n".repeat(500) });
  symlinkSync(join(BIN, "novaboot-test"), ws.path("tp-test"));
  const stdout = await ws.sh("./tp-test run --root p -t show -a '{info: One, b: no}' -l mine -d");
  expect(stdout).toMatch(/^TITLE {6}: undefined\n.*LOG {8}: mine\n.*\(1\/1\) show 'One' +PASS/s);
  expect(ws.read("mine")).toMatch(/DEBUG \| .*\[1\]\[no\]\[x\].*TPTEST_DEBUG=y/s);
  expect(ws.read("mine")).not.toContain("older");
  expect(await ws.sh("./tp-test help --help")).toMatch(/^Usage: tp-test <command>.*--scenario.*--print/s);
});

test("info describes scenarios and cases", async () => {
  const ws = workspace(SMOKE);
  const ofScenario = await ws.sh("novaboot-test info -r p -s S");
  expect(ofScenario).toContain(`Scenario 'S'
  title: Smoke
  description:
    undefined
  tests: 5
    (1/5) show - Arguments
      a: '0x10', c: 'a b; $c'
    (2/5) no - undefined
`);
  expect(await ws.sh("novaboot-test info -r p -t show")).toContain(`  type: localfile
  exec: run.sh
  args: \n    [1] a: '1'
    [2] b: ''
    [3] c: 'x'
  interactive: false
  timeout: 280000 ms
`);
  const all = await ws.sh("novaboot-test info -r p -p");
  expect(all.match(/^\w+ '.*/gm)?.join()).toBe(
    "Scenario 'S',Testcase 'gone',Testcase 'killed',Testcase 'no',Testcase 'show'",
  );
  expect(all).toContain("  description:\n    two\n    lines\n");
});

const HANG = "trap '' TERM HUP; sleep 9999 & echo hanging >started; wait";

test("a hung case is ended with all its processes, and the next one has its timeout too", async () => {
  const ws = workspace({
    ...script("hang", HANG, "timeout: 200"),
    ...script("ok", "sleep 9999 &"),
    ...scenario("hang:", "hang:", "ok:"),
  });
  const run = ws.spawn([...RUN, "-s", "S"]);
  expect(await run.done).toMatchObject({ status: 1, stdout: expect.stringContaining("PASS 1 | ERROR 0 | FAIL 2") });
  expect(ws.read("S.log").match(/Test 'hang' got timeout of 200 ms\. Terminating it/g)).toHaveLength(2);
  expect(run.leftovers()).toEqual([]);
});

test("an interrupt leaves nothing running, and whole reports", async () => {
  const ws = workspace(script("hang", HANG));
  const run = ws.spawn([...RUN, "-t", "hang", "--junit=j.xml", "--events=e", "--html=h"]);
  await until("the case runs", () => ws.exists("started"));
  run.kill("SIGINT");
  expect([(await run.done).status, run.leftovers()]).toEqual([130, []]);
  expect(await xpath(ws, "j.xml", "string(//testcase[@name='hang']/error/@type)")).toBe("interrupt");
  expect(ws.read("e")).toMatch(/"type":"end","status":130,"failure":\{"kind":"interrupt".*\n$/);
  expect(ws.read("h")).toMatch(/<title>Interrupted: hang.*<\/html>\n$/s);
});

const ASK = script("ask", 'printf "Ready? "; read -r answer; test "$answer" = y', `${LONG}interactive: yes`);

test("an interactive case talks to the terminal, which is then restored", async () => {
  const ws = workspace(ASK);
  const { screen, type, done } = await ws.onTerminal(`stty -g >before; ${RUN.join(" ")} -t ask && stty -g >after`);
  await screen.waitFor("ask>> Ready? ");
  await type("y\r");
  expect(await done).toBe(0);
  expect(screen.text).toMatch(/ask>> Ready\? y\r\n \(1\/1\) ask 'undefined' +\x1b\[32;1mPASS\x1b\[0m/);
  expect(ws.read("after")).toBe(ws.read("before"));
});

test("Ctrl-C interrupts an interactive case", async () => {
  const { screen, type, done } = await workspace(ASK).onTerminal(`exec ${RUN.join(" ")} -t ask`);
  await screen.waitFor("Ready? ");
  await type("\x03");
  expect(await done).toBe(130);
});

test("an interactive case takes its answers from a pipe too", async () => {
  expect(await workspace(ASK).exec([...RUN, "-t", "ask"], { stdin: "y\n" })).toMatchObject({ status: 0 });
});

test("a script with CR LF fails with a hint at the cause", async () => {
  const ws = workspace({ ...script("dos", ""), "p/cases/dos/run.sh": "#!/bin/sh\r\ntrue\r\n" });
  expect((await ws.exec([...RUN, "-t", "dos"])).status).toBe(1);
  expect(ws.read("dos.log")).toMatch(/hint: .*CR LF/);
});

test("a report on a stdout that is a file overwrites nothing, and is not overwritten", async () => {
  const ws = workspace(script("ok", "true"));
  await ws.sh(`{ echo before; ${RUN.join(" ")} -t ok --junit=/dev/stdout; echo after; } >out`);
  expect(ws.read("out")).toMatch(/^before\nTITLE.*<\?xml .*<\/testsuites>\nafter\n$/s);
});

test("cases that cannot be listed are a mistake of the user's", async () => {
  const ws = workspace(script("ok", "true"));
  const powers = "-dac_override,-dac_read_search";
  const within = process.getuid?.() === 0 ? ["setpriv", `--bounding-set=${powers}`, `--inh-caps=${powers}`] : [];
  chmodSync(ws.path("p/cases"), 0o300);
  const outcome = await ws.exec(["novaboot-test", "info", "-r", "p", "-p"], { within });
  chmodSync(ws.path("p/cases"), 0o700);
  expect(outcome).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot read p/cases: permission denied"),
  });
});

test("files saved on Windows read like clean ones", async () => {
  const descriptor = `\ufefftype: command\r\nexec: test\r\nargs:\r\n  - a: x\r\n  - is: =\r\n  - b: "x"\r\n${LONG}`;
  const ws = workspace({
    "p/cases/c/descriptor.yaml": descriptor,
    "p/S.yaml": Buffer.from("\ufefftests:\r- c:\r\n", "utf16le"),
  });
  expect(await ws.sh(`${RUN.join(" ")} -s S`)).toContain("PASS 1");
});

test.each([
  [
    "run -r p -s S",
    "p/cases/bad/descriptor.yaml:3:1: unknown key timout\n    timout: 5\n    ^\n  hint: did you mean timeout?",
  ],
  ["run -r p -s S.yaml", "no scenario S.yaml: p/S.yaml.yaml does not exist\n  hint: did you mean S?"],
  ["run -r p -t frist", "did you mean first?"],
  ["run -r p -t first -a {x:", "--args:1:"],
  ["run -r p -t first -t other", "give only one"],
  ["run -r p -t first --junit --html=x", "give a file's name before the next option"],
  ["run -r p -s S --junit p/S.yaml", "would overwrite"],
  ["run -r p -s S -l p/S.yaml", "would overwrite"],
  ["run -r p -t first -l p", "cannot write the log p"],
  ["run -r p -t first -l p --boot=absent", "cannot write the log p"],
  ["run -r p -t first -l same --junit=./same", "would overwrite the file of --junit"],
  ["run -r p -t first -a {info:x}", "with a colon and a space"],
  ["run -r p -s p/S.yaml", "did you mean S?"],
  ["run -r . -t first", "name the project's directory with -r"],
  ["info -r . -p", "has no scenario"],
  ["run -r p -t first --html p", "cannot write the HTML report p"],
  ["run -r nowhere -s S", "cannot read the project nowhere"],
  ["run -r p -s S -t first", "cannot be used with"],
  ["run -r p", "nothing to run"],
  ["info -r p -p", "unknown key timout"],
  ["rnu", "did you mean run?"],
])("%s is refused with 2 before anything runs", async (line, message) => {
  const ws = workspace({
    ...script("first", "touch ran"),
    ...script("bad", "", "timout: 5"),
    ...scenario("first:", "bad:"),
  });
  const { status, stderr } = await ws.exec(["novaboot-test", ...line.split(" ")]);
  expect([status, stderr, ws.exists("ran")]).toEqual([2, expect.stringContaining(message), false]);
});
