// Writes the files that are made from the option table: into the checkout, or below the directory given.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { importSource, ROOT } from "./build/bundle.mjs";

const { manPage, optionsPage } = await importSource("src/options/manual.ts");
const { jsonSchema } = await importSource("src/config/schema.ts");

const files = {
  "docs/options.md": optionsPage(),
  "docs/novaboot.1": manPage(),
  "config/novaboot.schema.json": `${JSON.stringify(jsonSchema(), undefined, 2)}\n`,
};
for (const [name, text] of Object.entries(files)) {
  const path = resolve(process.argv[2] ?? ROOT, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}
