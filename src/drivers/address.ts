import { UsageError } from "../core/errors.js";
import { nearest } from "../core/suggest.js";

/** What a driver's option or URL looks like. */
export interface AddressForm {
  /** For messages: "tcp://HOST:PORT". */
  readonly syntax: string;
  /** `host` is `[USER@]HOST[:PORT][/PATH]`, `path` a file, `text` anything, and `none` nothing. */
  readonly form: "host" | "path" | "text" | "none";
  /** The default port. Without one the address must name it. */
  readonly port?: number;
  /** The default of a `path`, or the shape of what may follow a host. */
  readonly path?: string | RegExp;
  /** The user may write `USER:PASSWORD@`. */
  readonly inlinePassword?: boolean;
  /** The shape of each `?NAME=VALUE` that may follow. */
  readonly query?: Readonly<Record<string, RegExp>>;
}

export interface Address {
  /** For messages. It never holds a password. */
  readonly name: string;
  /** Empty for an option that takes no URL. */
  readonly scheme: string;
  /** In lower case, without brackets. */
  readonly host: string;
  readonly port: number;
  readonly user?: string;
  readonly password?: string;
  /** What follows the host, or the file, or the text. */
  readonly path: string;
  readonly query: Readonly<Record<string, string>>;
}

const HOST = /^(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|(\w[\w.-]*))(?::(\d{1,5}))?(\/[!-~]*)?$/i;

export const hostAndPort = ({ host, port }: Pick<Address, "host" | "port">): string =>
  `${host.includes(":") ? `[${host}]` : host}:${port}`;

/** Splits a URL into its scheme, which must be among `schemes`, and the rest. */
export function splitScheme(option: string, url: string, schemes: readonly string[]): [string, string] {
  const [start = "", word = ""] = /^([a-z][a-z\d+]*)(?::(?:\/\/)?|$)/i.exec(url.trim()) ?? [];
  const scheme = word.toLowerCase();
  if (schemes.includes(scheme)) return [scheme, url.trim().slice(start.length)];
  // The nearest to "redfish+https" would be the one without TLS.
  const guess = nearest(scheme.replace(/\+https$/, ""), schemes);
  throw new UsageError(`${option} takes a URL${word && !url.includes("@") ? `, and knows no "${word}:"` : ""}`, {
    hint: guess ? `did you mean ${guess}:?` : `start it with one of ${schemes.map((name) => `${name}:`).join(" ")}`,
  });
}

/** Reads what follows the scheme. No message repeats the text, which may hold a password. */
export function parseAddress(option: string, scheme: string, text: string, form: AddressForm): Address {
  const bad = (why: string, hint = `write ${form.syntax}`): UsageError =>
    new UsageError(`bad address in ${option}: ${why}`, { hint });
  const nowhere = { scheme, host: "", port: 0, path: "", query: {} };
  if (text.includes("\0")) throw bad("it holds a NUL byte");
  if (form.form === "text" || form.form === "path") {
    const path = text.trim() === "" && typeof form.path === "string" ? form.path : text;
    if (path.trim() === "") throw bad("it is empty");
    return { ...nowhere, name: scheme ? `${scheme}:${path}` : path, path };
  }
  const at = text.lastIndexOf("@");
  const [place = "", parameters] = splitAt(text.slice(at + 1).trim(), "?");
  const query = parseQuery(parameters, form, bad);
  if (form.form === "none") {
    if (at >= 0 || place !== "") throw bad(`nothing may follow "${scheme}:"`);
    return { ...nowhere, name: `${scheme}:`, query };
  }
  const [user, password] = at < 0 ? [] : splitAt(text.slice(0, at).trimStart(), ":");
  if (password !== undefined && !form.inlinePassword) {
    throw bad("it holds a password", "put that in NOVABOOT_POWER_PASSWORD, or name a --power-password-file");
  }
  const [, literal, named, digits, rest = ""] = HOST.exec(place) ?? [];
  const host = (literal ?? named)?.toLowerCase();
  const port = digits === undefined ? form.port : Number(digits);
  const path = rest.endsWith("/") ? rest.slice(0, -1) : rest;
  if (host === undefined) throw bad(place === "" ? "it names no host" : "that is no host name and port");
  if (port === undefined) throw bad("it names no port");
  if (port < 1 || port > 65535) throw bad(`there is no port ${port}`);
  if (path !== "" && !(form.path instanceof RegExp && form.path.test(path))) throw bad(`unexpected "${path}"`);
  const login = (scheme ? unescaped(user) : user) || undefined;
  if (login && /[\p{Cc}\p{Cs}]/u.test(login)) throw bad("the user's name has a character that cannot be sent");
  const name = scheme ? `${scheme}://${place}` : place;
  return { name, scheme, host, port, user: login, password, path, query };
}

function parseQuery(text: string | undefined, form: AddressForm, bad: (why: string) => Error): Address["query"] {
  const known = new Map(Object.entries(form.query ?? {}));
  const pairs = (text ? text.split("&") : []).map((pair) => {
    const [name = "", value = ""] = splitAt(pair, "=");
    if (!known.has(name)) throw bad(`unknown parameter "${name}"`);
    if (!known.get(name)?.test(value)) throw bad(`"${value}" is no value for ${name}`);
    return [name, value];
  });
  return Object.fromEntries(pairs);
}

function splitAt(text: string, separator: string): string[] {
  const index = text.indexOf(separator);
  return index < 0 ? [text] : [text.slice(0, index), text.slice(index + 1)];
}

function unescaped(text = ""): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
