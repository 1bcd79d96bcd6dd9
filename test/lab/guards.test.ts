import { once } from "node:events";
import { mkdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import ssh2 from "ssh2";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ECHO_CONSOLE, startLab } from "../rigs/lab.js";
import { Workspace, workspace } from "../rigs/workspace.js";

const CURL_NOT_FOUND = 68;

const ws = new Workspace({ "src/kernel": "new", "src/my dir/it's": "odd", "outside/secret": "secret" });
let lab: Awaited<ReturnType<typeof startLab>>;
let tftpPort: string;

beforeAll(async () => {
  const board = (name: string, more = {}) => [name, { "remote-cmd": ECHO_CONSOLE, ...more }];
  const boards = [
    board("pi", { "reset-cmd": "touch was-reset" }),
    board("private", { users: ["ann"] }),
    ...["plain", "links", "small", "served"].map((name) => board(name)),
  ];
  lab = await startLab(ws, {
    boards: Object.fromEntries(boards),
    tftp: { address: "127.0.0.1", port: 0 },
    limits: { upload: "1 MiB" },
  });
  [, tftpPort] = /serving TFTP on 127\.0\.0\.1:(\d+)/.exec(lab.server.stderr.text);
});
afterAll(ws.close);

const rsync = (...args: string[]) => ws.exec(["rsync", ...args], { cwd: "src" });

test.each(["pi@eve", "private@bob", "nosuch@ann"])("%s cannot log in", async (destination) => {
  const { status, stdout, stderr } = await lab.ssh(`${destination} list`);
  expect([status, stdout]).toEqual([255, ""]);
  expect(stderr).toContain("Permission denied (publickey)");
  await lab.server.stderr.waitFor(`refused a login as ${destination.split("@")[0]} from 127.0.0.1`);
});

test("a known public key needs its private half", async () => {
  const [ann, eve] = [lab.keys.ann, lab.keys.eve].map(({ path }) => ssh2.utils.parseKey(readFileSync(path)));
  const outcome = (key: object) =>
    new Promise((resolve) => {
      const client = new ssh2.Client().on("error", ({ level }) => resolve(level));
      client.on("ready", () => resolve(client.end() && "ready"));
      const authHandler = [{ type: "publickey", username: "pi", key }];
      client.connect({ host: "127.0.0.1", port: lab.port, username: "pi", readyTimeout: 0, authHandler });
    });
  expect(await outcome(ann)).toBe("ready");
  const mismatched = Object.assign(Object.create(ann), { sign: eve.sign.bind(eve) });
  expect(await outcome(mismatched)).toBe("client-authentication");
});

test("list and help show only what the user may use", async () => {
  expect((await lab.ssh("pi@bob list")).stdout).not.toContain("private");
  expect((await lab.ssh("private@ann list")).stdout).toContain("private");
  expect((await lab.ssh("pi@bob help")).stdout).toBe(
    "Target commands:\n- console (default command)\n- reset\n- on\n- off\n- rsync ...\n- get-config\n- watch\n\n" +
      "Management commands:\n- help\n- list [--json]\n",
  );
  expect((await lab.ssh("pi@ann help")).stdout).toContain("- add-key\n- remove-key\n- release\n- reload\n");
});

test.each(["reset; touch x", "reset $(touch x)", "`touch x`", "rese?", "shell", "constructor", "scp -t ."])(
  "'%s' is no command",
  async (line) => {
    expect(await lab.ssh(`pi@ann ${line}`)).toMatchObject({
      status: 1,
      stdout: "",
      stderr: `novaboot-shell: Command not allowed: ${line}\n`,
    });
    expect(["lab/x", "x", "lab/was-reset"].filter(ws.exists)).toEqual([]);
  },
);

test.each(["add-key eve", "remove-key ann", "release", "reload"])("%s is for admins", async (line) => {
  const before = ws.read("lab/lab.yaml");
  const { status, stderr } = await lab.ssh(`pi@bob ${line}`, { stdin: lab.keys.eve.line });
  expect([status, ws.read("lab/lab.yaml")]).toEqual([1, before]);
  expect(stderr).toContain("Permission denied");
});

test("nothing is forwarded, and there is no sftp", async () => {
  let visits = 0;
  const service = createServer((socket) => socket.end(String(++visits))).listen(0, "127.0.0.1");
  ws.scope.defer(() => service.close());
  await once(service, "listening");
  const own = `127.0.0.1:${(service.address() as AddressInfo).port}`;
  expect((await lab.ssh(`-W ${own} pi@ann`)).stderr).toContain("administratively prohibited");
  expect((await lab.ssh(`-N -o ExitOnForwardFailure=yes -R 0:${own} pi@ann`)).stderr).toContain("forwarding failed");
  expect((await lab.ssh("-s pi@ann sftp")).stderr).toContain("subsystem request failed");
  expect(visits).toBe(0);
});

test("the eleventh command on a connection is told of the limit", async () => {
  for (const flag of ["-M", ...Array(9).fill("-T")]) {
    await lab.open(`${flag} -S shared plain@bob watch`).stderr.waitFor("Watching");
  }
  const { status, stderr } = await lab.ssh("-S shared plain@bob list");
  expect([status, stderr]).toEqual([1, expect.stringContaining("runs 10 commands already")]);
  await lab.ssh("-S shared -O exit plain@bob");
});

test("a client that speaks no ssh does no harm", async () => {
  for (const text of ["GET / HTTP/1.0\r\n\r\n", `SSH-2.0-x\r\n${"\xff".repeat(5000)}`]) {
    const socket = connect(lab.port, "127.0.0.1").on("error", () => undefined);
    await new Promise((resolve) => socket.end(text, "latin1").resume().on("close", resolve));
  }
  expect((await lab.ssh("pi@ann get-config")).status).toBe(0);
});

test("uploads keep their paths, replace old files and can be read by all", async () => {
  ws.write("lab/files/plain/kernel", "old");
  await ws.sh("touch -r src/kernel lab/files/plain/kernel");
  ws.write("lab/files/plain/firmware", "kept");
  for (const flags of [["--progress", "-RL", "--chmod=ugo=rwX"], ["-RLIpz", "--chmod=a=s"], ["-RLtc"]]) {
    expect(await rsync(...flags, "kernel", "my dir/it's", "plain@bob:")).toMatchObject({ status: 0, stderr: "" });
    expect(ws.list("lab/files/plain")).toEqual(["firmware", "kernel", "my dir", "my dir/it's"]);
    expect(ws.read("lab/files/plain/kernel")).toBe("new");
    const modes = ["my dir", "my dir/it's"].map((name) => statSync(ws.path(`lab/files/plain/${name}`)).mode & 0o7777);
    expect(modes).toEqual([0o755, 0o644]);
  }
});

test.each([
  ["pi@bob:.", "got"],
  ["pi@bob:../../lab.yaml", "got"],
  ["kernel", "pi@bob:../"],
  ["kernel", "pi@bob:~/"],
  ["-a", "kernel", "pi@bob:"],
  ["-K", "kernel", "pi@bob:"],
  ["-s", "kernel", "pi@bob:../"],
  ["--temp-dir=..", "kernel", "pi@bob:"],
  ["--backup-dir=..", "kernel", "pi@bob:"],
  ["-M--log-file=../log", "kernel", "pi@bob:"],
  ["-r", "--delete", ".", "pi@bob:"],
])("rsync %s %s gets nothing", async (...args) => {
  const before = ws.list();
  expect((await rsync(...args)).status).not.toBe(0);
  await lab.server.stderr.waitFor("Unexpected rsync invocation");
  expect(ws.list()).toEqual(before);
});

test("links lead no upload out of the board's directory", async () => {
  symlinkSync(ws.path("outside"), ws.path("lab/files/links/my dir"));
  symlinkSync(ws.path("outside/secret"), ws.path("lab/files/links/kernel"));
  mkdirSync(ws.path("linked"));
  symlinkSync(ws.path("outside"), ws.path("linked/way-out"));
  expect((await rsync("-RL", "kernel", "my dir/it's", "links@bob:")).status).toBe(0);
  await rsync("-r", "../linked/", "links@bob:");
  await rsync("-rl", "../linked/", "links@bob:");
  await rsync("-RL", "../src/kernel", "links@bob:");
  expect(ws.read("lab/files/links/kernel")).toBe("new");
  expect(ws.exists("lab/files/links/way-out")).toBe(false);
  expect(ws.exists("lab/files/src")).toBe(false);
  expect([ws.list("outside"), ws.read("outside/secret")]).toEqual([["secret"], "secret"]);
});

test("a board's files stay within the limit, however well they compress", async () => {
  for (const [name, size] of Object.entries({ big: 4e6, half: 7e5, other: 7e5 })) ws.write(name, Buffer.alloc(size));
  const send = (name: string) => rsync("-zI", `../${name}`, "small@bob:");
  for (const [name, fits] of [
    ["big", false],
    ["half", true],
    ["half", true],
    ["other", false],
  ] as const) {
    const { status, stderr } = await send(name);
    expect([name, status === 0]).toEqual([name, fits]);
    if (!fits) expect(stderr).toContain("the files of small would take more than 1.0 MiB");
  }
  expect(ws.list("lab/files/small")).toEqual(["half"]);
});

test.each(["-RL", "-RLq"])("with %s, a file that can never fit is refused before it travels", async (flags) => {
  // At this rate the limit would be reached long after the test's own.
  await ws.sh("truncate -s 1G src/huge");
  const { status, stderr } = await rsync(flags, "--bwlimit=1", "kernel", "huge", "pi@bob:");
  expect([status > 0, ws.list("lab/files/pi")]).toEqual([true, []]);
  expect(stderr).toContain("the files of pi would take more than 1.0 MiB");
  await ws.sh("rm src/huge");
});

test("TFTP serves a board's files under its name, and nothing else", async () => {
  await rsync("-RL", "kernel", "served@bob:");
  symlinkSync(ws.path("outside/secret"), ws.path("lab/files/served/link"));
  const get = (name: string) => ws.exec(["curl", "-sS", "--path-as-is", `tftp://127.0.0.1:${tftpPort}/${name}`]);
  expect((await get("/served/kernel")).stdout).toBe("new");
  for (const name of ["kernel", "served/link", "served/../../lab.yaml", "../lab.yaml"]) {
    expect(await get(name)).toMatchObject({ stdout: "", status: CURL_NOT_FOUND });
  }
});

test("connections past the limit, and logins that take too long, are closed", async () => {
  const own = workspace();
  const { server, port, rewrite, ssh } = await startLab(own, { boards: {}, limits: { connections: 1 } });
  const visit = () => connect(port, "127.0.0.1").on("error", () => undefined);
  const first = visit();
  await once(first, "data");
  const reason = "too many connections: the lab takes 1; try again later";
  expect((await ssh("pi@ann list")).stderr).toContain(reason);
  const { status, stderr } = await own.run(["--ssh=pi@ann", "--on"]);
  expect([status, stderr]).toEqual([125, expect.stringMatching(`cannot log in to pi@ann: .*${reason}`)]);
  rewrite({ limits: { login: "1ms" } });
  server.kill("SIGHUP");
  await server.stderr.waitFor("config reloaded");
  await new Promise((resolve) => visit().resume().on("close", resolve));
  await server.stderr.waitFor("no login within");
  expect(server.stderr.text.match(/too many/g)).toHaveLength(2);
  expect(first.destroyed).toBe(false);
  first.destroy();
});
