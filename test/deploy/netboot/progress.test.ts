import { afterEach, beforeEach, expect, test, vi } from "vitest";
import type { Entry } from "../../../src/core/images.js";
import { Progress } from "../../../src/deploy/netboot/progress.js";
import type { TftpEvent } from "../../../src/protocols/tftp/server.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function boot() {
  const modules = ["kernel", "initrd"].map((name) => ({ name, path: `/b/${name}` }));
  const progress = new Progress([{ modules } as Entry]);
  const transfer = (name: string, kind: string, more = {}) =>
    progress.onTftp({
      client: "10.0.0.2",
      name,
      kind,
      file: { path: `/b/${name}` },
      size: 9,
      ms: 1,
      ...more,
    } as TftpEvent);
  const doneAfter = (ms: number) => {
    vi.advanceTimersByTime(ms);
    return progress.done;
  };
  return { progress, transfer, doneAfter };
}

test("a size probe or a broken transfer serves no module", () => {
  const { transfer, doneAfter } = boot();
  transfer("kernel", "sent");
  transfer("initrd", "probe");
  transfer("initrd", "broken");
  expect(doneAfter(60_000)).toBe(false);
  transfer("initrd", "sent");
  expect(doneAfter(1000)).toBe(true);
});

test("a module that is fetched again at once is waited for", () => {
  const { transfer, doneAfter } = boot();
  transfer("kernel", "sent");
  transfer("initrd", "sent");
  doneAfter(100);
  transfer("initrd", "start");
  expect(doneAfter(60_000)).toBe(false);
});

test("GRUB's last news counts even if its ack is lost", () => {
  const { transfer, doneAfter } = boot();
  transfer("boot/grub/news/started", "sent");
  transfer("boot/grub/news/loaded", "start");
  expect([doneAfter(1000), doneAfter(5000)]).toEqual([false, true]);
});

test("the story tells how far the target got", () => {
  const { progress, transfer } = boot();
  const client = { mac: "02:00:00:00:00:01", kind: "BIOS", address: "10.0.0.2" } as const;
  expect(progress.story(69)).toBeUndefined();
  progress.onDhcp({ ...client, step: "offered" });
  expect(progress.story(69)).toContain("was offered 10.0.0.2, but did not take it");
  progress.onDhcp({ ...client, step: "leased" });
  expect(progress.story(69)).toContain("no TFTP request came: does a firewall block UDP port 69?");
  expect(progress.story(6969)).toContain("firmware asks on port 69, not on a --tftp-port");
  transfer("kernel", "sent");
  transfer("init\x1brd", "refused", { reason: "File not found" });
  transfer("x86_64-efi/fs.lst", "refused", { reason: "File not found" });
  expect(progress.story(69)).toBe(
    "10.0.0.2 last asked for init?rd, and was told 'File not found'; not fetched yet: initrd",
  );
});
