import { expect, test } from "vitest";
import { reachPrompt } from "../../../src/dialog/uboot/prompt.js";
import { fakeConsole } from "../../rigs/fake-console.js";
import { until } from "../../rigs/until.js";
import { workspace } from "../../rigs/workspace.js";

test("after keys that a crashed system left unread, the prompt for our stop key is not taken for an answer", async () => {
  const { session, say, written } = fakeConsole();
  const context = workspace().context();
  await session.send("\x03", context);
  const heard = (text: string) => until(text, () => written.splice(0).join("").includes(text));
  await heard("\x03");
  const reaching = reachPrompt(context, session, { uboot: "=> ", ubootTimeout: 600_000 }, { wasReset: true });
  say("Hit any key to stop autoboot:  2 ");
  await heard("\n");
  say("\b\b\b 0 \r\n=> ");
  const running = (await reaching).run("version");
  await until("a key", () => written.length > 0);
  say("\r\n=> ");
  expect(written.splice(0).join("")).toBe("\x03");
  say("<INTERRUPT>\r\n=> ");
  await heard("version");
  say("version; echo nb-status=$?\r\nU-Boot 2023.01\r\nnb-status=0\r\n=> ");
  expect(await running).toBe("U-Boot 2023.01\n");
});
