import { once } from "node:events";
import { ECHO_CONSOLE, startLab } from "../../../test/rigs/lab.js";
import { namespace } from "../../../test/rigs/namespace.js";
import type { Running } from "../../../test/rigs/running.js";
import { sshd } from "../../../test/rigs/sshd.js";
import type { Workspace } from "../../../test/rigs/workspace.js";
import { type Figure, timeRatio } from "../figures.js";
import { elapsed, interleaved } from "../measure.js";

/** The rig's sshd, but over TCP like the lab server, in a namespace where its port is free. */
async function throughSshd(ws: Workspace): Promise<Running> {
  const { host } = await sshd(ws);
  const { enter: within } = await namespace(ws);
  const flags = ["-D", "-e", "-f", `${ws.root}/ssh/${host}.conf`, "-o", "ListenAddress=127.0.0.1:2222"];
  await ws.spawn(["/usr/sbin/sshd", ...flags], { within }).stderr.waitFor("Server listening");
  const ssh = `ssh -tt -p 2222 -o HostName=127.0.0.1 -o ProxyCommand=none ${host}`.split(" ");
  return ws.spawn([...ssh, ECHO_CONSOLE], { within, stdin: { open: true } });
}

function roundTrip(ssh: Running): Promise<number> {
  return elapsed(() => {
    ssh.write("x");
    return once(ssh.child.stdout as NodeJS.ReadableStream, "data");
  });
}

export async function keystroke(ws: Workspace): Promise<Figure[]> {
  const lab = await startLab(ws, { boards: { pi: { "remote-cmd": ECHO_CONSOLE } } });
  const clients = [await lab.hold("-tt pi@bob"), await throughSshd(ws)];
  for (const { stdout } of clients) await stdout.waitFor("up\n");
  const trials = clients.map((ssh) => () => roundTrip(ssh));
  const measure = async (what: string): Promise<Figure> => {
    const [ours, openssh] = await interleaved(1001, trials);
    return timeRatio(what, ours, ["sshd", openssh], 2);
  };
  const fresh = await measure("through a new lab server");
  await interleaved(9000, trials);
  return [fresh, await measure("after 10,000 keys")];
}
