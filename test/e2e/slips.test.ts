import { expect, test } from "vitest";
import { workspace } from "../rigs/workspace.js";

const files = { s: "load k\n", k: "k", "dir/file": "", "c.yaml": "default-target: gone\n" };

test.each([
  ["s --grub=/proc/none/menu.lst", 125, "cannot write /proc/none/menu.lst"],
  ["dir", 2, "dir: it is a directory"],
  ["s --qemu=true --no-interaction --exiton=login:", 0, "warning: --exiton does nothing with --no-interaction"],
  ["s --qemu=true --exiton-timeout=5", 0, "warning: --exiton-timeout does nothing without --exiton"],
  ["s --qemu=true --repeat=2", 0, "warning: --repeat cannot tell whether a boot gets anywhere"],
  ["s --ssh=pi@lab:2222 --dry-run", 2, "write ssh://pi@lab:2222"],
  ["s --qemu=true --timestamps", 0, "warning: --timestamps does nothing without --log"],
  ["--attach --remote-cmd=true --exec=false", 2, "write --no-script --no-reset --no-uboot in place of --attach"],
  ["s --reset-cmd=true --exiton=login:", 0, "warning: --exiton does nothing without a console"],
  ["s -c c.yaml", 2, "unknown target 'gone' in the config's default target"],
  ["s --iso --exec=false", 2, 'the step "exec" needs a console'],
  ["s --qemu=true --exiton -re", 2, "--exiton -re has no pattern after it"],
  ["--dump-config yaml", 2, "write --dump-config=yaml"],
])("novaboot %s gives %i and says: %s", async (words, expected, text) => {
  const { status, stderr } = await workspace(files).run(words.split(" "));
  expect([status, stderr]).toEqual([expected, expect.stringContaining(text)]);
});

test("--quiet drops the announcements before an early error too", async () => {
  const { stderr } = await workspace(files).run(["s", "-c", "c.yaml", "--quiet"]);
  expect(stderr).toMatch(/^novaboot: unknown target/);
});

test("a working directory that was removed is no internal error", async () => {
  const { status, stderr } = await workspace().exec(["sh", "-c", "mkdir d && cd d && rmdir ../d && novaboot s"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("the working directory is gone")]);
});

test.each([
  ["/dev/null -i --remote-cmd='read key; ./board'", "6n"],
  ["--attach --remote-cmd='read key; ./board'", "6n"],
  ["--attach --exiton=asked --remote-cmd=./board", "6\x18"],
])("with %s the terminal is asked for its cursor only if the answer reaches the target", async (words, code) => {
  const ws = workspace({ board: "#!/bin/sh\nprintf '\\033[6nasked'\ncat\n" });
  const { screen, type } = await ws.onTerminal(`novaboot ${words}`);
  type("\r");
  await screen.waitFor("asked");
  expect(screen.text).toContain(`\x1b[${code}asked`);
});
