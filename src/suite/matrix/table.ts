import { formatDuration } from "../../core/duration.js";
import type { Events } from "../../core/events.js";
import { encode } from "../../core/text.js";
import { painter } from "../../report/colour.js";
import { detailLines, headline } from "../../report/failure.js";
import { clock } from "../../report/files.js";
import { shortName } from "../../report/timings.js";
import type { Cell } from "./cell.js";
import { type Row, resultOf, summaryOf } from "./outcome.js";

const REDRAW_MS = 250;

export interface Look {
  /** Set for a terminal that can move its cursor. Gives its present size, if it knows that. */
  readonly terminal?: () => { readonly columns?: number; readonly rows?: number };
  readonly colour: boolean;
}

const namesOf = ({ script, target }: Cell): [string, string] => [shortName(script), shortName(target ?? "default")];

/** A line for each attempt that is over. On a terminal, the runs under way stand below them and change in place. */
export class Table {
  readonly #running = new Map<Row, { readonly since: number; doing: string }>();
  readonly #widths: readonly number[];
  readonly #timer: NodeJS.Timeout | undefined;
  #liveLines = 0;

  constructor(
    private readonly events: Events,
    private readonly rows: readonly Row[],
    private readonly look: Look,
  ) {
    this.#widths = [0, 1].map((i) => Math.max(...rows.map(({ cell }) => namesOf(cell)[i]?.length ?? 0)));
    this.#timer = look.terminal && setInterval(() => this.#draw([]), REDRAW_MS).unref();
  }

  /** Shows the row as running, and follows its events until the returned function is called. */
  follow(row: Row): () => void {
    const state = { since: clock(), doing: "waiting for the build directory" };
    this.#running.set(row, state);
    this.#draw([]);
    return row.cell.events.on((event) => {
      if (event.type === "phase" || event.type === "step") state.doing = event.name;
      if (event.type === "note" && (event.level === "warning" || event.level === "notice"))
        this.#draw([this.#line("note", row, undefined, shortName(event.text, 500))]);
    });
  }

  /** Tells of the row's latest attempt. */
  finish(row: Row, retrying: boolean): void {
    this.#running.delete(row);
    const paint = painter(this.look.colour);
    const { verdict, ms } = row.attempts.at(-1) ?? {};
    const failure = verdict?.failure;
    const word = retrying ? "RETRY" : resultOf(row);
    const remark = failure ? headline(failure) : word === "FLAKY" ? `passed at attempt ${row.attempts.length}` : "";
    const style = word === "PASS" ? "green" : word === "FAIL" ? "red" : "yellow";
    const line = this.#line(word, row, ms, remark).replace(word, paint(style, word));
    this.#draw([line, ...(failure && !retrying ? detailLines(failure, paint) : [])]);
  }

  close(): void {
    clearInterval(this.#timer);
    this.#running.clear();
    this.#draw([summaryOf(this.rows)]);
  }

  #line(word: string, { cell }: Row, ms: number | undefined, remark: string): string {
    const names = namesOf(cell).map((name, i) => name.padEnd(this.#widths[i] ?? 0));
    const time = (ms === undefined ? "" : formatDuration(ms)).padStart(10);
    return [word.padEnd(5), ...names, time, remark].join("  ").trimEnd();
  }

  #live(): string[] {
    if (!this.look.terminal || this.#running.size === 0) return [];
    const { columns, rows } = this.look.terminal();
    // With the count and the cursor's line they must fit the screen, or the cursor cannot get back to their top.
    const room = Math.max(0, (rows || 24) - 2);
    const lines = [...this.#running]
      .slice(0, room)
      .map(([row, { since, doing }]) => this.#line("...", row, clock() - since, shortName(doing)));
    const waiting = this.rows.filter((row) => row.attempts.length === 0 && !this.#running.has(row)).length;
    const width = (columns || 80) - 1;
    return [...lines, `${this.#running.size} running, ${waiting} waiting`].map((line) => line.slice(0, width));
  }

  #draw(lasting: readonly string[]): void {
    const live = this.#live();
    const erase = this.#liveLines > 0 ? `\r\x1b[${this.#liveLines}A\x1b[J` : "";
    this.#liveLines = live.length;
    this.events.print("stdout", encode(erase + [...lasting, ...live].map((line) => `${line}\n`).join("")));
  }
}
