// What a console's text asks of somebody who wants a shell.

/** What we typed last: nothing that counts, the user's name, the password, or the probe for a shell. */
export type Stage = "fresh" | "named" | "password" | "probed";

export interface Cue {
  readonly kind: "password" | "login" | "enter" | "prompt" | "buried-prompt";
  /** How long it must stand before we act: on a slow line, any text is the last one for a moment. */
  readonly settleMs: number;
}

const LOGIN = /(?<![Ll]ast |[Ff]ailed )\b[Ll]ogin:(?! \S{1,64} \(automatic)/;
const LOGIN_AT_END = /\b[Ll]ogin: ?$/;
const PASSWORD = /\bPassword:|\b[Pp]assword[^\n:]{0,64}: ?$|Control-D to continue\): ?$/;
const PASSWORD_AT_END = /\b[Pp]assword[^\n:]{0,64}: ?$|Control-D to continue\): ?$/;
const PROMPT = /(?:(?<!#)#|\$|(?<![\d ])%|(?<![=>-])>) $/;
const TIGHT_PROMPT = /(?<![#\s])[#$]$/;
const BURIED_PROMPT = /(?:(?<!#)#|\$) /;
/** BusyBox asks for the cursor's place after a prompt; bash turns on bracketed paste before one. */
const LINE_EDITOR = /\x1b\[6n$|\x1b\[\?2004h[^\n]*$/;

/** Drops the prompt that setup.sh sets. */
export const withoutOurPrompt = (text: string): string => text.replace(/\[\w{0,5}:\d{1,3}\]# /g, "");
export const endsInPrompt = (text: string): boolean => PROMPT.test(text) || TIGHT_PROMPT.test(text);
export const endsInLogin = (text: string): boolean => LOGIN_AT_END.test(text) || PASSWORD_AT_END.test(text);

/** `text` came since we last typed; `raw` is the same with its terminal codes. */
export function cueIn(text: string, raw: string, stage: Stage, hasPassword: boolean): Cue | undefined {
  const loggingIn = stage === "named" || stage === "password";
  const prompt = endsInPrompt(text);
  // A greeting may speak of passwords too. BusyBox turns the echo off only after it has asked.
  const asked = stage === "named" && (hasPassword || !prompt) ? PASSWORD : PASSWORD_AT_END;
  if (stage !== "password" && asked.test(text)) return { kind: "password", settleMs: 100 };
  if (!loggingIn && LOGIN.test(text)) return { kind: "login", settleMs: 50 };
  // This may be the answer to an earlier Enter, with our name still on its way: typed again, it would be the password.
  if (LOGIN_AT_END.test(text)) return { kind: "login", settleMs: 3000 };
  if (text.includes("lease press Enter")) return { kind: "enter", settleMs: 0 };
  if (prompt) return { kind: "prompt", settleMs: LINE_EDITOR.test(raw) ? 0 : PROMPT.test(text) ? 50 : 1000 };
  if (stage !== "named" && BURIED_PROMPT.test(text)) return { kind: "buried-prompt", settleMs: 3000 };
  return undefined;
}
