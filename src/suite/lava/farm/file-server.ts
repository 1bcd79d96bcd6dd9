import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createReadStream, statSync } from "node:fs";
import { createServer } from "node:http";
import { type AddressInfo, Socket } from "node:net";
import { pipeline } from "node:stream";
import type { Context } from "../../../core/context.js";
import { LabError, reasonOf } from "../../../core/errors.js";
import { encode } from "../../../core/text.js";
import { hostAndPort } from "../../../drivers/address.js";
import { Outage } from "../../../drivers/net/answer.js";
import { dial } from "../../../drivers/net/dial.js";
import type { Api } from "./api.js";

/** Our address on the way to the farm. */
function ownAddress(context: Context, api: Api): Promise<string | undefined> {
  return api.retrying(context.signal, () =>
    context.scope.within(async (scope) => {
      const socket = await dial({ ...context, scope }, api.endpoint).catch((error: unknown) => {
        throw error instanceof LabError ? new Outage(error.message, true, error.hint) : error;
      });
      return socket instanceof Socket ? socket.localAddress : undefined;
    }),
  );
}

/** Serves these files, by name, until the scope closes. Gives the URL to put before a name. */
export async function serveFiles(context: Context, api: Api, paths: ReadonlyMap<string, string>): Promise<string> {
  const host = await ownAddress(context, api);
  if (!host) throw new LabError(`cannot tell which address of ours reaches ${api.name}`);
  const secret = `/${randomBytes(16).toString("hex")}/`;
  const files = new Map([...paths].map(([name, path]) => [secret + name, { path, size: statSync(encode(path)).size }]));
  const server = createServer(({ method, url = "" }, response) => {
    const file = method === "GET" || method === "HEAD" ? files.get(url) : undefined;
    if (!file) return void response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": "application/octet-stream", "Content-Length": file.size });
    if (method === "HEAD") response.end();
    else pipeline(createReadStream(encode(file.path)), response, () => undefined);
  });
  context.scope.defer(() => server.close().closeAllConnections());
  await once(server.listen(0, host), "listening").catch((cause: unknown) => {
    throw new LabError(`cannot serve files on ${host}: ${reasonOf(cause)}`, {
      hint: "use --copy and --lava-files",
      cause,
    });
  });
  return `http://${hostAndPort({ host, port: (server.address() as AddressInfo).port })}${secret}`;
}
