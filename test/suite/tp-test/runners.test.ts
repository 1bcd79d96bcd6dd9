import { expect, test } from "vitest";
import { deferred } from "../../../src/core/wait.js";
import { onHost } from "../../../src/suite/tp-test/on-host.js";
import { boardFor } from "../../../src/suite/tp-test/on-target-boot.js";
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

test("the target's console waits for a reader that is behind", async () => {
  const ws = workspace({ myos: "", ".novaboot.yaml": "targets:\n  t:\n    remote-cmd: cat\n" });
  const context = ws.context();
  const { events } = (await boardFor(context, { script: "myos", target: "t", cwd: ws.dir })).context;
  context.events.holdUntil(deferred().promise);
  expect(events.backlog).toBeDefined();
});
