import { readable } from "../../core/terminal-codes.js";
import { type Hit, Matcher } from "../../expect/matcher.js";
import { bootSigns, faultPatterns, isPanic, type KernelCheck, traceEnd } from "./kernel-signs.js";

/** The same sign of a start, this many times, is a loop. */
const LOOP = 3;

/** Notices in a console's text that the kernel has crashed or the machine has restarted. */
export class KernelWatch {
  /** Set while a command runs in the target's shell, where one restart is one too many. */
  inCommand = false;
  /** Set while the bootloader's banner would mean that what we loaded is gone, and an old image is next. */
  pastBootloader = false;
  /** Where in the stream the trace of the first fault has ended, if the kernel may have outlived that. */
  afterTrace = Number.POSITIVE_INFINITY;
  #faulted = false;
  readonly #signs = bootSigns();
  readonly #seen = this.#signs.map(() => 0);
  readonly #matcher: Matcher;

  constructor(check: KernelCheck) {
    this.#matcher = new Matcher([...this.#signs.map(({ pattern }) => pattern), ...faultPatterns(check)]);
  }

  /** Gives what went wrong, if this text shows the first fault. */
  look(text: string, offset: number): string | undefined {
    let fault: string | undefined;
    this.#matcher.push(text, offset);
    for (let hit = this.#matcher.next(); hit; hit = this.#matcher.next()) {
      if (this.#faulted) this.afterTrace = Math.min(this.afterTrace, hit.end);
      else {
        fault = this.#faultIn(hit);
        this.#faulted = fault !== undefined;
        if (fault) this.#matcher.patterns = this.#signs[hit.index] || isPanic(hit.text) ? [] : [traceEnd()];
      }
    }
    return fault;
  }

  #faultIn({ index, text }: Hit): string | undefined {
    const sign = this.#signs[index];
    if (!sign) return `the kernel failed: ${readable(text).trim()}`;
    if (this.inCommand && sign.inKernelLog) return undefined;
    if (this.inCommand || (sign.bootloader && this.pastBootloader)) return "the target rebooted unasked";
    const times = (this.#seen[index] ?? 0) + 1;
    this.#seen[index] = times;
    return times >= LOOP ? `the target is in a reboot loop: it has started ${times} times` : undefined;
  }
}
