import { statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { ECHO_CONSOLE, startLab } from "../rigs/lab.js";
import { namespace } from "../rigs/namespace.js";
import { sshConfig, sshKey } from "../rigs/sshd.js";
import { workspace } from "../rigs/workspace.js";

async function oneBoard() {
  const ws = workspace();
  return { ws, ...(await startLab(ws, { boards: { pi: { "remote-cmd": ECHO_CONSOLE } } })) };
}

test("init writes a lab that works, and never replaces one", async () => {
  const ws = workspace();
  const key = await sshKey(ws, "me");
  ws.write(`${ws.env.HOME}/.ssh/id_ed25519.pub`, `${key.line}\n`);
  const lab = (...args: string[]) => ws.exec(["novaboot-lab", ...args], { env: { USER: "me" } });
  expect((await lab("init")).status).toBe(0);
  expect(statSync(ws.path("host_key")).mode & 0o077).toBe(0);
  const [, fingerprint] = (await ws.sh("ssh-keygen -lf host_key")).split(" ");
  expect((await lab("check")).stdout).toContain(`listen 127.0.0.1:2222\nhost key ${fingerprint}\nadmin me: SHA256:`);

  const edited = ws.read("lab.yaml").replace("127.0.0.1:2222", "0").replace("cmd: cat", `cmd: cat - ${ws.root}`);
  ws.write("lab.yaml", edited);
  expect(await lab("init")).toMatchObject({ status: 2, stderr: expect.stringContaining("exists already") });
  expect(ws.read("lab.yaml")).toBe(edited);
  const [, port] = await ws.spawn(["novaboot-lab", "serve"]).stderr.waitFor(/listening on 127\.0\.0\.1:(\d+) /);
  const where = ["HostName 127.0.0.1", `Port ${port}`, "ProxyCommand none", `IdentityFile ${key.path}`];
  sshConfig(ws, "lab", ws.read("host_key.pub").trim(), where);
  expect(await ws.sh("ssh demo@lab reset")).toBe("demo was reset\n");
});

test.each([
  [[], "no command given"],
  [["serv"], "did you mean serve?"],
  [["serve"], "novaboot-lab init"],
  [["init", "--key=/dev/null"], "not a public key"],
])("novaboot-lab %j is a usage error", async (args, text) => {
  const ws = workspace();
  expect(await ws.exec(["novaboot-lab", ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(text) });
  expect(ws.list()).toEqual([]);
});

test("init does without a ~/.ssh that it cannot read, and a config out of reach is not called missing", async () => {
  const ws = workspace();
  ws.write(`${ws.env.HOME}/.ssh`, "");
  const init = await ws.exec(["novaboot-lab", "init"]);
  expect(init).toMatchObject({ status: 0, stderr: expect.stringContaining("no public key") });
  symlinkSync("loop", ws.path("loop"));
  const check = await ws.exec(["novaboot-lab", "check", "--config=loop/lab.yaml"]);
  expect(check).toMatchObject({ status: 2, stderr: expect.stringContaining("cannot read the config") });
});

test("add-key lets in a plain user, and the config keeps its comments", async () => {
  const { ws, ssh, keys, addHost } = await oneBoard();
  ws.write("lab/lab.yaml", `# our lab\n${ws.read("lab/lab.yaml")}`);
  for (const type of ["rsa -b 2048", "ecdsa"]) {
    const name = type.split(" ")[0];
    await ws.sh(`ssh-keygen -q -N '' -t ${type} -C 'a: "b" #c' -f ${name}`);
    addHost(name, ws.path(name));
    const stdin = `\ufeff${ws.read(`${name}.pub`).trim()}\r\n`;
    expect((await ssh("pi@ann add-key carl", { stdin })).stdout).toMatch(/^Added SHA256:\S+ for carl\n$/);
  }
  for (const host of ["rsa", "ecdsa"]) expect((await ssh(`pi@${host} reload`)).stderr).toContain("is for admins");
  const before = ws.read("lab/lab.yaml");
  expect(before).toMatch(/^# our lab\n/);
  for (const [words, stdin, text] of [
    ["add-key", keys.eve.line, "Usage: ssh ... add-key USERNAME < id_rsa.pub"],
    ["add-key a b", keys.eve.line, "User name must not contain spaces: a b"],
    ["add-key a:b", keys.eve.line, "not a user name"],
    ["add-key eve", `${keys.eve.line}\n${keys.eve.line}`, "only one line"],
    ["add-key eve", ws.read(keys.eve.path), "that is a private key"],
    ["add-key eve", keys.bob.line, "that key belongs to bob"],
    ["remove-key ann", "", "no admin with a key"],
    ["remove-key bob SHA256:none", "", "bob has no such key"],
  ]) {
    expect(await ssh(`pi@ann ${words}`, { stdin })).toMatchObject({ status: 1, stderr: expect.stringContaining(text) });
  }
  expect(ws.read("lab/lab.yaml")).toBe(before);
});

test("remove-key shuts a user out, waiting and watching too, but lets a holder finish", async () => {
  const { ssh, hold, open } = await oneBoard();
  const holder = await hold("pi@bob");
  await holder.stdout.waitFor("up");
  const [waiter, watcher] = [open("pi@bob"), open("pi@bob watch")];
  await Promise.all([waiter.stdout.waitFor("number 1 in"), watcher.stderr.waitFor("Watching")]);
  expect((await ssh("pi@ann remove-key bob")).stdout).toMatch(/^Removed SHA256:\S+ of bob\n$/);
  expect([(await waiter.done).status, (await watcher.done).status]).toEqual([255, 255]);
  expect((await ssh("pi@bob list")).status).toBe(255);
  holder.write("still here");
  await holder.stdout.waitFor("still here");
});

test("a reload drops no holder, and a bad config leaves the old one in force", async () => {
  const { server, ssh, hold, rewrite } = await oneBoard();
  const holder = await hold("pi@bob");
  await holder.stdout.waitFor("up");
  rewrite({ boards: { pi: { serail: "/dev/null" } } });
  expect((await ssh("pi@ann reload")).stderr).toMatch(
    /lab\.yaml:\d+: boards\.pi\.serail: unknown key \(did you mean serial/,
  );
  server.kill("SIGHUP");
  await server.stderr.waitFor("the old config stays in force");
  expect((await ssh("pi@ann list")).stdout).toMatch(/pi +bob/);

  rewrite({ listen: "127.0.0.2:0", boards: { next: { "remote-cmd": ECHO_CONSOLE } } });
  server.kill("SIGHUP");
  await server.stderr.waitFor("config reloaded; the new value of listen needs a restart");
  await hold("next@ann");
  expect((await ssh("pi@ann list")).status).toBe(255);
  holder.write("still here");
  await holder.stdout.waitFor("still here");
});

test("a TFTP address that this machine lacks gets the cure", async () => {
  const ws = workspace({ "lab.yaml": "listen: 0\ntftp: { address: 192.0.2.1, port: 0 }\nboards: {}\n" });
  const { status, stderr } = await ws.exec(["novaboot-lab", "serve"], { within: (await namespace(ws)).enter });
  expect([status, stderr]).toEqual([125, expect.stringContaining("set `tftp.address` to")]);
});
