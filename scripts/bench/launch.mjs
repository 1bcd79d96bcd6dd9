// Bundles main.ts with the test rigs that it uses, and runs it.
import { resolve } from "node:path";
import { bundle, ROOT } from "../build/bundle.mjs";

const file = resolve(ROOT, ".cache/bench/main.mjs");
await bundle("scripts/bench/main.ts", file, {
  define: { "import.meta.dirname": JSON.stringify(resolve(ROOT, "test/rigs")) },
  // vitest refuses to load outside a test, and no rig that we call needs it.
  treeshake: { moduleSideEffects: (id) => id !== "vitest" },
});
await import(file);
