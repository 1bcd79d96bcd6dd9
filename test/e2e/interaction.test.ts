import { describe, expect, test } from "vitest";
import { workspace } from "../rigs/workspace.js";

const STAY = "exec sleep 1000";
/** Runs with a shell program as the console, on a terminal that changes no byte and echoes none. */
const args = (program, ...more) => ["/dev/null", "--quiet", `--remote-cmd=stty raw -echo; ${program}`, ...more];
const talk = (program, more = [], options = {}) => workspace().run(args(program, ...more), options);

describe("--exiton", () => {
  test("output stops at the end of the matching line", async () => {
    expect(await talk(`printf 'one\\nthe word here\\nlater\\n'; ${STAY}`, ["--exiton=word"])).toMatchObject({
      status: 0,
      stdout: "one\nthe word here\n",
      stderr: "",
    });
  });

  test.each([
    [["--exiton-re=(?i)^LOGIN: $"], "x\\r\\nlogin: \\033[6n"],
    [["--exiton", "-re", "--exiton", "a\\d+"], "a12"],
    [["--exiton=no", "--exiton=red word"], "\\033[31mred\\033[0m word"],
  ])("%j matches %s", async (more, text) => {
    expect((await talk(`printf '${text}'; ${STAY}`, more)).status).toBe(0);
  });

  test("EXITON keeps its blank", async () => {
    const ws = workspace({ s: "EXITON=# \n" });
    const { status, stdout } = await ws.run(["s", `--remote-cmd=printf '#1 SMP\\nrig# '; ${STAY}`]);
    expect([status, stdout]).toEqual([0, "#1 SMP\r\nrig# \n"]);
  });

  test("the last line is left open with --no-final-eol", async () => {
    expect((await talk("printf word", ["--exiton=word", "--no-final-eol"])).stdout).toBe("word");
  });

  test("a console that ends first is 1, and one that fails is 125 or its own status", async () => {
    const ended = await talk("echo other", ["--exiton=word"]);
    expect([ended.status, ended.stderr]).toEqual([
      1,
      expect.stringContaining("the console ended while waiting for 'word'"),
    ]);
    const failed = await talk("exit 7", ["--exiton=word"]);
    expect([failed.status, failed.stderr]).toEqual([125, expect.stringContaining("status 7")]);
    expect((await talk("exit 7", ["--exiton=word", "--pass-status"])).status).toBe(7);
  });

  test("a text that the target will echo gets a warning", async () => {
    const ws = workspace({ s: "load k hello\n" });
    const { stderr } = await ws.run(["s", "--remote-cmd=echo hello", "--exiton=hello"]);
    expect(stderr).toContain("warning: the --exiton text 'hello' also stands in the kernel's command line");
  });

  test("stdin is left alone", async () => {
    const ws = workspace();
    const line = `echo kept | { novaboot /dev/null --remote-cmd='echo word' --exiton=word >/dev/null; cat; }`;
    expect(await ws.sh(line)).toBe("kept\n");
  });
});

describe("failures", () => {
  test("--failon ends with 1 and shows what followed", async () => {
    const { status, stderr } = await talk("printf 'BAD thing\\ntrace\\ngood\\n'", ["--failon=BAD", "--exiton=good"]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/--failon matched: BAD[\s\S]*trace/)]);
  });

  test.each([
    ["good BAD", ["--failon=BAD", "--exiton=good"], 0],
    ["same", ["--failon=same", "--exiton=same"], 1],
    ["BAD", ["--failon-re=B.D"], 1],
    ["Kernel panic - not syncing: x\\n", ["--exiton=login"], 1],
    ["Kernel panic - not syncing: x\\n---[ end\\n", ["--exiton=---[ end"], 0],
    ["Linux version 6.1.0\\nLinux version 6.1.0\\nLinux version 6.1.0\\n", ["--exiton=login"], 1],
    ["WARNING: CPU: 0 PID: 1\\n", ["--exiton=login", "--kernel-check=warning"], 1],
    ["WARNING: CPU: 0\\n---[ end trace 0 ]---\\nlogin", ["--exiton=login", "--kernel-check=warning"], 1],
    ["WARNING: CPU: 0\\n---[ end trace 0 ]---\\n", ["--exiton=end trace", "--kernel-check=warning"], 0],
    ["\\n---[ end trace 0 ]---\\nOops: 2\\nRIP: bad\\n", ["--exiton=RIP", "--kernel-check=oops"], 0],
    ["Oops: 0002\\n", ["--exiton=login", "--kernel-check=oops"], 1],
  ])("%s with %j gives %i", async (text, more, status) => {
    expect((await talk(`printf '${text}'; ${STAY}`, more)).status).toBe(status);
  });

  test("a panic is no failure without an end condition, or with --kernel-check=none", async () => {
    const panic = "echo 'Kernel panic - not syncing: x'";
    expect((await talk(panic, ["--wait"])).status).toBe(0);
    expect((await talk(panic, ["--exiton=login", "--kernel-check=none"])).stderr).toContain("the console ended");
  });

  test.each([
    [["--exiton=word", "--exiton-timeout=0.1"], "waiting for 'word'"],
    [["--timeout=100ms"], "timeout after 0.1 s"],
    [["--exiton=word", "--idle-timeout=0.1"], "any output from the target"],
    [["--remote-expect=hello", "--remote-expect-timeout=0.1"], "'hello' from the console"],
  ])("%j is 124", async (more, said) => {
    const { status, stderr } = await talk(STAY, more);
    expect([status, stderr]).toEqual([124, expect.stringContaining(said)]);
  });

  test("a timeout shows the last lines", async () => {
    const more = ["--remote-expect=stuck here", "--exiton=word", "--exiton-timeout=0.1"];
    expect((await talk(`echo stuck here; ${STAY}`, more)).stderr).toContain("stuck here");
  });

  test.each([["--exiton-re=("], ["--failon="], ["--send=x"], ["--expect-raw=["], ["--expect-raw=['timeout', sub {}]"]])(
    "%s is refused before anything runs",
    async (option) => {
      const ws = workspace({ s: "run touch ran\n" });
      const { status, stderr } = await ws.run(["s", "--remote-cmd=touch ran", option]);
      expect([status, ws.exists("ran"), /\n\s+at /.test(stderr)]).toEqual([2, false, false]);
    },
  );
});

describe("rules", () => {
  const asker = 'for q in name age name; do echo "$q?"; read -r a; echo "[$a]"; done; echo over';

  test("--send fires once, --sendcont every time, and neither disarms the other", async () => {
    const more = [
      "--expect=nom?",
      "--expect-re=name\\?",
      "--sendcont=$ENV{WHO}\\n",
      "--expect=age?",
      "--send=\\x34\\062\\n",
      "--exiton=over",
    ];
    const { status, stdout } = await talk(asker, more, { env: { WHO: "me" } });
    expect([status, stdout]).toEqual([0, "name?\n[me]\nage?\n[42]\nname?\n[me]\nover\n"]);
  });

  test("piped input is held until the rules have fired", async () => {
    const { stdout } = await talk("echo login:; head -n2", ["--expect=login:", "--send=root\\n", "--wait"], {
      stdin: "ls\n",
    });
    expect(stdout).toBe("login:\nroot\nls\n");
  });

  test("--expect-raw runs Perl subs, and ends the run at a plain string", async () => {
    const raw = `--expect-raw=[qr/\\w+\\?/, sub { shift->send(++$n, "\\n"); exp_continue }], '-re', 'o.er'`;
    const { status, stdout } = await talk(`${asker}; ${STAY}`, [raw]);
    expect([status, stdout]).toEqual([0, "name?\n[1]\nage?\n[2]\nname?\n[3]\nover\n"]);
  });

  test("--expect-raw answers matches that arrive together, in order", async () => {
    const raw = "--expect-raw=['[ab]', sub { shift->send(++$n, qq(\\n)); exp_continue }], 'over'";
    const { status, stdout } = await talk(`echo ab; read x; read y; echo "$x$y over"; ${STAY}`, [raw]);
    expect([status, stdout]).toEqual([0, "ab\n12 over\n"]);
  });

  test("--expect-raw names a method that it does not have", async () => {
    const { status, stderr } = await talk(`echo a; ${STAY}`, ["--expect-raw=['a', sub { $_[0]->hard_close }]"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("not hard_close")]);
  });
});

describe("without an end condition", () => {
  test("the end of stdin ends a board's run", async () => {
    expect((await talk(STAY)).status).toBe(0);
  });

  test("all bytes arrive unchanged, to the last", async () => {
    const bytes = Buffer.from(Array.from({ length: 1_000_000 }, (_, i) => (i * 7) % 256));
    const result = await workspace({ bytes }).run(args("cat bytes", "--wait", "--no-final-eol"));
    expect([result.status, result.bytes.equals(bytes)]).toEqual([0, true]);
  });

  test("--no-interaction resets and leaves", async () => {
    const ws = workspace();
    const { status } = await ws.run(args(STAY, "--reset-cmd=touch was-reset", "--no-interaction", "--exiton=never"));
    expect([status, ws.exists("was-reset")]).toEqual([0, true]);
  });
});

describe("the reset", () => {
  test("--remote-expect-silent hides the greeting, and --reset-send follows it", async () => {
    const more = ["--remote-expect-silent=Connected", "--reset-send=go\\n", "--exiton=got go"];
    const { stdout } = await talk(`printf 'queue\\nConnected'; read -r a; echo "got $a"; ${STAY}`, more);
    expect(stdout).toBe("got go\n");
  });

  test("output from before it never matches, and output during a slow one does", async () => {
    const ws = workspace();
    await ws.sh("mkfifo reset printed");
    const board = `printf 'ready old BAD\\n'; cat reset; echo new word; echo >printed; ${STAY}`;
    const more = [
      "--remote-expect=ready",
      "--reset-cmd=: >reset; cat printed >/dev/null",
      "--failon=BAD",
      "--exiton=word",
    ];
    expect((await ws.run(args(board, ...more))).status).toBe(0);
  });

  test("a reboot step on a target that has none is refused before anything runs", async () => {
    const ws = workspace({ s: "run touch ran\nreboot\n" });
    const { status, stderr } = await ws.run(["s", "--remote-cmd=touch ran"]);
    expect([status, ws.exists("ran"), stderr]).toEqual([2, false, expect.stringMatching(/s:2:1: nothing can reset/)]);
  });

  test("a failed one is 125, and --no-reset skips it", async () => {
    expect((await talk(STAY, ["--reset-cmd=false"])).status).toBe(125);
    expect((await talk("echo word", ["--reset-cmd=false", "--no-reset", "--exiton=word"])).status).toBe(0);
  });
});

test.each(["--exiton-re", "--failon-re"])("a regex of %s that backtracks without end is given up", async (option) => {
  const { status, stderr } = await workspace().run([
    "/dev/null",
    `${option}=(a+)+b`,
    `--remote-cmd=echo ${"a".repeat(99)}`,
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("'(a+)+b' takes too long on this output")]);
});
