import { LabError } from "../../core/errors.js";
import { OCCUPIED } from "../../protocols/lab.js";
import type { Bench } from "../boards/bench.js";
import type { Channel } from "../channel.js";
import { type Client, localTime } from "../client.js";
import type { Lab } from "../lab.js";

/** One command of one client. */
export interface Call {
  readonly lab: Lab;
  readonly client: Client;
  readonly channel: Channel;
}

/** Gives its exit status, or nothing for 0. */
// biome-ignore lint/suspicious/noConfusingVoidType: most commands have no return statement
export type Handler = (call: Call, args: readonly string[]) => Promise<number | void> | number | void;

/** Rows as lines with aligned columns. */
export function columns(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? [];
  const line = (row: readonly string[]): string =>
    row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ");
  return rows.map((row) => line(row).trimEnd()).join("\n");
}

function occupiedBy(clients: readonly Client[]): string {
  const rows = clients.map(({ id, user, since, from }) => [String(id), user, localTime(since), from]);
  return `${OCCUPIED}\n${columns([["PID", "USER", "LOGIN_TIME", "FROM"], ...rows])}\n`;
}

/** Runs `work` once the client holds the board. Meanwhile `stream` tells it who is ahead. */
export function whileHolding<T>(
  { lab, client, channel }: Call,
  stream: "stdout" | "stderr",
  work: (bench: Bench, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  let greeted = false;
  const waiting = (ahead: readonly Client[]): void => {
    const place = `You are number ${ahead.length} in the queue; ${ahead[0]?.user} holds ${client.board}\n`;
    channel.print(stream, greeted ? place : occupiedBy(ahead) + place);
    greeted = true;
  };
  const heldBefore = lab.board(client.board).isHeldBy(client);
  return lab.board(client.board).queue.use(client, { signal: channel.signal, waiting }, (bench, signal) => {
    if (!heldBefore && !lab.admits(client)) throw new LabError("Permission denied");
    return work(bench, signal);
  });
}
