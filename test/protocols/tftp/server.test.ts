import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { ack, pattern, rawClient, readRequest } from "../../rigs/tftp.js";
import { until } from "../../rigs/until.js";
import { workspace } from "../../rigs/workspace.js";
import { serve } from "./serve.js";

const words = (packet: Buffer) => packet.toString("latin1", 2).split("\0").slice(0, -1);

test("a name is understood with slashes in front, backslashes and a stray byte", async () => {
  const ws = workspace({ "root/dir/file": "inside" });
  symlinkSync("dir/file", ws.path("root/link"));
  const { port } = await serve(ws);
  for (const name of ["/dir/file", "//dir/./file", "\\dir\\file", "link", Buffer.from("dir/file\xff", "latin1")]) {
    expect(await (await rawClient(ws.scope, port)).get(name), String(name)).toBe("inside");
  }
});

test("only regular files inside the root are read", async () => {
  const ws = workspace({ "root/dir/file": "inside", outside: "outside", "root-2/file": "outside" });
  symlinkSync("../outside", ws.path("root/link"));
  symlinkSync("../root-2", ws.path("root/away"));
  await ws.sh("mkfifo root/pipe");
  const client = await rawClient(ws.scope, (await serve(ws)).port);
  const names = ["../outside", "dir/../../outside", "..\\outside", "/../outside", ws.path("outside"), "../root-2/file"];
  for (const name of [...names, "link", "away/file", "pipe", "dir", "/", "dir/file/x", "x".repeat(2000)]) {
    expect(await client.get(name), name).toBe("error 1");
  }
});

test("nothing is written", async () => {
  const ws = workspace({ "root/file": "old", new: "new" });
  const { port } = await serve(ws);
  for (const name of ["file", "other"]) {
    const { status } = await ws.exec(["curl", "-sS", "-T", "new", `tftp://127.0.0.1:${port}/${name}`]);
    expect(status, "curl's status for an access violation").toBe(69);
  }
  expect([ws.list("root"), ws.read("root/file")]).toEqual([["file"], "old"]);
});

test("options are accepted in any case, lowered or left out", async () => {
  const ws = workspace({ "root/file": pattern(1000) });
  const { port } = await serve(ws);
  const answer = async (...options: string[]) => {
    const client = await rawClient(ws.scope, port);
    await client.ask(readRequest("file", ...options));
    return words(await client.next()).join(" ");
  };
  expect(await answer("BlkSize", "1468", "tsize", "0", "timeout", "3", "windowsize", "16", "what", "1")).toBe(
    "blksize 1468 tsize 1000 timeout 3 windowsize 16",
  );
  expect(await answer("blksize", "99999", "windowsize", "65535")).toBe("blksize 65464 windowsize 2");
  expect(await answer("blksize", "7", "timeout", "256", "windowsize", "0", "tsize", "0")).toBe("tsize 1000");
});

test("a size probe is no transfer, and the read after it from the same port is served", async () => {
  const ws = workspace({ "root/file": "content" });
  const { port, events } = await serve(ws);
  const client = await rawClient(ws.scope, port);
  const request = readRequest("file", "tsize", "0", "timeout", "255");
  await client.ask(request);
  expect(words(await client.next())).toContain("7");
  await client.reply(Buffer.from("\0\x05\0\x08\0"));
  await until("the probe ends", () => events.length === 2);
  await client.ask(request);
  await client.next();
  await client.reply(ack(0));
  expect((await client.next()).toString("utf8", 4)).toBe("content");
  await client.reply(ack(1));
  await until("the transfer ends", () => events.length === 4);
  expect(events.map(({ kind }) => kind)).toEqual(["start", "probe", "start", "sent"]);
});

test.each([
  [1024, "closed", "sent"],
  [1025, "closed", "broken"],
  [1024, "disk full", "broken"],
])("of %i bytes, %j in place of the second ack makes the transfer %s", async (size, said, kind) => {
  const ws = workspace({ "root/file": pattern(size) });
  const { port, events } = await serve(ws);
  const client = await rawClient(ws.scope, port);
  await client.ask(readRequest("file"));
  await client.next();
  await client.reply(ack(1));
  await client.next((packet) => packet[3] === 2);
  await client.reply(Buffer.from(`\0\x05\0\0${said}\0`));
  await until("the transfer ends", () => events.length === 2);
  expect(events[1].kind).toBe(kind);
});

test("requests that nobody follows up are bounded, and lock no client out", async () => {
  const ws = workspace({ "root/file": "content" });
  const { port, events } = await serve(ws);
  const idle = await rawClient(ws.scope, port);
  for (let i = 0; i < 300; i++) {
    await idle.ask(readRequest("file", "timeout", "255", "n", `${i}`));
    await idle.next((packet) => packet[1] === 6);
  }
  const count = (kind: string) => events.filter((event) => event.kind === kind).length;
  expect(count("start") - count("broken")).toBe(256);
  expect(await (await rawClient(ws.scope, port)).get("file")).toBe("content");
  expect((await idle.next((packet) => packet[1] === 5)).toString()).toContain("256 transfers at once");
});

test("a request beyond 256 running transfers is refused in words, and served once one has ended", async () => {
  const ws = workspace({ "root/file": "content" });
  const { port, events } = await serve(ws);
  const busy = await rawClient(ws.scope, port);
  for (let i = 0; i < 256; i++) {
    await busy.ask(readRequest("file", "timeout", "255", "n", `${i}`));
    await busy.next();
    await busy.reply(ack(0));
    await busy.next();
  }
  const late = await rawClient(ws.scope, port);
  expect(await late.get("file")).toBe("error 0");
  expect(events.at(-1)).toMatchObject({ kind: "refused", reason: expect.stringContaining("256 transfers at once") });
  await busy.reply(ack(1));
  await until("one has ended", () => events.at(-1)?.kind === "sent");
  expect(await late.get("file")).toBe("content");
});

test("a transfer that can get no port of its own is refused in words", async () => {
  const ws = workspace({ "root/file": "content" });
  // An IPv4 socket cannot be bound to this.
  const { port, events } = await serve(ws, "::1");
  expect(await (await rawClient(ws.scope, port)).get("file")).toBe("error 0");
  expect(events).toMatchObject([{ kind: "refused", name: "file" }]);
});
