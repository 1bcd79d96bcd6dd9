// Runs a program of dist/ with the code that V8 compiled when it was built, which saves about a third of our start-up.
// Another version of Node refuses that code and compiles the files as usual.
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const loaded = new Map();

function load(program, chunk = "main.js") {
  const filename = join(__dirname, "../dist", program, chunk);
  if (loaded.has(filename)) return loaded.get(filename).module.exports;
  const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
  const module = { exports: {} };
  loaded.set(filename, { script, module });
  script.runInThisContext()(module, module.exports, (id) => (id.startsWith("./") ? load(program, id) : require(id)));
  return module.exports;
}

module.exports = { load, loaded };
