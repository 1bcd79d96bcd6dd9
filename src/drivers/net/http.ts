import { type IncomingHttpHeaders, request } from "node:http";
import type { Duplex } from "node:stream";
import type { ConnectionOptions } from "node:tls";
import type { Context } from "../../core/context.js";
import { LabError, reasonOf } from "../../core/errors.js";
import { plainLine } from "../../core/terminal-codes.js";
import { abortable } from "../../core/wait.js";
import { type Challenge, digestHeader, newClientNonce, parseChallenge } from "../../protocols/digest.js";
import { hostAndPort } from "../address.js";
import { inTime, Outage, TooLarge } from "./answer.js";
import { dial, type Endpoint } from "./dial.js";
import { loginRefused } from "./password.js";

export interface HttpOptions {
  /** Present, even if empty, for HTTPS. */
  readonly tls?: ConnectionOptions;
  /** A Digest login never falls back to Basic, which would show the password. */
  readonly login?: { readonly scheme: "basic" | "digest"; readonly user: string; readonly password: string };
  /** Whom to name in a refusal, if the requests themselves carry the login. */
  readonly user?: string;
  /** Where the right password belongs, to name in a refusal. */
  readonly passwordSource: string;
}

export interface HttpRequest {
  readonly method?: string;
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
}

export interface HttpAnswer {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
  /** For a message: where a redirect points, or else the start of the body. */
  readonly excerpt: string;
}

type RawAnswer = Omit<HttpAnswer, "excerpt">;

/** Gives any answer but a refused login, which it throws. It follows no redirect. */
export type HttpClient = (request: HttpRequest, signal: AbortSignal) => Promise<HttpAnswer>;

const LARGEST_ANSWER = 1024 * 1024;

const isRedirect = ({ status, headers }: RawAnswer): boolean => status >= 300 && status < 400 && !!headers.location;

export function unexpectedAnswer(name: string, kind: string, answer: HttpAnswer): LabError {
  const { status, excerpt } = answer;
  if (isRedirect(answer)) {
    const hint = `it points to ${excerpt}; if that is ${kind}, give its address`;
    return new LabError(`${name} answered with a redirect`, { hint });
  }
  return new LabError(`unexpected answer from ${name} (HTTP ${status})`, {
    hint: `is it ${kind}, and is the address right?`,
    tail: excerpt || undefined,
  });
}

/** A client for one device. Each request has a connection of its own, as small web servers like best. */
export function httpClient(context: Context, endpoint: Endpoint, options: HttpOptions): HttpClient {
  const { tls, login, user = login?.user } = options;
  let challenge: Challenge | undefined;
  let uses = 0;
  const authorization = ({ method = "GET", path }: HttpRequest): string | undefined => {
    if (login?.scheme === "basic") return `Basic ${Buffer.from(`${login.user}:${login.password}`).toString("base64")}`;
    if (!login || !challenge) return undefined;
    const count = (++uses).toString(16).padStart(8, "0");
    return digestHeader(challenge, { ...login, method, uri: path, count, cnonce: newClientNonce() });
  };
  const send = (wanted: HttpRequest, outer: AbortSignal): Promise<RawAnswer> =>
    context.scope.within((scope) =>
      inTime(outer, endpoint.address.name, async (signal) => {
        const inner = { ...context, scope, signal };
        const socket = await (tls ? (await import("./tls.js")).dialTls(inner, endpoint, tls) : dial(inner, endpoint));
        const proof = authorization(wanted);
        const headers = { ...wanted.headers, ...(proof && { Authorization: proof }) };
        return abortable(exchange(socket, endpoint, { ...wanted, headers }), signal);
      }),
    );
  return async (wanted, signal) => {
    let answer = await send(wanted, signal);
    if (answer.status === 401 && login?.scheme === "digest") {
      [challenge, uses] = [parseChallenge(answer.headers["www-authenticate"] ?? ""), 0];
      if (!challenge) {
        const hint = "is this the right device? novaboot sends it no password in the clear";
        throw new LabError(`${endpoint.address.name} offers no Digest login with MD5 or SHA-256`, { hint });
      }
      answer = await send(wanted, signal);
    }
    if (answer.status === 401) throw loginRefused(endpoint.address.name, user, options.passwordSource);
    // An answer may quote the request, and is cut short before the usual masking sees it.
    const masked = context.events.mask(answer.body);
    const excerpt = plainLine(isRedirect(answer) ? context.events.mask(answer.headers.location ?? "") : masked);
    return { ...answer, body: answer.status < 400 ? answer.body : masked, excerpt };
  };
}

function exchange(socket: Duplex, { address, hint }: Endpoint, wanted: HttpRequest): Promise<RawAnswer> {
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown): void => {
      const message = `no whole HTTP answer from ${address.name}: ${reasonOf(cause)}`;
      reject(new Outage(message, false, hint ?? "check the port, and whether it wants TLS"));
    };
    const { method, path, body } = wanted;
    const length = body === undefined ? {} : { "Content-Length": Buffer.byteLength(body) };
    const headers = { Host: hostAndPort(address), Connection: "close", ...length, ...wanted.headers };
    const outgoing = request({ method, path, headers, createConnection: () => socket }, (incoming) => {
      const chunks: Buffer[] = [];
      let size = 0;
      incoming.on("error", fail).on("data", (chunk: Buffer) => {
        size += chunk.length;
        if (size > LARGEST_ANSWER) reject(new TooLarge(`the answer from ${address.name} is larger than 1 MiB`));
        else chunks.push(chunk);
      });
      incoming.on("end", () =>
        resolve({ status: incoming.statusCode ?? 0, headers: incoming.headers, body: String(Buffer.concat(chunks)) }),
      );
    });
    outgoing.on("error", fail).end(body);
  });
}
