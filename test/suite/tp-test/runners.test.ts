import { expect, test } from "vitest";
import { onHost } from "../../../src/suite/tp-test/on-host.js";
import { Project } from "../../../src/suite/tp-test/project.js";
import { workspace } from "../../rigs/workspace.js";

test.for(["stdout", "stderr"])("a case that floods its %s waits for a reader that is behind", async (stream) => {
  const ws = workspace({
    "p/cases/c/descriptor.yaml": "type: localfile\nexec: run.sh\ntimeout: 280000\n",
    "p/cases/c/run.sh": `#!/bin/sh\nhead -c 5000000 /dev/zero >&${stream === "stdout" ? 1 : 2}\n`,
  });
  const context = ws.context();
  const bytes = { all: 0, unwanted: 0 };
  let behind = false;
  const output = (_: string, { length }: Buffer) => {
    bytes.all += length;
    if (behind) bytes.unwanted += length;
    else {
      behind = true;
      const caughtUp = new Promise(setImmediate).then(() => {
        behind = false;
      });
      context.events.holdUntil(caughtUp);
    }
  };
  const [flood] = new Project(ws.path("p")).single("c").tests;
  expect(await onHost(ws.path("p"))(context, flood, { debug: false, output })).toEqual({ kind: "exit", status: 0 });
  expect(bytes).toEqual({ all: 5_000_000, unwanted: 0 });
});
