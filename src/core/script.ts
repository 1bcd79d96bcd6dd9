import type { Place } from "./errors.js";

/** A `load`, `copy` or `chld` line. */
export interface FileLine {
  readonly name: string;
  readonly args: string;
  /** Absent if an option or a config added the line. */
  readonly place?: Place;
}

/** Something that takes effect before the build, in script order. */
export type Action =
  | { readonly kind: "heredoc"; readonly file: string; readonly content: string; readonly place: Place }
  | { readonly kind: "generate"; readonly file: string; readonly command: string; readonly place: Place }
  | { readonly kind: "run"; readonly command: string; readonly place: Place };

/** Puts a file or tree (`source`, relative to the build directory) or a heredoc (`content`) at `dest` on the target. */
export type Overlay = { readonly dest: string; readonly place?: Place } & (
  | { readonly source: string }
  | { readonly content: string }
);

/** A `uboot` line. */
export interface UbootLine {
  readonly command: string;
  /** `command` is for the host's shell, whose output is what U-Boot gets. */
  readonly fromShell: boolean;
  readonly outputFile?: string;
  /** A status other than 0 ends the run. */
  readonly checked?: boolean;
  readonly timeoutMs?: number;
  readonly place?: Place;
}

export type Step = { readonly timeoutMs?: number; readonly place?: Place } & (
  | { readonly kind: "expect" | "expect-re"; readonly pattern: string }
  /** The text still has its escapes. */
  | { readonly kind: "send"; readonly text: string }
  | { readonly kind: "exec"; readonly command: string }
  | { readonly kind: "push" | "pull"; readonly local: string; readonly remote: string }
  | { readonly kind: "reboot" }
);

export interface Variable {
  readonly name: string;
  readonly value: string;
  readonly place: Place;
}

/** A boot script as data. Its texts may hold raw bytes: see `text.ts`. */
export interface Script {
  /** As the user wrote it; absent for stdin and for no script at all. */
  readonly file?: string;
  /** The base name, or "novaboot". */
  readonly name: string;
  /** Absolute. The working directory, if there is no regular file. */
  readonly directory: string;
  /** Every assignment, in order. */
  readonly variables: readonly Variable[];
  readonly modules: readonly FileLine[];
  readonly copies: readonly FileLine[];
  readonly chainload?: FileLine;
  readonly actions: readonly Action[];
  readonly overlays: readonly Overlay[];
  readonly uboot: readonly UbootLine[];
  readonly steps: readonly Step[];
}

/** The last value that the script gives a variable. */
export const variableOf = (script: Script, name: string): string | undefined =>
  script.variables.findLast((variable) => variable.name === name)?.value;
