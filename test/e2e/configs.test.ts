import { expect, test } from "vitest";
import { until } from "../rigs/until.js";
import { workspace } from "../rigs/workspace.js";

const SCRIPT = "#!/usr/bin/env novaboot\nload kernel a=1\nrun echo $GREETING > ran\n";

test("a script run as a program gets its configs, its target and abbreviated options", async () => {
  const ws = workspace({
    "os/myos": SCRIPT,
    ".novaboot": 'print "out"; warn "err\\n"; $hypervisor = "nova"; $targets{inner} = "-a inner";',
    "os/.novaboot.yaml": "default-target: outer\ntargets:\n  outer: {extends: inner, append: outer}\n",
  });
  const run = ws.spawn(["os/myos", "-app", "own", "--dump"]);
  const { status, stdout, stderr } = await run.done;
  expect({ status, stdout }).toEqual({ status: 0, stdout: "outnova serial\nkernel a=1 inner outer own\n" });
  expect(stderr).toContain("err\n");
  expect(stderr.match(/^novaboot: Read .*/gm)).toEqual(
    [".novaboot", "os/.novaboot.yaml"].map((name) => `novaboot: Read ${ws.path(name)}`),
  );
  expect(run.leftovers()).toEqual([]);
});

test("what a Perl config puts in %ENV reaches the script's commands", async () => {
  const ws = workspace({ myos: SCRIPT, ".novaboot": "$ENV{GREETING} = 'hello'" });
  expect(await ws.run(["myos", "--gen-only", "--quiet"])).toMatchObject({ status: 0, stderr: "" });
  expect(ws.read("ran")).toBe("hello\n");
});

test.each([".novaboot.mjs", ".novaboot.js"])("%s may be an ES module", async (name) => {
  const ws = workspace({ myos: SCRIPT, [name]: "export default { hypervisor: await 'nova' };" });
  expect(await ws.run(["myos", "--dump"])).toMatchObject({ status: 0, stdout: "nova serial\nkernel a=1\n" });
});

test.each<[string[], Record<string, string>, RegExp]>([
  [["--exitno=x"], {}, /unknown option --exitno\n.*did you mean --exiton\?/],
  [["--serial", "--remote-cmd=touch ran"], {}, /--serial .* and --remote-cmd/],
  [["-t", "qmeu"], {}, /valid targets are: qemu/],
  [["-t", "a"], { ".novaboot": "$targets{a} = '--nope'" }, /\.novaboot: Error in target definition 'a'/],
  [[], { ".novaboot": "\n$a = ;" }, /\.novaboot:2: syntax error/],
  [[], { ".novaboot.yaml": "targets:\n  a:\n    serail: x\n" }, /\.novaboot\.yaml:3:5: .*did you mean serial\?/s],
  [[], { ".novaboot.mjs": "export default {" }, /\.novaboot\.mjs(:\d+)?: the config failed/],
])("%j with %j gives 2 and the cure, and nothing is run", async (args, files, words) => {
  const ws = workspace({ myos: SCRIPT, ...files });
  const before = ws.list();
  const { status, stdout, stderr } = await ws.run(["myos", "--log=log", ...args]);
  expect({ status, stdout, files: ws.list() }).toEqual({ status: 2, stdout: "", files: before });
  expect(stderr).toMatch(words);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("--iso does not overwrite a script that has a typo and no shebang", async () => {
  const ws = workspace({ myos: "laod kernel\n" });
  expect(await ws.run(["--iso", "myos"])).toMatchObject({ status: 2, stderr: expect.stringContaining("--iso=myos") });
  expect(ws.read("myos")).toBe("laod kernel\n");
});

test("help and version need no working config", async () => {
  const ws = workspace({ ".novaboot": "die" });
  expect(await ws.run(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("--uboot-stop-key") });
  expect((await ws.run(["--version"])).stdout).toMatch(/^novaboot \d+\.\d+\.\d+\n$/);
  const { screen, done } = await ws.onTerminal("novaboot");
  expect(await done).toBe(0);
  expect(screen.text.replaceAll("\r", "")).toBe((await ws.run(["-h"])).stdout);
});

test("a terminal is told that the script is awaited from it", async () => {
  const { screen, done, type } = await workspace().onTerminal("novaboot --dump -a x");
  await screen.waitFor("Ctrl-D");
  await type("load typed\n\x04");
  await screen.waitFor("typed x");
  expect(await done).toBe(0);
});

test.each(["SIGTERM", "SIGKILL"] as const)("a config that hangs is gone after %s", async (signal) => {
  const ws = workspace({ myos: SCRIPT, ".novaboot": "system 'touch started; sleep 1000'" });
  const run = ws.start(["myos"]);
  await until("the config runs", () => ws.exists("started"));
  run.kill(signal);
  expect(await run.exited).toBe(signal === "SIGTERM" ? 143 : 137);
  await until("no process is left", () => run.leftovers().length === 0);
});

test.each([
  ["c.yaml", "targets:\n  b: --amt=admin:s3cret@pc.invalid --bogus\n"],
  ["c.json", '{"targets": {"b": {"amt": "admin:s3cret@pc.invalid", "bogus": 1}}}'],
  ["c.cjs", 'module.exports = { targets: { b: "--amt admin:s3cret@pc.invalid" }, bogus };'],
  ["c", "$targets{b} = '--amt=:s3cret@pc.invalid'; die 'bogus';"],
  ["typo", "$targets{b} = '--amt=:s3cret@pc.invalid' '--baud=9600';"],
])("the line of %s that an error shows has no AMT password", async (name, text) => {
  const { stderr } = await workspace({ [name]: text }).run(["-c", name, "-t", "b", "--dump"]);
  expect(stderr).toContain(":******@pc.invalid");
  expect(stderr).not.toContain("s3cret");
});
