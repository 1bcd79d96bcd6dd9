import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { rawClient } from "../../rigs/tftp.js";
import { NO_NETWORK, type Workspace, workspace } from "../../rigs/workspace.js";

const LOOPBACK = ["os", "--tftp-port=0", "--tftp-address=127.0.0.1"];

async function serve(ws: Workspace, ...args: string[]) {
  const novaboot = ws.start([...LOOPBACK, ...args]);
  const [, port] = await novaboot.stderr.waitFor(/Serving TFTP on 127\.0\.0\.1:(\d+)\n/);
  const get = async (name: string) => (await rawClient(ws.scope, Number(port))).get(name);
  const getAll = async (...names: string[]) => Promise.all(names.map(get));
  return { novaboot, port, get, getAll };
}

function tree() {
  const ws = workspace({
    os: "load out/kernel\nload named\ncopy extra\n",
    "out/kernel": "K",
    extra: "E",
    notes: "N",
    "../outside": "O",
  });
  for (const link of ["named", "unnamed"]) symlinkSync("../outside", ws.path(link));
  return ws;
}

test("a build directory gives only the script's files, with or without the prefix", async () => {
  const { getAll, novaboot } = await serve(tree(), "--prefix=/lab/a");
  expect(await getAll("out/kernel", "/lab/a/out/kernel", "lab\\a\\extra", "named")).toEqual(["K", "K", "E", "O"]);
  const hidden = ["notes", "os", "unnamed", "../outside", "lab/a/notes", "boot/grub/grub.cfg", "grub.cfg-0A17"];
  expect(await getAll(...hidden)).toEqual(hidden.map(() => "error 1"));
  novaboot.kill();
  const { stderr } = await novaboot.done;
  expect(stderr).toMatch(/asked for lab\/a\/notes: file not found .*--tftp-all/);
  expect(stderr).toContain("asked for unnamed: file not found\n");
  expect(stderr).not.toContain("grub.cfg-");
});

test("--tftp-all gives all below the build directory, and nothing outside", async () => {
  const { getAll } = await serve(tree(), "--tftp-all", "--prefix=p");
  expect(await getAll("notes", "p/notes", "unnamed", "p/../../outside")).toEqual(["N", "N", "error 1", "error 1"]);
});

test("a local --copy directory is the root", async () => {
  const ws = tree();
  ws.write("../srv/older", "before");
  const { getAll } = await serve(ws, "--copy=../srv");
  expect(await getAll("older", "out/kernel", "notes")).toEqual(["before", "K", "error 1"]);
});

test("--grub2 adds its config and GRUB's network files", async () => {
  const ws = tree();
  const { port, get } = await serve(ws, "--grub2=");
  expect(await get("boot/grub/grub.cfg")).toBe(ws.read("boot/grub/grub.cfg"));
  for (const name of ["core.0", "normal.mod"])
    await ws.sh(`curl -sSO tftp://127.0.0.1:${port}/boot/grub/i386-pc/${name}`);
  await ws.sh("cmp normal.mod /usr/lib/grub/i386-pc/normal.mod");
  expect(ws.readBytes("core.0").length).toBeGreaterThan(50_000);
});

test("--exit-when-served ends once every module was fetched", async () => {
  const { novaboot, getAll } = await serve(tree(), "--exit-when-served");
  await getAll("out/kernel", "named");
  expect(await novaboot.done).toMatchObject({ status: 0, stdout: "" });
});

test("a missing module is an error, and nothing is served", async () => {
  const { status, stderr } = await workspace({ os: "load absent\n" }).run(LOOPBACK);
  expect([status, stderr]).toEqual([125, expect.stringContaining("absent")]);
  expect(stderr).not.toContain("Serving");
});

test("an address that this machine does not have is an error that names the option", async () => {
  const within = [...NO_NETWORK, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];
  const { status, stderr } = await tree().run(["os", "--tftp-port=0", "--tftp-address=192.0.2.1"], { within });
  expect([status, stderr]).toEqual([125, expect.stringContaining("--tftp-address takes")]);
});
