import { LabError, UsageError } from "../../core/errors.js";
import { LONGEST_STRING, loginMessage, readStrings, SESSION } from "../../protocols/amt/redirection.js";
import { digestResponse, newClientNonce } from "../../protocols/digest.js";
import { loginRefused } from "../net/password.js";
import type { AmtEndpoint } from "./endpoint.js";
import type { Link } from "./link.js";

const METHOD = { list: 0, plain: 1, oldDigest: 3, digest: 4 } as const;
const URI = "/RedirectionService";
const COUNT = "00000002";

/** Logs in to the redirection port by the best method that it offers. */
export async function logIn(link: Link, endpoint: AmtEndpoint, signal: AbortSignal): Promise<void> {
  const { user, password, passwordSource } = endpoint;
  if ([user, password].some((text) => Buffer.byteLength(text) > LONGEST_STRING)) {
    throw new UsageError(`a user or password for AMT has at most ${LONGEST_STRING} bytes`);
  }
  const ask = async (method: number, strings?: string[]): Promise<{ good: boolean; data: Buffer }> => {
    const reply = await link.ask(loginMessage(method, strings), SESSION.loginReply, "the answer to our login", signal);
    return { good: reply[1] === 0, data: reply.subarray(9) };
  };
  const digest = async (method: number): Promise<boolean> => {
    const withQop = method === METHOD.digest;
    const { data } = await ask(method, [user, "", "", URI, "", "", "", ...(withQop ? [""] : [])]);
    const [realm, nonce] = readStrings(data);
    if (realm === undefined || nonce === undefined) return false;
    const [qop, cnonce] = [withQop ? "auth" : undefined, newClientNonce()];
    const request = { user, password, method: "POST", uri: URI, count: COUNT, cnonce };
    const response = digestResponse({ realm, nonce, qop }, request);
    return (await ask(method, [user, realm, nonce, URI, cnonce, COUNT, response, ...(qop ? [qop] : [])])).good;
  };

  const { data: offered } = await ask(METHOD.list);
  const method = [METHOD.digest, METHOD.oldDigest, METHOD.plain].find((one) => offered.includes(one));
  if (method === undefined) {
    throw new LabError(`${link.name} offers no login by password`, { hint: "novaboot has no Kerberos login" });
  }
  const good = method === METHOD.plain ? (await ask(method, [user, password])).good : await digest(method);
  if (!good) throw loginRefused(link.name, user, passwordSource);
}
