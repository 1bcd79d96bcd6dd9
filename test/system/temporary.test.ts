import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { encode } from "../../src/core/text.js";
import { makeWhole } from "../../src/system/temporary.js";
import { workspace } from "../rigs/workspace.js";

test("a failure leaves no draft, also in a directory whose name is not UTF-8", async () => {
  const ws = workspace();
  const directory = `${ws.dir}/caf\udce9`;
  const making = makeWhole(ws.scope, `${directory}/file`, () => Promise.reject(new Error("no luck")));
  await expect(making).rejects.toThrow("no luck");
  expect(readdirSync(encode(directory))).toEqual([]);
});
