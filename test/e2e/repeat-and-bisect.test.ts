import { describe, expect, test } from "vitest";
import { spreadOf } from "../../src/board/repeat.js";
import { until } from "../rigs/until.js";
import { NO_NETWORK, type Workspace, workspace } from "../rigs/workspace.js";

const ENDS = "EXITON=UP\nFAILON=BROKEN\n";
const consoleOf = (line: string) => `--remote-cmd=${line}; exec sleep 1000`;

describe("--repeat", () => {
  test("builds once and boots QEMU each time", async () => {
    const ws = workspace({ myos: "EXITON=MB-DONE\nrun echo >>built\nload mb.elf\n" }).images("mb.elf");
    const { status, stdout, stderr } = await ws.run(["myos", "--repeat=3", "--junit=j.xml"], { within: NO_NETWORK });
    expect(stderr).toMatch(/3 of 3 boots passed; boot time: minimum .*, median .*, maximum /);
    expect([status, ws.read("built"), stdout.match(/MB-CMDLINE/g)?.length]).toEqual([0, "\n", 3]);
    expect(ws.read("j.xml").match(/<testsuite /g)).toHaveLength(3);
  });

  test("keeps the board, goes on after a failure, and tells of it once", async () => {
    const board = "echo >>opened; for word in UP BROKEN UP; do read -r _; echo $word; done";
    const ws = workspace({ myos: ENDS });
    const { status, stderr } = await ws.run(["myos", "--repeat=3", consoleOf(board), "--reset-send=\\n"]);
    expect(stderr).toContain("2 of 3 boots passed");
    expect(stderr.match(/^novaboot: (?!Running).*BROKEN/gm)).toHaveLength(1);
    expect([status, ws.read("opened")]).toEqual([1, "\n"]);
  });

  test("takes no earlier boot's words for those of a target that has no reset", async () => {
    const ws = workspace({ myos: ENDS });
    const { stderr } = await ws.run(["myos", "--repeat=2", consoleOf("mkdir once && echo UP || echo BROKEN")]);
    expect(stderr).toContain("1 of 2 boots passed");
  });

  test("the median of an even count lies between the middle two", () => {
    expect(spreadOf([900, 100, 40, 200])).toBe("minimum 40 ms, median 150 ms, maximum 900 ms");
  });
});

describe("--bisect", () => {
  const BOARD = consoleOf("cat kernel");
  const bisect = (ws: Workspace, ...args: string[]) => ws.run(["myos", "--bisect=good..main", ...args]);
  const checkout = (ws: Workspace) => ws.sh("git status --porcelain --branch -uno; git rev-parse HEAD; cat source");

  /** A commit for each word, which its kernel prints; `typo` does not build. Only the last has a sound script. */
  async function history(words: string) {
    const ws = workspace({
      Makefile: "kernel: source\n\t! grep typo source\n\tcp source kernel\n",
      myos: "nonsense\n",
    });
    await ws.sh(`git init -qb main; n=0
      for word in ${words}; do n=$((n+1)); echo $word $n >source; git add .; git commit -qm "change $n"; done
      git tag good $(git rev-list --max-parents=0 HEAD)
      printf '${ENDS}load kernel\n' >myos; git commit -qam script`);
    return { ws, before: await checkout(ws) };
  }

  test("finds a planted commit past one that does not build", async () => {
    const { ws, before } = await history("UP UP UP UP typo UP BROKEN BROKEN");
    const { status, stdout, stderr } = await bisect(ws, BOARD);
    expect(stdout, stderr).toMatch(/\nThe first bad commit is \w+ change 7\n$/);
    expect(stderr).toMatch(/skipped: \w+ change 5/);
    expect([status, await checkout(ws)]).toEqual([0, before]);
  });

  test("names all suspects if the culprit's parent does not build", async () => {
    const { ws } = await history("UP typo BROKEN");
    const { status, stdout } = await bisect(ws, BOARD);
    expect(
      stdout
        .split("is one of:")[1]
        .match(/change \d/g)
        ?.sort(),
    ).toEqual(["change 2", "change 3"]);
    expect(status).toBe(125);
  });

  test("with --repeat one failure makes a commit bad", async () => {
    const { ws } = await history("UP UP rare rare");
    const board = "if grep -q UP kernel || mkdir luck 2>&-; then echo UP; else rmdir luck; echo BROKEN; fi";
    expect((await bisect(ws, consoleOf(board), "--repeat=2")).stdout).toMatch(/commit is \w+ change 3\n$/);
  });

  const THIRD_BOOT = "echo >>boots; [ $(wc -l <boots) -lt 3 ]";
  test.each([
    ["says so", [consoleOf("cat <>line"), `--reset-cmd=${THIRD_BOOT} && cat kernel >line`], "got as far as"],
    ["does not", [consoleOf(`${THIRD_BOOT} && cat kernel || echo BROKEN`)], "no commit is blamed"],
  ])("stops when the lab fails and %s", async (_, args, words) => {
    const { ws, before } = await history("UP UP UP BROKEN");
    await ws.sh("mkfifo line");
    const { status, stdout, stderr } = await bisect(ws, ...args);
    expect(stderr).toContain(words);
    expect(stdout).not.toContain("first bad commit");
    expect([status, await checkout(ws)]).toEqual([125, before]);
  });

  test.each([
    ["UP UP", ":", "the bad end passes"],
    ["BROKEN BROKEN", ":", "the good end fails"],
    ["UP BROKEN", "echo mine >>source", "not committed"],
    ["UP BROKEN", "git update-index --assume-unchanged source; echo mine >>source", "assume-unchanged"],
    ["UP BROKEN", "git bisect start", "a bisect is in progress"],
    ["UP BROKEN", "git tag -d good", "no commit good"],
  ])("refuses %s after `%s`", async (words, line, message) => {
    const { ws } = await history(words);
    await ws.sh(line);
    const before = await checkout(ws);
    const { status, stderr } = await bisect(ws, BOARD);
    expect(stderr).toContain(message);
    expect([status, await checkout(ws)]).toEqual([2, before]);
  });

  test.each(["SIGINT", "SIGKILL"] as const)("the checkout comes back after %s", async (signal) => {
    const { ws, before } = await history("UP BROKEN");
    const running = ws.start(["myos", "--bisect=good..main", consoleOf("sed s/UP/hanging/ kernel")]);
    await running.stdout.waitFor("hanging");
    running.kill(signal);
    await running.done;
    await until("all its processes are gone", () => running.leftovers().length === 0);
    expect(await checkout(ws)).toBe(before);
  });
});
