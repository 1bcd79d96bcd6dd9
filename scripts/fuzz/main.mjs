// npm run fuzz -- [--seed=N] [--inputs=N] [--shapes=N] [--full] [PARSER]...

import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { bundle } from "../build/bundle.mjs";
import { mutant, shape } from "./inputs.mjs";
import { randomFor } from "./random.mjs";

/** One input that takes this much CPU time has hung. */
const HANG_SECONDS = 10;

const number = (value) => ({ type: "string", default: String(value) });
const options = { seed: number(1), inputs: number(100_000), shapes: number(200), full: { type: "boolean" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const numbers = [values.seed, values.inputs, values.shapes].map(Number);
const [seed] = numbers;

const scratch = mkdtempSync(join(tmpdir(), "novaboot-fuzz-"));
let worker;
process.on("exit", () => {
  worker?.kill("SIGKILL");
  rmSync(scratch, { recursive: true });
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));
symlinkSync(resolve(import.meta.dirname, "../../node_modules"), join(scratch, "node_modules"));
const entry = join(scratch, "fuzz.mjs");
await bundle("scripts/fuzz/entry.mjs", entry);
const { parsers } = await import(entry);

/** The CPU time of a process, and of the children that it has reaped. */
function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, "latin1").split(") ")[1].split(" ");
  return fields.slice(11, 15).reduce((sum, ticks) => sum + ticks / 100, 0);
}

function inputAt(index, inputs, { samples }) {
  if (index < inputs) return JSON.stringify(mutant(randomFor(seed, index), samples));
  return JSON.stringify(shape(randomFor(seed, index - inputs), samples, index - inputs));
}

/** Prints a line for the parser, and gives its faults. */
async function fuzz(name) {
  const divisor = parsers[name].slow && !values.full ? 5 : 1;
  const [inputs, shapes] = numbers.slice(1).map((count) => Math.ceil(count / divisor));
  const progress = join(scratch, "progress");
  writeFileSync(progress, Buffer.alloc(4));
  const current = () => readFileSync(progress).readInt32LE();
  const job = JSON.stringify({ name, seed, inputs, shapes, progress });
  worker = fork(entry, { cwd: scratch, env: { ...process.env, FUZZ_JOB: job } });
  const [faults, start] = [[], cpuSeconds("self")];
  let [index, since, taken] = [0, 0, undefined];
  const watchdog = setInterval(() => {
    if (current() !== index) [index, since] = [current(), cpuSeconds(worker.pid)];
    else if (cpuSeconds(worker.pid) - since > HANG_SECONDS) worker.kill("SIGKILL");
  }, 500);
  worker.on("message", (message) => {
    if (message.fault) faults.push(message);
    else taken = message.taken;
  });
  worker.on("exit", () => clearInterval(watchdog));
  await once(worker, "close");
  if (taken === undefined)
    faults.push({ fault: "it hung or crashed", input: inputAt(current(), inputs, parsers[name]) });
  const share = `${taken ?? 0} of ${inputs} taken`.padStart(22);
  console.log(
    `${faults.length ? "FAIL" : "ok  "} ${name.padEnd(18)} ${share} ${(cpuSeconds("self") - start).toFixed(1)} s`,
  );
  for (const { fault, input } of faults) console.log(`  ${fault}\n    input: ${input}`);
  return faults;
}

const names = positionals.length > 0 ? positionals : Object.keys(parsers);
if (names.some((name) => !Object.hasOwn(parsers, name)) || !numbers.every(Number.isInteger)) {
  console.error(`--seed, --inputs and --shapes take numbers, and the parsers are: ${Object.keys(parsers).join(" ")}`);
  process.exit(2);
}
let count = 0;
for (const name of names) count += (await fuzz(name)).length;
console.log(`${names.length} parsers, seed ${seed}: ${count} faults, ${cpuSeconds("self").toFixed(0)} s of CPU`);
process.exitCode = count > 0 ? 1 : 0;
