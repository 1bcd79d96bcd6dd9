import { expect, test } from "vitest";
import { workspace } from "../rigs/workspace.js";

/** Configs of every kind; those that are code leave the file `ran` if they run. */
const project = () =>
  workspace({
    ".novaboot":
      "open my $f, '>', 'ran';\n$targets{perlboard} = '--serial';\n%targets = (%targets, 'listed' => '--qemu');",
    ".novaboot.cjs": "require('node:fs').writeFileSync('ran', ''); module.exports = {};",
    ".novaboot.yaml": "targets: {yamlboard: --serial, 'lab:one': --qemu, $(touch ran): --qemu}",
    myscript: "",
  });

/** What is typed, and what Tab makes of it. */
const CASES = [
  ["--uboot-stop-r", "--uboot-stop-repeat"],
  ["--no-final", "--no-final-eol"],
  ["-t yaml", "-t yamlboard"],
  ["-t lab:", "-t lab:one"],
  ["--target=lab:o", "--target=lab:one"],
  ["--target=perl", "--target=perlboard"],
  ["--target lis", "--target listed"],
  ["--kernel-check=oo", "--kernel-check=oops"],
  ["--dump-config=ya", "--dump-config=yaml"],
  ["--qemu mysc", "--qemu myscript"],
  ["--kernel=mysc", "--kernel=myscript"],
];

// Ctrl-T prints the line as it stands and clears it, so no command is ever run.
const SHELLS = {
  bash: {
    start: "bash --noprofile --rcfile rc -i",
    rc: `show() { echo "[$READLINE_LINE]"; READLINE_LINE=; }; bind -x '"\\C-t": show'`,
  },
  zsh: {
    start: "ln -s rc .zshrc && ZDOTDIR=. zsh -d -i",
    rc: "autoload -U compinit; compinit -u -D; show() { print -r -- \"[$BUFFER]\"; BUFFER=; }; zle -N show; bindkey -e '^T' show",
  },
};

test.each(["bash", "zsh"] as const)("%s completes options, targets and files, and runs no config", async (shell) => {
  const ws = project();
  ws.write("rc", `${SHELLS[shell].rc}\nsource <(novaboot --completion=${shell})\nPS1='ready> '\n`);
  const { screen, type } = await ws.onTerminal(SHELLS[shell].start, { TERM: "vt100" });
  await screen.waitFor("ready> ");
  for (const [typed, completed] of CASES) {
    await type(`novaboot ${typed}\t\x14`);
    expect((await screen.waitFor(/\[novaboot (.*?) ?\]/))[1]).toBe(completed);
  }
  expect(ws.exists("ran")).toBe(false);
});

test("fish completes options, targets and files, and runs no config", async () => {
  const ws = project();
  const asks = CASES.map(([typed]) => `complete -C 'novaboot ${typed}' | head -n 1 | cut -f 1`);
  const { stdout } = await ws.exec([
    "fish",
    "--no-config",
    "-c",
    ["novaboot --completion=fish | source", ...asks].join("\n"),
  ]);
  expect(stdout.trimEnd().split("\n")).toEqual(CASES.map(([, completed]) => completed.split(" ").at(-1)));
  expect(ws.exists("ran")).toBe(false);
});
