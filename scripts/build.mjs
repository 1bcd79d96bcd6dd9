// Builds dist/: a folder for each program, the library and its types. `--quick` leaves out the types.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { bundle, ROOT, runBundler } from "./build/bundle.mjs";
import { lazyChildProcess } from "./build/plugins.mjs";
import { writeCodeCaches } from "./build/warm-up.mjs";

/** These are slow to load from their many files. The other packages stay outside. */
const INSIDE = ["commander", "yaml", "zod"];
const { dependencies } = JSON.parse(readFileSync(resolve(ROOT, "package.json"), "utf8"));

/** A chunk of what `file` needs, beyond what the earlier chunks have. */
function chunkFor(name, file) {
  const members = new Set();
  const holds = (id, graph) => {
    if (members.size === 0) {
      members.add(resolve(ROOT, file));
      for (const member of members)
        for (const next of graph.getModuleInfo(member)?.importedIds ?? []) members.add(next);
    }
    return members.has(id);
  };
  return { debugName: name, name: (id, graph) => (holds(id, graph) ? name : null) };
}

const START = { name: "start", tags: ["$initial"] };
const SPLITTING = {
  novaboot: { groups: [START, chunkFor("engine", "src/cli/perform.ts")] },
  "novaboot-test": { groups: [START, chunkFor("engine", "src/board/board.ts")] },
  // A server may still be running when an upgrade replaces its files.
  "novaboot-lab": false,
};

const program = ([name, codeSplitting]) =>
  runBundler({
    input: { main: `src/cli/${name}.ts` },
    external: Object.keys(dependencies).filter((dependency) => !INSIDE.includes(dependency)),
    plugins: [lazyChildProcess],
    preserveEntrySignatures: false,
    // The form that bin/load.js runs.
    output: {
      dir: `dist/${name}`,
      format: "cjs",
      strict: true,
      dynamicImportInCjs: false,
      postBanner: "(function (module, exports, require) {",
      postFooter: "})",
      comments: false,
      // Names stay, for the stack in a bug report.
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: true, asciiOnly: true } },
      codeSplitting,
    },
  });

rmSync(resolve(ROOT, "dist"), { recursive: true, force: true });
await Promise.all([...Object.entries(SPLITTING).map(program), bundle("src/index.ts", "dist/index.mjs")]);
writeCodeCaches();

if (!process.argv.includes("--quick")) {
  const flags = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--outDir", "dist/types"];
  execFileSync(resolve(ROOT, "node_modules/.bin/tsc"), flags, { cwd: ROOT, stdio: "inherit" });
}
