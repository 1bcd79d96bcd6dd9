import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const FILES = {
  os: "#!/usr/bin/env novaboot\nEXITON=stdio\nload os a=1\nload os\n",
  "config.yaml": "targets:\n  a: --qemu\n  b: { extends: a, timeout: 1h }\n",
};

/** The usual runs. `echo` stands in for QEMU. */
const RUNS = [
  ["novaboot", "os", "--dump"],
  ["novaboot", "os", "--qemu=echo"],
  ["novaboot", "os", "--config=config.yaml", "--target=b", "--dump"],
  ["novaboot-test", "help"],
  ["novaboot-lab", "--help"],
];

/** Writes the .cache files for bin/load.js. */
export function writeCodeCaches() {
  const cwd = mkdtempSync(join(tmpdir(), "novaboot-build-"));
  try {
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
    const recorder = join(import.meta.dirname, "record.cjs");
    const env = { PATH: process.env.PATH, HOME: cwd, NOVABOOT_CONFIG_DIR: "/dev/null" };
    for (const run of RUNS) execFileSync(process.execPath, [recorder, ...run], { cwd, env, stdio: "pipe" });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
