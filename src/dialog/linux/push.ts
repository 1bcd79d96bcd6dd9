import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readdirSync, readlinkSync, readSync, statSync } from "node:fs";
import { basename, posix } from "node:path";
import { gzipSync } from "node:zlib";
import { codeOf, reasonOf, TargetError, UsageError } from "../../core/errors.js";
import { quote } from "../../core/shell.js";
import { decode, encode } from "../../core/text.js";
import { BlockSize, DECODE, md5, mustRun, refusal, safePath, type Transfer, type TransferOptions } from "./blocks.js";
import type { LinuxShell, ShellResult } from "./shell.js";

const DAMAGED = 99;
const LINE_LENGTH = 760;
const PART = ".novaboot-part";
const TOOLS = "head tr gunzip md5sum";

/**
 * Copies a file or a tree to the target, with modes and links, making missing parents.
 * A file goes into `remote` if that is a directory or ends in `/`. A tree's content goes into `remote` itself.
 */
export async function push(shell: LinuxShell, local: string, remote: string, options: TransferOptions): Promise<void> {
  const transfer = { ...options, shell, what: `cannot push ${local} to ${remote}` };
  try {
    const stats = statSync(encode(local));
    if (!stats.isDirectory() && !stats.isFile()) throw new UsageError(`${transfer.what}: it is not a regular file`);
    const path = safePath(remote);
    const inside = stats.isDirectory() || path.endsWith("/");
    const answer = await mustRun(
      transfer,
      `for t in ${TOOLS}; do type $t >/dev/null 2>&1 || { echo "the target has no $t"; exit 1; }; done
mkdir -p ${quote(inside ? path : posix.dirname(path))} || exit
[ ! -d ${quote(path)} ] || echo is-a-directory`,
    );
    if (stats.isDirectory()) await pushTree(transfer, local, path);
    else await pushFile(transfer, local, answer.includes("is-a-directory") ? `${path}/${basename(local)}` : path);
  } catch (cause) {
    throw codeOf(cause) ? new UsageError(`${transfer.what}: ${reasonOf(cause)}`, { cause }) : cause;
  }
}

async function pushTree(transfer: Transfer, local: string, remote: string): Promise<void> {
  for (const name of readdirSync(encode(local), "buffer").map(decode).sort()) {
    const [from, to] = [`${local}/${name}`, `${remote}/${name}`];
    const link = linkOf(from);
    if (link !== undefined) await mustRun(transfer, `rm -f ${quote(to)} && ln -s -- ${quote(link)} ${quote(to)}`);
    else if (statSync(encode(from)).isFile()) await pushFile(transfer, from, to);
    else if (statSync(encode(from)).isDirectory()) {
      await mustRun(transfer, `mkdir -p ${quote(to)}`);
      await pushTree(transfer, from, to);
    } else throw new UsageError(`${transfer.what}: ${from} is not a regular file`);
  }
}

function linkOf(path: string): string | undefined {
  try {
    return decode(readlinkSync(encode(path), "buffer"));
  } catch (error) {
    if (codeOf(error) === "EINVAL") return undefined;
    throw error;
  }
}

/** The file grows under another name, and takes its place only when it is whole. A device is written to instead. */
async function pushFile(transfer: Transfer, local: string, remote: string): Promise<void> {
  const names = `f=${quote(remote)} p=${quote(`${posix.dirname(remote)}/${PART}`)}`;
  const fd = openSync(encode(local), "r");
  try {
    const { size, mode } = fstatSync(fd);
    const whole = createHash("md5");
    const blockSize = new BlockSize();
    for (let done = 0, last = false; !last; ) {
      const buffer = Buffer.allocUnsafe(blockSize.bytes);
      const block = buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, done));
      const ends = block.length < buffer.length;
      const finish = ends ? finishing(whole.copy().update(block).digest("hex"), mode) : "";
      const result = await sendBlock(transfer, block, `${names}${done === 0 ? '; rm -f "$p"' : ""}`, finish);
      if (result.status === DAMAGED) {
        blockSize.damaged(transfer, underOwnName(result, remote).output);
        continue;
      }
      if (result.status !== 0) throw refusal(transfer, underOwnName(result, remote));
      blockSize.arrived();
      whole.update(block);
      [done, last] = [done + block.length, ends];
      transfer.onProgress?.(basename(local), last ? size : Math.min(done, size - 1), size);
    }
  } catch (error) {
    const cleanUp = `${names}; rm -f "$p" "$p"1`;
    if (error instanceof TargetError) await transfer.shell.script(cleanUp, transfer.signal).catch(() => undefined);
    throw error;
  } finally {
    closeSync(fd);
  }
}

/** The target's complaints are about the growing file, of which the user knows nothing. */
const underOwnName = ({ status, output }: ShellResult, remote: string): ShellResult => ({
  status,
  output: output.replace(new RegExp(`\\${PART}1?`, "g"), () => posix.basename(remote)),
});

const finishing = (sum: string, mode: number): string => `
case $(md5sum <"$p") in ${sum}*) ;; *) echo "the copy has the wrong hash"; exit 1;; esac
if [ -d "$f" ]; then echo "$f is a directory"; exit 1
elif [ -b "$f" ] || [ -c "$f" ]; then cat "$p" >"$f" && rm "$p"
else chmod ${(mode & 0o777).toString(8)} "$p" && mv -f "$p" "$f"; fi`;

/** Adds a block to the file `$p`. The text is stored first, to tell a full disk from a bad line. */
function sendBlock(transfer: Transfer, block: Buffer, before: string, after: string): Promise<ShellResult> {
  const text = gzipSync(block).toString("base64");
  const lines = text.match(new RegExp(`.{1,${LINE_LENGTH}}`, "g")) ?? [];
  const input = lines.map((line) => `#${line}\n`).join("");
  const script = `${before}
head -n ${lines.length} >"$p"1 || exit
case $(md5sum <"$p"1) in ${md5(input)}*) ;; *) exit ${DAMAGED};; esac
tr -d '#' <"$p"1 | ${DECODE} | gunzip >>"$p" && rm "$p"1 || exit${after}`;
  return transfer.shell.script(script, transfer.signal, input);
}
