import { resolve } from "node:path";
import { build } from "rolldown";
import { rawText } from "./plugins.mjs";

export const ROOT = resolve(import.meta.dirname, "../..");

/** Runs the bundler, with paths from the checkout's root. */
export const runBundler = ({ plugins = [], define, ...options }) =>
  build({
    cwd: ROOT,
    platform: "node",
    transform: { target: "node20.19", define },
    checks: { pluginTimings: false, ineffectiveDynamicImport: false },
    plugins: [rawText, ...plugins],
    ...options,
  });

/** Makes one ES module of a source file and all that it imports, except npm's packages. */
export const bundle = (input, file, options = {}) =>
  runBundler({ input, external: /^[\w@]/, output: { file, codeSplitting: false }, ...options });

/** Imports a TypeScript file, which Node 20 cannot do by itself. */
export async function importSource(input) {
  const { output } = await runBundler({ input, write: false, output: { codeSplitting: false } });
  return import(`data:text/javascript;base64,${Buffer.from(output[0].code).toString("base64")}`);
}
