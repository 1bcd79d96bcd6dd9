import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { makeRequestFor } from "../../src/request/make.js";
import { requests } from "../rigs/requests.js";

test.each<[string[], string, string | undefined]>([
  [[], "boot", ""],
  [["--make", "--exiton=x", "--gdb"], "boot", ""],
  [["--dry-run"], "dry-run", ""],
  [["-t", "qemu"], "boot", ""],
  [["--iso", "--qemu"], "boot", ""],
  [["-t", ""], "gen-only", undefined],
  [["--grub2"], "gen-only", undefined],
  [["--iso"], "gen-only", undefined],
  [["--gen-only", "--serial"], "gen-only", undefined],
  [["--copy"], "boot", undefined],
  [["--tftp-port=6969"], "boot", undefined],
  [["--reset-cmd=true"], "boot", undefined],
  [["--on", "--on-cmd=true"], "on", undefined],
])("with %j the task is %s and QEMU %j", async (args, task, qemu) => {
  const request = await requests().make(["myos", ...args]);
  expect([request.task, request.settings.qemu]).toEqual([task, qemu]);
});

test("the QEMU command is the option's, else the script's, else the config's", async () => {
  const { settings } = requests({ ".novaboot.yaml": "qemu: config", own: "QEMU=script\nload k\n" });
  const commands = [["myos"], ["own", "-Q"], ["own", "-Q", "option"]];
  for (const [i, expected] of ["config", "script", "option"].entries())
    expect((await settings(commands[i])).qemu).toBe(expected);
});

test("variables rank under a target, except INTERACTION", async () => {
  const { settings } = requests({
    ".novaboot.yaml": "targets: {a: --exiton=target --timeout=2 --interaction}",
    myos: "EXITON=# \nEXITON=two\nFAILON=bad\nTIMEOUT=1\nINTERACTION=0\nUBOOT_CMD=\nQEMU_FLAGS=-m 1\n",
  });
  expect(await settings(["myos", "-t", "a", "--exiton=own"])).toEqual({
    target: "a",
    exiton: ["# ", "two", "target", "own"],
    failon: ["bad"],
    timeout: 2000,
    interaction: false,
    ubootCmd: "",
    qemuFlags: "-m 1",
  });
  expect(await settings(["myos", "--interaction"])).toMatchObject({ interaction: true, timeout: 1000 });
});

test("each script has its name, build directory and prefix", async () => {
  const { make, ws } = requests({
    "os/a": "load k\n",
    "other/b": "BUILDDIR=sub\nload k\n",
    "os/sub/k": "",
    "out/sub/k": "",
  });
  const jobs = async (...args: string[]) =>
    (await make(["os/a", "other/b", "--grub", "--prefix=$BUILDDIR/$NAME", ...args])).jobs.map(({ prefix }) => prefix);
  expect(await jobs()).toEqual([ws.path("os/a"), ws.path("os/sub/b")]);
  expect(await jobs("--build-dir=out")).toEqual([ws.path("out/a"), ws.path("out/sub/b")]);
});

test("paths start where the user stands, or stay for the build directory", async () => {
  const { settings, ws } = requests({ "deep/er/x": "" });
  symlinkSync("deep/er", ws.path("link"));
  expect(await settings(["myos", "--log=l", "--html=~/h", "--junit=link/../j", "--iso=i", "--watch"])).toMatchObject({
    log: ws.path("l"),
    html: `${ws.env.HOME}/h`,
    junit: ws.path("deep/j"),
    iso: "i",
    watch: "",
  });
});

test("stdin is read only for a script that nothing else gives", async () => {
  const { make, text, ws } = requests();
  expect(await text(["--dump"], { stdin: "load piped\n" })).toBe("piped\n");
  expect(await text(["--dump", "myos", "-", "-k", "k"], { stdin: "load piped x\n" })).toBe("k a=1\nmodule\nk x\n");
  expect(await text(["--dump", "-k", "k", "--initrd=i"])).toBe("k\ni\n");
  expect(await text(["--dump", "-k", "k", "--no-script"])).toBe("k\n");
  expect(await text(["--dump", "-k", "k"], { terminal: true })).toBe("k\n");
  expect(await make([], { terminal: true })).toMatchObject({ task: "short-help" });
  expect(await make(["--attach", "--serial"])).toMatchObject({ task: "attach", jobs: [] });
  expect((await make(["/dev/null"])).jobs).toMatchObject([{ name: "novaboot", buildDir: ws.dir }]);
});

test("an optional value takes no script, and overwrites no text by a guess", async () => {
  const { make, refusal, settings } = requests({ b: "load k\n", typo: "laod k\n", "old.iso": "\0\0" });
  expect(await make(["--iso", "myos", "b"])).toMatchObject({
    settings: { iso: "" },
    jobs: [{ name: "myos" }, { name: "b" }],
  });
  expect((await refusal(["--iso", "typo"])).hint).toContain("--iso=typo");
  expect((await settings(["--iso=typo"], { stdin: "" })).iso).toBe("typo");
  expect((await settings(["--iso", "old.iso"], { stdin: "" })).iso).toBe("old.iso");
});

test.each([
  ["myos --serial --amt=h", "--serial (from the command line) and --amt"],
  ["myos myos", "several scripts cannot be booted"],
  ["myos myos --iso --name=x", "--name cannot be used with several"],
  ["myos --expect=a --send=b --send=c", "--send has no --expect"],
  ["myos --ider", "--ider needs --amt"],
  ["myos --uboot", "--uboot needs a console"],
  ["myos --serial --gdb", "--gdb needs --qemu"],
  ["myos --grub --exec=true", "needs a console"],
  ["myos -i", "needs a terminal"],
  ["myos --watch --repeat=2", "cannot be used together"],
  ["myos --bisect=v1", "--bisect cannot be"],
  ["myos --lava=url", "--lava needs --device-type"],
  ["myos --exit-when-served", "--exit-when-served needs"],
  ["myos --build-dir=gone", "does not exist"],
  ["--on --off --power=manual:", "--on and --off cannot be used together"],
  ["--off --dry-run --power=manual:", "cannot be used together"],
  ["--attach", "--attach needs the console"],
  ["gone", "cannot read the script"],
  ["slow", 'TIMEOUT cannot be "long"'],
])("%s is refused", async (line, message) => {
  expect((await requests({ slow: "TIMEOUT=long\n" }).refusal(line.split(" "))).message).toContain(message);
});

test("--verbose tells where options come from, and no password", async () => {
  const { make, notes } = requests({ ".novaboot.yaml": `targets: {a: {amt: "me:it's@secret@host", timeout: 1m}}` });
  await make(["myos", "-t", "a", "--verbose"]);
  expect(notes()).toEqual(
    expect.arrayContaining(["Option --amt='me:***@host' from target a", "Option --timeout=60s from target a"]),
  );
});

test("a program's request has the script's configs, and needs no stdin", async () => {
  const { ws } = requests({ "os/myos": "load k\n", "os/.novaboot.yaml": "targets: {a: --serial -i -a target}" });
  const wish = {
    cwd: ws.dir,
    script: "os/myos",
    target: "a",
    args: ["-a", "arg"],
    options: { append: "option", resetCmd: "r" },
  };
  expect((await makeRequestFor(ws.context(), wish)).settings).toEqual({
    target: "a",
    serial: "",
    append: ["target", "arg", "option"],
    resetCmd: "r",
  });
  expect((await makeRequestFor(ws.context(), { cwd: ws.dir, args: ["--serial"] })).jobs).toMatchObject([
    { script: { modules: [] } },
  ]);
});

test("a target that boots nothing is named in a warning, unless the run makes a file", async () => {
  const { make, notes } = requests({ ".novaboot.yaml": "targets: {part: --prefix=boot}" });
  await make(["myos", "-t", "part"]);
  expect(notes()).toContainEqual(expect.stringContaining("nothing is booted: the target part has no"));
  await make(["myos", "-t", "part", "--grub"]);
  expect(notes().join()).not.toContain("nothing is booted");
});
