import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { deferred } from "../../../src/core/wait.js";
import { incomplete, type Story, simulatedLava, started, TOKEN } from "../../rigs/lava-simulator.js";
import { workspace } from "../../rigs/workspace.js";

const sha256 = (data: Uint8Array | string) => createHash("sha256").update(data).digest("hex");
const COMPLETE = { health: "Complete" } as const;

async function onFarm(story: Story, args: string[] = [], myos = "load kernel\nexec uname\n", token = TOKEN) {
  const farm = await simulatedLava(story);
  const ws = workspace({ myos, kernel: "k", "my dir/it's.dtb": "d", ramdisk: "disk" }).images("Image");
  const run = ws.start(["myos", `--lava=${farm.url}/RPC2`, "--device-type=qemu", ...args], {
    env: { LAVA_TOKEN: token },
  });
  return { farm, ws, run, done: run.done };
}

test("a long log comes whole and once through faults, and a command's output apart from it", async () => {
  const boot = Array.from({ length: 450 }, (_, i) => `line "${i}"`);
  const log: Story["log"] = (id) => [
    ...started(2),
    ...boot,
    ...started(4).slice(2),
    ...[`[${id}-1]`, "Linux", "[    1.000000] noise", `tail[${id}-1:0]`],
  ];
  const faults = { "GET jobs/1/logs": [502, "drop"], "GET jobs/1/tests": [429], "GET devicetypes": [503] } as const;
  const story = { ...COMPLETE, log, faults: structuredClone(faults) };
  const { done, farm } = await onFarm(story, ["--exec=uname", "--verbose"], "load kernel\n");
  const { status, stdout, stderr } = await done;
  expect([status, stdout, farm.cancelled], stderr).toEqual([0, "Linux\ntail", []]);
  expect(stderr.split("\n").filter((line) => line.startsWith("line "))).toEqual(boot);
  expect(stderr).not.toContain(TOKEN);
});

test("lines that are too long for one answer come in several", async () => {
  const lines = Array.from({ length: 120 }, (_, i) => `${i} ${"x".repeat(10_000)}`);
  const { done } = await onFarm({ ...COMPLETE, log: () => [...started(2), ...lines] });
  const { status, stdout, stderr } = await done;
  expect([status, stdout === `${lines.join("\n")}\n`], stderr).toEqual([0, true]);
});

test("--repeat submits a job for each boot", async () => {
  const { done, farm } = await onFarm(COMPLETE, ["--repeat=2"]);
  expect(await done).toMatchObject({ status: 0, stderr: expect.stringContaining("2 of 2 boots passed") });
  expect(new Set(farm.jobs.map((job) => job.job_name)).size).toBe(2);
});

describe("a job is never submitted twice", () => {
  test.for([
    ["a refusal", [503], 2],
    ["a lost answer", ["drop"], 1],
    ["a proxy's error after the work", [{ after: 502 }], 1],
  ] as const)("after %s", async ([, faults, posts]) => {
    const { done, farm } = await onFarm({ ...COMPLETE, faults: { POST: [...faults] } });
    const { status } = await done;
    expect([status, farm.jobs.length, farm.requests.filter((r) => r.startsWith("POST")).length]).toEqual([0, 1, posts]);
  });

  test("while the farm may still be working on the first", async () => {
    const { run, farm } = await onFarm({ ...COMPLETE, faults: { POST: [504] } });
    await expect
      .poll(() => farm.requests.filter((r) => r === "GET jobs/").length, { timeout: 240_000 })
      .toBeGreaterThan(1);
    run.kill("SIGINT");
    expect([(await run.done).status, farm.jobs]).toEqual([130, []]);
  });
});

describe("the job is cancelled", () => {
  test("by an interrupt that comes before the farm's answer", async () => {
    const [submitted, answer] = [deferred(), deferred()];
    const onSubmit = () => Promise.resolve(submitted.resolve()).then(() => answer.promise);
    const { run, farm, ws } = await onFarm({ onSubmit, faults: { "GET jobs/1/cancel": [503] } });
    await submitted.promise;
    run.kill("SIGTERM");
    answer.resolve();
    expect([(await run.done).status, farm.cancelled, ws.temporaryFiles()]).toEqual([143, [1], []]);
  });

  test("when --queue runs out", async () => {
    const { done, farm } = await onFarm({ queued: true }, ["--queue=100ms"]);
    expect([await done, farm.cancelled]).toMatchObject([
      { status: 125, stderr: expect.stringContaining("no device became free") },
      [1],
    ]);
  });

  test("by --timeout, if there is one by then", async () => {
    const { done, farm } = await onFarm({}, ["--timeout=3s"]);
    expect([(await done).status, farm.cancelled.length]).toEqual([124, farm.jobs.length]);
  });
});

test.for<[string, Story, number, string]>([
  [
    "a failed case",
    { ...COMPLETE, cases: [{ name: "login", result: "fail" }] },
    1,
    "test case login of LAVA job 1 failed",
  ],
  ["a missing case", { ...COMPLETE, cases: [] }, 125, "no result for login"],
  ["a broken device", incomplete("Infrastructure", "PDU is dead"), 125, "failed on the farm: PDU is dead"],
  [
    "QEMU's complaint",
    { ...incomplete("Infrastructure", "Connection closed"), log: () => [...started(3), "qemu: bad"] },
    125,
    "Connection closed",
  ],
  [
    "a guest that powers off",
    { ...incomplete("Infrastructure", "Connection closed"), log: () => [...started(3), "Power down"] },
    1,
    "QEMU ended",
  ],
  ["a slow download", { ...incomplete("Job", "http-download timed out"), log: () => started(1) }, 125, "timed out"],
  [
    "a slow boot",
    { ...incomplete("Job", "boot timed out after 9 seconds"), log: () => started(2) },
    124,
    "after 9 s waiting for the boot",
  ],
  ["a refused job", { refusal: "Devices unavailable: none" }, 125, "refused the job: Devices unavailable"],
])("%s has its status", async ([, story, status, words]) => {
  const { done, farm } = await onFarm(story);
  expect([await done, farm.cancelled]).toMatchObject([{ status, stderr: expect.stringContaining(words) }, []]);
});

test.for<[string[], string, number, string]>([
  [["--device-type=qmeu"], TOKEN, 2, "did you mean qemu?"],
  [["--device-tag=hdmi", "--device-tag=wifi"], TOKEN, 2, 'has no device tag "wifi"'],
  [[], "wrong-token", 125, "refused the token: Invalid token."],
  [[], "", 2, "needs a token in LAVA_TOKEN"],
])("%j with the token '%s' stops before the build", async ([args, token, status, words]) => {
  const { done, farm, ws } = await onFarm(COMPLETE, args, "run touch built\nload kernel\nexec true\n", token);
  expect(await done).toMatchObject({ status, stderr: expect.stringContaining(words) });
  expect([farm.jobs, ws.exists("built")]).toEqual([[], false]);
});

test("our server has the job's files as they were at submission, and nothing else", async () => {
  const seen = deferred<unknown[]>();
  const look = async ({ url, sha256sum }) => {
    ws.write("kernel", "rebuilt");
    // A kept connection could be closed by the server just as we use it again.
    const headers = { Connection: "close" };
    const status = async (other: string, method = "GET") => (await fetch(other, { method, headers })).status;
    const others = [url.replace(/kernel$/, "myos"), url.replace(/kernel$/, ""), url.replace(/\w{32}\//, "")];
    const statuses = await Promise.all([status(url, "HEAD"), status(url, "PUT"), ...others.map((u) => status(u))]);
    seen.resolve([await (await fetch(url)).text(), sha256sum, statuses]);
  };
  const { done, ws } = await onFarm({ ...COMPLETE, onSubmit: (job) => look(job.actions[0].deploy.images.kernel) });
  expect(await seen.promise).toEqual(["k", sha256("k"), [200, 404, 404, 404, 404]]);
  expect((await done).status).toBe(0);
});

test("a U-Boot job's files are copied, the ramdisk with its overlay under a header that U-Boot's tools accept", async () => {
  const myos = `load Image quiet\nload ramdisk\nload "my dir/it's.dtb"\noverlay kernel /k\n`;
  const args = ["--device-type=juno", "--copy=www/$NAME", "--lava-files=https://files.invalid/$NAME"];
  const { done, farm, ws } = await onFarm(COMPLETE, args, myos);
  const { status, stderr } = await done;
  expect(status, stderr).toBe(0);
  const [{ context, actions }] = farm.jobs;
  const copy = (name: string) => ({ sha256sum: sha256(ws.readBytes(`www/myos/${name}`)) });
  expect([context, actions[0].deploy]).toMatchObject([
    { extra_kernel_args: "quiet" },
    {
      kernel: { url: "https://files.invalid/myos/Image", type: "image", ...copy("Image") },
      dtb: { url: "https://files.invalid/myos/my%20dir/it%27s.dtb", ...copy("my dir/it's.dtb") },
      ramdisk: { install_overlay: false, install_modules: false, ...copy("novaboot-myos.initrd.uboot") },
    },
  ]);
  const listing = await ws.sh("dumpimage -l www/myos/*.uboot; dumpimage -T ramdisk -o bare www/myos/*.uboot");
  expect(listing).toContain("AArch64 Linux RAMDisk Image");
  expect(ws.read("bare")).toMatch(/^disk070701/);
});
