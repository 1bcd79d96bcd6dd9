import type { Context } from "../../../core/context.js";
import { LabError, UsageError } from "../../../core/errors.js";
import { plainLine } from "../../../core/terminal-codes.js";
import { sleep } from "../../../core/wait.js";
import { type Address, parseAddress, splitScheme } from "../../../drivers/address.js";
import { field, Outage, parseJson } from "../../../drivers/net/answer.js";
import type { Endpoint } from "../../../drivers/net/dial.js";
import { type HttpAnswer, type HttpClient, httpClient, unexpectedAnswer } from "../../../drivers/net/http.js";
import type { Settings } from "../../../options/settings.js";

/** The pauses before each retry. A farm that has answered before gets long enough for a restart. */
const PAUSES_MS = { atFirst: [250, 1000, 2000], later: [250, 1000, 2000, 4000, 8000, ...Array(10).fill(15_000)] };
const PAGE = 100;

export function farmAddress(url: string): Address {
  const [scheme, rest] = splitScheme("--lava", url, ["https", "http"]);
  if (/^[^/]*@/.test(rest))
    throw new UsageError("--lava takes no user or password", { hint: "put a token in LAVA_TOKEN" });
  const form = { syntax: "https://HOST[:PORT]", form: "host", port: scheme === "http" ? 80 : 443, path: /./ } as const;
  const address = parseAddress("--lava", scheme, rest, form);
  // People have the address of either API at hand.
  const path = address.path.replace(/\/(?:RPC2|api(?:\/v0\.2)?)$/, "");
  return { ...address, path, name: address.name.replace(/(?<=\/\/[^/]*)\/.*/, "") + path };
}

/** LAVA's REST API. */
export class Api {
  readonly endpoint: Endpoint;
  readonly name: string;
  readonly #client: HttpClient;
  readonly #token: string;
  #hasAnswered = false;

  constructor(
    private readonly context: Context,
    settings: Settings,
  ) {
    const address = farmAddress(settings.lava ?? "");
    this.#token = context.env.LAVA_TOKEN?.trim() ?? "";
    context.events.keepSecret(this.#token);
    if (!/^[!-~]+$/.test(this.#token)) {
      throw new UsageError(this.#token ? "LAVA_TOKEN holds more than a token" : "--lava needs a token in LAVA_TOKEN", {
        hint: `make one at ${address.name}/api/tokens/`,
      });
    }
    [this.endpoint, this.name] = [{ address, settings, cwd: undefined }, address.name];
    const tls = address.scheme === "https" ? {} : undefined;
    this.#client = httpClient(context, this.endpoint, { tls, passwordSource: "LAVA_TOKEN" });
  }

  /** One try. With a body it is a POST. */
  async ask(path: string, signal: AbortSignal, body?: object): Promise<HttpAnswer> {
    const request = {
      method: body ? "POST" : "GET",
      path: `${this.endpoint.address.path}/api/v0.2/${path}`,
      headers: { Authorization: `Token ${this.#token}`, ...(body && { "Content-Type": "application/json" }) },
      body: body && JSON.stringify(body),
    };
    const answer = await this.#client(request, signal);
    const { status } = answer;
    if (status >= 500 || status === 429) {
      throw new Outage(`${this.name} answered with HTTP ${status}`, [429, 502, 503].includes(status));
    }
    if (status === 403) {
      const why = plainLine(String(field(parseJson(answer.body), "detail") ?? "forbidden"));
      throw new LabError(`${this.name} refused the token: ${why}`, { hint: "check LAVA_TOKEN" });
    }
    this.#hasAnswered = true;
    return answer;
  }

  /** Repeats the work for as long as it meets an outage, up to a limit. */
  async retrying<T>(signal: AbortSignal, work: () => Promise<T>, pauses?: readonly number[]): Promise<T> {
    for (let tries = 0; ; tries++) {
      try {
        return await work();
      } catch (error) {
        const pause = (pauses ?? PAUSES_MS[this.#hasAnswered ? "later" : "atFirst"])[tries];
        if (!(error instanceof Outage)) throw error;
        if (pause === undefined) throw error.add({ hint: `it was asked ${tries + 1} times; is the farm down?` });
        if (tries === 0) this.context.events.note("warning", `${error.message}; trying again`);
        await sleep(pause, signal);
      }
    }
  }

  /** One try at a JSON object. */
  async read(path: string, signal: AbortSignal): Promise<unknown> {
    const answer = await this.ask(path, signal);
    const value = answer.status === 200 ? parseJson(answer.body) : undefined;
    if (typeof value === "object") return value;
    throw this.unexpected(answer);
  }

  /** All pages of a list. They are asked for by offset: the `next` of a farm behind a proxy may name another host. */
  async list(path: string, signal: AbortSignal): Promise<unknown[]> {
    const all: unknown[] = [];
    for (;;) {
      const page = await this.retrying(signal, () => this.read(`${path}?limit=${PAGE}&offset=${all.length}`, signal));
      const results = field(page, "results");
      if (!Array.isArray(results)) throw new LabError(`${this.name} gave no list for ${path}`, { hint: "is it LAVA?" });
      all.push(...results);
      if (results.length === 0 || !field(page, "next")) return all;
    }
  }

  unexpected(answer: HttpAnswer): LabError {
    return unexpectedAnswer(this.name, "a LAVA server", answer);
  }
}
