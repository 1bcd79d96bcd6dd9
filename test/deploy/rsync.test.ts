import { statSync } from "node:fs";
import { expect, test } from "vitest";
import type { CopiedFile, CopyOptions } from "../../src/deploy/copy-plan.js";
import { destinationOf } from "../../src/deploy/copy-plan.js";
import { copyCommands, rsyncStore } from "../../src/deploy/rsync.js";
import { sshd } from "../rigs/sshd.js";
import { type Workspace, workspace } from "../rigs/workspace.js";

const NAMES = ["-rf", "a b/it's $x", "c:d", "sub/k"];
const contents = Object.fromEntries(NAMES.map((name) => [name, name]));
const fileOf = (ws: Workspace, name: string): CopiedFile => ({ name, path: ws.path(name) });

function storeFor(ws: Workspace, options: Partial<CopyOptions>) {
  const context = ws.context();
  const store = rsyncStore(context, { name: "myos", buildDir: ws.dir, ...options });
  const commands = () => context.seen.flatMap((event) => (event.type === "command" ? event.line : []));
  return { put: (...files: CopiedFile[]) => store.put(files, context.signal), commands, seen: context.seen };
}

test("odd names stay names, links are followed, and the destination is made", async () => {
  const ws = workspace({ ...contents, "../elsewhere/derived": "d" });
  await ws.sh("ln -s sub/k link");
  const derived = { name: "derived", path: ws.path("../elsewhere/derived") };
  await storeFor(ws, { copy: "~/new/$NAME" }).put(...[...NAMES, "link"].map((name) => fileOf(ws, name)), derived);
  const copied = [...NAMES, "link", "derived"].map((name) => ws.read(`${ws.env.HOME}/new/myos/${name}`));
  expect(copied).toEqual([...NAMES, "sub/k", "d"]);
});

test("a file of the same size and date is copied again, but within a run only if it has changed", async () => {
  const ws = workspace({ k: "new", m: "m", "out/k": "old" });
  await ws.sh("touch -d @1000 k out/k");
  const store = storeFor(ws, { copy: "out" });
  const files = [fileOf(ws, "k"), fileOf(ws, "m")];
  await store.put(...files);
  expect(ws.read("out/k")).toBe("new");
  await store.put(...files);
  ws.write("m", "changed");
  await store.put(...files);
  expect(store.commands()).toEqual(["rsync -RL --chmod=ugo=rwX -I k m out", "rsync -RL --chmod=ugo=rwX -I m out"]);
});

test("nothing is copied if a file is missing, and rsync does not run for no files", async () => {
  const ws = workspace({ k: "k" });
  const store = storeFor(ws, { copy: "out" });
  await store.put();
  await expect(store.put(fileOf(ws, "k"), fileOf(ws, "gone"))).rejects.toThrow("gone: no such file");
  expect([store.commands(), ws.list()]).toEqual([[], ["k"]]);
});

test("flags are shell words with variables, and bad options are refused at once", () => {
  const ws = workspace();
  const options = {
    name: "n",
    buildDir: "/b",
    copy: "h:~/$D",
    rsyncFlags: `$F -e "ssh -l $D" '$D' ~/x`,
    progress: true,
  };
  const [command] = copyCommands(options, [{ name: "k", path: "/b/k" }], { D: "d", F: "-v -z", HOME: "/h" });
  expect(command.slice(4)).toEqual(["--progress", "-v", "-z", "-e", "ssh -l d", "$D", "/h/x", "k", "h:~/d/"]);
  expect(() => storeFor(ws, { copy: "$UNSET/tftp" })).toThrow("$UNSET, which is not set");
  expect(() => destinationOf({ copy: "$EMPTY/tftp" }, "os", { EMPTY: "" })).toThrow("$EMPTY, which is empty");
  expect(() => storeFor(ws, { copy: "x", rsyncFlags: "'" })).toThrow("not closed");
});

test("scripts with the same file name need a directory each", async () => {
  const ws = workspace({ "a/k": "a", "b/k": "b" });
  const files = ["a", "b"].map((script) => ({ name: "k", path: ws.path(`${script}/k`), script }));
  await expect(storeFor(ws, { copy: "out" }).put(...files)).rejects.toThrow("would be copied as k");
  await storeFor(ws, { copy: "out/$NAME" }).put(...files);
  expect([ws.read("out/a/k"), ws.read("out/b/k")]).toEqual(["a", "b"]);
});

test("over ssh, missing parents are made in silence, and --concat joins the siblings' configs", async () => {
  const ws = workspace({ ...contents, "boot/grub/grub.cfg": "mine\n" });
  const { home } = await sshd(ws);
  const config = { ...fileOf(ws, "boot/grub/grub.cfg"), config: true };
  const store = storeFor(ws, { copy: "rig:~/srv/tftp/$NAME", concat: true });
  await store.put(...NAMES.map((name) => fileOf(ws, name)));
  expect(NAMES.map((name) => ws.read(`${home}/srv/tftp/myos/${name}`))).toEqual(NAMES);
  expect(store.seen.filter(({ type }) => type === "output")).toEqual([]);
  ws.write(`${home}/srv/tftp/a other/boot/grub/grub.cfg`, "theirs\n");
  await store.put(config);
  expect(ws.read(`${home}/srv/tftp/boot/grub/grub.cfg`)).toBe("theirs\nmine\n");
});

test("a local --concat replaces the config, and does not write into it", async () => {
  const ws = workspace({ "menu.lst": "mine\n", "out/z/menu.lst": "theirs\n", "out/menu.lst": "old\n" });
  await ws.sh("ln out/menu.lst held");
  await storeFor(ws, { copy: "out/$NAME/", concat: true }).put({ ...fileOf(ws, "menu.lst"), config: true });
  expect([ws.read("out/menu.lst"), ws.read("held")]).toEqual(["mine\ntheirs\n", "old\n"]);
});

test("a lab server gets one word of flags and no path", async () => {
  const ws = workspace({ k: "k" });
  const forced = ws.write("server", '#!/bin/sh\necho "$SSH_ORIGINAL_COMMAND" >asked\nexec $SSH_ORIGINAL_COMMAND\n');
  const { home } = await sshd(ws, { forced });
  const rsh = ["env", "NOTE=it's one word", "ssh"];
  await storeFor(ws, { remote: { host: "rig:", rsh, fixed: true } }).put(fileOf(ws, "k"));
  expect(ws.read(`${home}/asked`)).toMatch(/^rsync --server -[\w.]+ \. \.\n$/);
  expect(statSync(`${home}/k`).size).toBe(1);
});

test("a path without a host is on the lab PC, whose failure is shown", async () => {
  const ws = workspace({ k: "k" });
  const { home } = await sshd(ws);
  const remote = { host: "rig:", rsh: ["ssh"] };
  await storeFor(ws, { copy: "tftp", remote }).put(fileOf(ws, "k"));
  expect(ws.read(`${home}/tftp/k`)).toBe("k");
  const failing = storeFor(ws, { copy: "tftp/k/below", remote });
  await expect(failing.put(fileOf(ws, "k"))).rejects.toThrow("cannot copy the files to rig:tftp/k/below");
  expect(failing.seen.map(({ data }) => String(data)).join("")).toContain("Not a directory");
});
