import { join } from "node:path";
import { Board } from "../../board/board.js";
import { LabLogins } from "../../board/logins.js";
import type { Context } from "../../core/context.js";
import { reasonOf, UsageError } from "../../core/errors.js";
import type { Events } from "../../core/events.js";
import { commandLine, quote } from "../../core/shell.js";
import { headOf, statOf } from "../../system/files.js";
import { writeWhole } from "../../system/temporary.js";
import { boardenv, measureCopies } from "./boardenv.js";
import { argumentsOf, HOOKS, type Hook, noConsole, requestFor, type Setup, SIGNATURE, serving } from "./setup.js";

const program = (lines: readonly string[]): string => ["#!/bin/sh", SIGNATURE, ...lines, ""].join("\n");

function hookText(setup: Setup, hook: Hook, emulated: boolean): string {
  const idle = hook === "flash" ? setup.flash === undefined : emulated && hook !== "console" && hook !== "release";
  const work = [
    // Here, since test/py may type before Node has started.
    ...(hook === "console" ? ["[ ! -t 0 ] || stty raw -echo -iexten"] : []),
    `cd ${quote(setup.cwd)} || exit 125`,
    // Were test/py killed while Node starts, the parent would be init by then, and the target held for ever.
    `exec ${commandLine(setup.program)} --hook=${hook} --caller=$PPID ${commandLine(argumentsOf(setup))}`,
  ];
  return program(idle ? ["exit 0"] : work);
}

/** Gives `--role` what test/py takes for granted with `--bd`. Each version reads only the keys that it knows. */
const roleText = (boardType: string): string =>
  program([
    `source=\${U_BOOT_SOURCE_DIR:-$PWD}`,
    `printf '%s %s\\n' board ${boardType} board_extra "" source_dir "$source" \\`,
    `  build_dir "\${U_BOOT_BUILD_DIR:-$source/build-${boardType}}" build_dir_extra "$U_BOOT_BUILD_DIR_EXTRA"`,
  ]);

function checkedType(boardType: string | undefined): string {
  if (boardType && /^[\w+-]+$/.test(boardType)) return boardType;
  throw new UsageError(boardType ? `the board type cannot be "${boardType}"` : "the board type is not known", {
    hint: "give --board-type the name that test/py gets with --bd, such as qemu_arm64",
  });
}

/** Builds the script's files, and writes the hooks and the boardenv file. The target is not touched. */
export async function writeHooks(context: Context, wish: Setup, boardType: string | undefined): Promise<void> {
  const { events, signal } = context;
  const logins = new LabLogins(context);
  const request = serving(await requestFor(context, logins, wish));
  const { settings, target } = request;
  const board = new Board(context, request, { logins });
  if (!board.plan.hasConsole) throw noConsole();
  const type = checkedType(boardType ?? target);
  const setup = { ...wish, target: wish.target ?? target };
  if (setup.flash !== undefined) await requestFor(context, logins, { ...setup, script: setup.flash });
  const emulated = settings.qemu !== undefined;
  if (!emulated && !settings.ssh && !board.plan.equipment.can.reset)
    events.note("warning", "nothing can reset this target, so test/py will need --use-running-system");
  const files = await measureCopies(request, (await board.build(signal)).built, signal);
  writeAll(events, setup.directory, [
    ...HOOKS.map((hook) => ({ name: `u-boot-test-${hook}`, text: hookText(setup, hook, emulated), mode: 0o777 })),
    { name: "u-boot-test-getrole", text: roleText(type), mode: 0o777 },
    { name: `u_boot_boardenv_${type.replaceAll("-", "_")}.py`, text: boardenv(settings, files) },
  ]);
}

/** Those who have used test/py before have files of these names. */
function writeAll(
  events: Events,
  directory: string,
  files: readonly { name: string; text: string; mode?: number }[],
): void {
  for (const path of files.map(({ name }) => join(directory, name))) {
    if (!statOf(path)?.isFile() || headOf(path, 256).includes(SIGNATURE)) continue;
    throw new UsageError(`${path} was not written by novaboot-test`, {
      hint: "move it away, or name another directory",
    });
  }
  for (const { name, text, mode } of files) {
    const path = join(directory, name);
    try {
      writeWhole(path, text, mode);
    } catch (cause) {
      throw new UsageError(`cannot write ${path}: ${reasonOf(cause)}`, { hint: "name another directory", cause });
    }
    events.emit({ type: "file", path });
  }
}
