import { fileBelow } from "../../../src/protocols/tftp/names.js";
import { listenUdp, serveTftp, type TftpEvent } from "../../../src/protocols/tftp/server.js";
import type { Workspace } from "../../rigs/workspace.js";

/** Serves the workspace's directory `root` on loopback. */
export async function serve(ws: Workspace, address?: string) {
  const socket = await listenUdp(ws.scope, "127.0.0.1", 0);
  const events: TftpEvent[] = [];
  const resolve = (name: string) => {
    const path = fileBelow(ws.path("root"), name);
    return path ? { path } : undefined;
  };
  serveTftp(ws.scope, socket, { resolve, address, onEvent: (event) => events.push(event) });
  return { port: socket.address().port, events, socket };
}
