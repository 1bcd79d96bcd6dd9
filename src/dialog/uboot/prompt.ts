import type { Context } from "../../core/context.js";
import { TimeoutError } from "../../core/errors.js";
import { asBytes } from "../../core/text.js";
import { abortable, deferred } from "../../core/wait.js";
import { Matcher } from "../../expect/matcher.js";
import { type Pattern, patternOf, perlRegex } from "../../expect/pattern.js";
import type { Session } from "../../expect/session.js";
import { unescapeText } from "../../expect/unescape.js";
import { CommandLine, DOUBT_MS, type Patience } from "./command-line.js";
import { Deadline } from "./deadline.js";
import { UbootShell } from "./shell.js";
import {
  AUTOBOOT,
  COUNTING,
  CTRL_C,
  HANDED_OVER,
  INTERRUPTED,
  lastLine,
  POSSIBLE_PROMPT,
  plain,
  SIGN_ON,
  USUAL_PROMPT,
} from "./texts.js";

export interface PromptSettings {
  /** The prompt; "" for any usual one. */
  readonly uboot?: string;
  readonly ubootStopKey?: string;
  readonly ubootStopRepeat?: boolean;
  readonly ubootAutoboot?: string;
  readonly ubootTimeout?: number;
  readonly reset?: boolean;
  /** Under a debugger nothing is late. */
  readonly gdb?: number | "";
}

export interface Approach {
  /** False: the board may be idling at its prompt. */
  readonly wasReset: boolean;
  /** A reset that is still going on. The timeout counts from its end. */
  readonly resetting?: Promise<unknown>;
  /** Ends this wait only, while the context's signal is the shell's for all its life. */
  readonly signal?: AbortSignal;
}

const PROMPT_MS = 20_000;
const REPEAT_MS = 25;
/** The silence before each Ctrl-C to a board that was not reset. */
const NUDGE_MS = 1000;

/** A longer `--uboot-timeout` stretches all limits of the dialogue; a shorter one shortens only that of a stall. */
function patienceOf({ ubootTimeout, gdb }: PromptSettings): Patience {
  const ms = Math.max(ubootTimeout ?? 0, PROMPT_MS);
  if (gdb !== undefined) return { commandMs: Infinity, quietMs: ms / 20, stallMs: Infinity };
  // U-Boot itself gives up on an absent server after 20 s, and says why.
  return { commandMs: ms / 2, quietMs: ms / 20, stallMs: ubootTimeout || 30_000 };
}

export const autobootPattern = ({ ubootAutoboot }: PromptSettings): Pattern =>
  ubootAutoboot ? perlRegex(ubootAutoboot) : patternOf(AUTOBOOT);

/** Stops autoboot, or finds a board that idles, and gives the shell at U-Boot's prompt. */
export async function reachPrompt(
  context: Context,
  session: Session,
  settings: PromptSettings,
  { wasReset, resetting, signal = context.signal }: Approach,
): Promise<UbootShell> {
  const { events, env } = context;
  const key = unescapeText(settings.ubootStopKey || "\n", env, (value) => events.keepSecret(value));
  const stop = (): Promise<void> => session.send(key, { signal, secret: settings.ubootStopKey?.includes("$ENV{") });
  const given = asBytes(settings.uboot ?? "");
  const awaited = given ? `U-Boot's prompt "${settings.uboot}"` : "U-Boot's prompt";
  const limitMs = settings.gdb === undefined ? settings.ubootTimeout || PROMPT_MS : Infinity;
  const deadline = new Deadline(session, awaited, limitMs, signal);
  const signs = new Matcher([autobootPattern(settings), ...[SIGN_ON, HANDED_OVER, INTERRUPTED].map(patternOf)]);
  const seen = { banner: false, uboot: false, handedOver: false, resetEnd: !resetting };
  const resetEnded = (): void => {
    seen.resetEnd = true;
    deadline.restart();
  };
  if (resetting) deadline.suspend();
  resetting?.then(resetEnded, resetEnded);

  let recent = "";
  let strayKeys = false;
  let [heardAt, keyAt] = [performance.now(), 0];
  for (let offset = 0, nudgeMs = settings.reset === false ? DOUBT_MS : NUDGE_MS; ; ) {
    const piece = await deadline.read(settings.ubootStopRepeat ? REPEAT_MS : DOUBT_MS).catch((error: unknown) => {
      throw error instanceof TimeoutError ? error.add({ hint: hintFor(seen, recent) }) : error;
    });
    const [now, heardUpTo] = [performance.now(), session.stream.position];
    if (piece !== "") heardAt = now;
    recent = (recent + piece).slice(-1024);
    const line = lastLine(plain(recent));
    signs.push(piece, offset);
    offset += piece.length;
    let mustStop = false;
    for (let hit = signs.next(); hit; hit = signs.next()) {
      // Some countdowns print the banner anew each second, but only a new start needs the key again.
      if (hit.index === 0) mustStop ||= !seen.banner;
      if (hit.index <= 1) seen.banner = hit.index === 0;
      seen.handedOver = hit.index === 2;
      seen.uboot = !seen.handedOver;
    }
    // A port that the board powers may open too late for the banner.
    const counting = seen.resetEnd && !seen.banner && !seen.handedOver && piece !== "" && COUNTING.test(recent);
    if (wasReset && counting) [mustStop, seen.banner, seen.uboot] = [true, true, true];

    const prompt = promptIn(line, given, seen.uboot && now - heardAt >= DOUBT_MS);
    // A prompt that shows while the reset goes on may not be the last: the board may start once more.
    if (prompt && resetting && !seen.resetEnd) await outputOr(resetting, session, signal);
    if (prompt && session.stream.position > heardUpTo) continue;
    if (prompt) {
      const commandLine = new CommandLine(session, prompt, patienceOf(settings), line);
      // Keys that outlast the reset stop autoboot by themselves, and ours then gets a prompt of its own.
      if (strayKeys || session.hasInterrupted) commandLine.unsettle();
      return new UbootShell(commandLine, context.signal);
    }
    // Until the board has started anew, the keys might reach the prompt of before, where Enter repeats a command.
    const started = seen.uboot || (wasReset && (seen.resetEnd || offset > 0));
    const repeat = settings.ubootStopRepeat && !seen.handedOver && now - keyAt >= REPEAT_MS;
    const halfTyped = line.startsWith(given || "=> ");
    // A countdown speaks each second, so the silence might never be long enough.
    const nudgeDue = counting || now - Math.max(heardAt, keyAt) >= nudgeMs;
    if (mustStop) {
      strayKeys ||= keyAt > 0;
      // If an earlier key has stopped autoboot already, a newline would be an empty line at the prompt.
      await (strayKeys && key === "\n" && !settings.ubootStopRepeat ? session.send(CTRL_C, { signal }) : stop());
      strayKeys ||= key.length > 1;
    } else if (repeat && !(seen.uboot && (POSSIBLE_PROMPT.test(line) || halfTyped))) {
      strayKeys = true;
      await (started ? stop() : wasReset || session.send(CTRL_C, { signal }));
    } else if ((!wasReset || (strayKeys && seen.uboot)) && nudgeDue) {
      [nudgeMs, strayKeys] = [NUDGE_MS, true];
      await session.send(CTRL_C, { signal });
    } else continue;
    keyAt = performance.now();
  }
}

async function outputOr(end: Promise<unknown>, session: Session, signal: AbortSignal): Promise<void> {
  const output = deferred();
  await abortable(Promise.race([end, output.promise, session.stream.ended]), signal).finally(
    session.observe(() => output.resolve()),
  );
}

/** The prompt that the last line shows. `likely`: U-Boot has spoken, and this is its last word for a while. */
function promptIn(line: string, given: string, likely: boolean): string | undefined {
  if (given) return line.endsWith(given) || line.endsWith(`${given} `) ? given : undefined;
  if (USUAL_PROMPT.test(line) || (likely && POSSIBLE_PROMPT.test(line))) return line;
  return line.endsWith("=> ") && !line.endsWith("==> ") && (likely || AUTOBOOT.test(line)) ? "=> " : undefined;
}

function hintFor(seen: { banner: boolean; uboot: boolean; handedOver: boolean }, recent: string): string {
  if (recent === "") return "the board printed nothing: check its power, the cable and the baud rate";
  if (seen.banner && !seen.handedOver) return "if the board shows another prompt, name it with --uboot=PROMPT";
  if (seen.banner) return "autoboot did not stop: the board may want another --uboot-stop-key";
  return "no autoboot banner was seen: describe it with --uboot-autoboot, or try --uboot-stop-repeat";
}
