// record.cjs PROGRAM ARGS...: runs it, and stores all that V8 has compiled by its end, with what the cache held.
const { writeFileSync } = require("node:fs");
const { load, loaded } = require("../../bin/load.js");

process.on("exit", () => {
  for (const [file, { script }] of loaded) writeFileSync(`${file}.cache`, script.createCachedData());
});
load(process.argv.splice(2, 1)[0]);
