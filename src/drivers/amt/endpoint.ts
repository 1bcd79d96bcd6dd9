import { constants } from "node:crypto";
import type { ConnectionOptions } from "node:tls";
import { hostAndPort } from "../address.js";
import type { Site } from "../driver.js";
import { passwordSource } from "../net/password.js";

const PORTS = { management: [16992, 16993], redirection: [16994, 16995] } as const;

/** Old firmware has only TLS 1.0, and much of the newer lacks secure renegotiation. */
const OLD_TLS: ConnectionOptions = {
  minVersion: "TLSv1",
  ciphers: "DEFAULT:@SECLEVEL=0",
  secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
};

/** One of AMT's two ports, and how to get in. */
export interface AmtEndpoint extends Site {
  readonly user: string;
  readonly password: string;
  readonly passwordSource: string;
  readonly hint: string;
  readonly tls: ConnectionOptions | undefined;
}

export function endpointOf(site: Site, service: keyof typeof PORTS): AmtEndpoint {
  const { address, settings } = site;
  const named = service === "redirection" && /:\d+\/?$/.test(address.name);
  const port = named ? address.port : PORTS[service][settings.amtTls ? 1 : 0];
  return {
    ...site,
    address: { ...address, port, name: hostAndPort({ ...address, port }) },
    user: address.user ?? "admin",
    password: site.password ?? "",
    passwordSource: passwordSource(site, "AMT_PASSWORD"),
    hint: `check that this is AMT's ${service} port, that it is enabled, and whether it needs --amt-tls`,
    tls: settings.amtTls ? OLD_TLS : undefined,
  };
}
