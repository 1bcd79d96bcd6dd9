import { hostAndPort } from "../../drivers/address.js";
import type { Settings } from "../../options/settings.js";
import type { PublicKey } from "./keys.js";

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

export interface UserConfig {
  readonly keys: readonly PublicKey[];
  readonly admin: boolean;
}

/** Paths are absolute, and durations in ms. */
export interface BoardConfig {
  readonly name: string;
  readonly description?: string;
  /** Its console and power options. */
  readonly settings: Settings;
  /** A novaboot-shell config, in place of the settings. */
  readonly shellConfig?: string;
  readonly clientOptions: readonly string[];
  /** Absent: all. */
  readonly users?: readonly string[];
  readonly idleOffMs?: number;
  readonly maxHoldMs?: number;
  /** The directory of its uploads. */
  readonly files: string;
  /** Where its commands run. */
  readonly directory: string;
}

export interface Limits {
  readonly connections: number;
  readonly loginMs: number;
  readonly silenceMs: number;
  /** For each board's directory. */
  readonly uploadBytes: number;
}

export interface LabConfig {
  readonly file: string;
  readonly listen: Endpoint;
  readonly tftp?: Endpoint;
  readonly hostKey: string;
  readonly limits: Limits;
  readonly users: ReadonlyMap<string, UserConfig>;
  readonly boards: ReadonlyMap<string, BoardConfig>;
}

export const formatEndpoint = ({ address, port }: Endpoint): string => hostAndPort({ host: address, port });

export const mayUse = (board: BoardConfig, user: string): boolean => board.users?.includes(user) ?? true;

/** Who has this key and may use this board, if anybody. */
export function admit(
  config: LabConfig,
  boardName: string,
  blob: Buffer,
): { user: string; key: PublicKey } | undefined {
  const board = config.boards.get(boardName);
  for (const [user, { keys }] of config.users) {
    const key = keys.find((known) => known.blob.equals(blob));
    if (key && board && mayUse(board, user)) return { user, key };
  }
  return undefined;
}
