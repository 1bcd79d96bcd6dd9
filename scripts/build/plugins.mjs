import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";

const RAW = /\?raw$/;

/** `import text from "./file?raw"`, as the test runner knows it. */
export const rawText = {
  name: "raw-text",
  resolveId: { filter: { id: RAW }, handler: (id, importer) => resolve(dirname(importer), id) },
  load: {
    filter: { id: RAW },
    handler: (id) => ({ code: readFileSync(id.replace(RAW, ""), "utf8"), moduleType: "text" }),
  },
};

const LAZY = "\0lazy-child-process";

/** commander loads node:child_process, and with it all of Node's networking, for a feature that we do not use. */
export const lazyChildProcess = {
  name: "lazy-child-process",
  resolveId: {
    filter: { id: /^node:child_process$/ },
    handler: (_, importer) => (importer.includes("/node_modules/commander/") ? LAZY : undefined),
  },
  load: {
    filter: { id: new RegExp(LAZY) },
    handler: () =>
      'module.exports = new Proxy({}, { get: (_, key) => process.getBuiltinModule("child_process")[key] })',
  },
};
