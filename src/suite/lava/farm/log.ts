import { parse } from "yaml";
import { field, parseJson, TooLarge } from "../../../drivers/net/answer.js";
import type { HttpAnswer } from "../../../drivers/net/http.js";
import { lineTooDeep } from "../../../system/yaml-nesting.js";
import type { Api } from "./api.js";

/** The most lines for each request. */
const PAGE = 200;
/** Twice an answer of this size is still well within the size limit. */
const SMALL_ANSWER = 128 * 1024;

export interface LogEntry {
  /** `target` is the console. */
  readonly level: string;
  readonly text: string;
}

/** Most of LAVA's YAML is JSON, which is far quicker to read. Gives undefined for what is neither. */
export function parseYaml(text: string): unknown {
  try {
    const options = { schema: "failsafe", logLevel: "error", prettyErrors: false, uniqueKeys: false } as const;
    return parseJson(text) ?? (lineTooDeep(text) ? undefined : parse(text, options));
  } catch {
    return undefined;
  }
}

/** Gives undefined for a line that holds no text. */
export function parseLogLine(line: string): LogEntry | undefined {
  const entry = parseYaml(line.replace(/^- /, ""));
  const [level, text] = [field(entry, "lvl"), field(entry, "msg")];
  return typeof level === "string" && typeof text === "string" ? { level, text } : undefined;
}

/** A job's log, read as it grows. */
export class Log {
  #lines = 0;
  #page = PAGE;

  constructor(
    private readonly api: Api,
    private readonly number: number,
  ) {}

  /** All that has come since the last call. */
  async *news(signal: AbortSignal): AsyncGenerator<LogEntry[]> {
    for (;;) {
      const answer = await this.api.retrying(signal, () => this.#ask(signal));
      // That is how LAVA says that there is nothing new.
      if (answer.status === 404) return;
      if (answer.status !== 200) throw this.api.unexpected(answer);
      // A line that is still being written comes again.
      const lines = answer.body.split("\n").slice(0, -1);
      this.#lines += lines.length;
      yield lines.flatMap((line) => parseLogLine(line) ?? []);
      if (lines.length < this.#page) return;
      if (answer.body.length < SMALL_ANSWER) this.#page = Math.min(PAGE, this.#page * 2);
    }
  }

  /** Long lines may make an answer too large or too slow, so each try after a failure asks for fewer. */
  #ask(signal: AbortSignal): Promise<HttpAnswer> {
    const path = `jobs/${this.number}/logs/?start=${this.#lines}&end=${this.#lines + this.#page}`;
    return this.api.ask(path, signal).catch((error: unknown) => {
      const canShrink = this.#page > 1;
      this.#page = Math.ceil(this.#page / 8);
      if (error instanceof TooLarge && canShrink) return this.#ask(signal);
      throw error;
    });
  }
}
