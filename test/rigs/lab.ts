import { stringify } from "yaml";
import { sshConfig, sshKey } from "./sshd.js";
import type { Options, Workspace } from "./workspace.js";

/** A console that says when it is up and then repeats every byte. */
export const ECHO_CONSOLE = "stty raw -echo; echo up; exec cat";

/**
 * Starts novaboot-lab on a free port of loopback, with its config in `lab/`. The admin `ann` and the user `bob` reach
 * it as the hosts `ann` and `bob`; so does `eve`, whose key it does not know.
 */
export async function startLab(ws: Workspace, parts: Record<string, unknown>) {
  const [host, ann, bob, eve] = await Promise.all(["lab-host", "ann", "bob", "eve"].map((name) => sshKey(ws, name)));
  const keys = { ann, bob, eve };
  const config = {
    listen: "127.0.0.1:0",
    "host-key": host.path,
    users: { ann: { keys: [ann.line], admin: true }, bob: { keys: [bob.line] } },
    ...parts,
    limits: { login: "10m", silence: "10m", ...(parts.limits as object) },
  };
  const rewrite = (changes: Record<string, unknown>) => ws.write("lab/lab.yaml", stringify({ ...config, ...changes }));
  const server = ws.spawn(["novaboot-lab", "serve", `--config=${rewrite({})}`]);
  const [, port] = await server.stderr.waitFor(/listening on 127\.0\.0\.1:(\d+) /);
  const addHost = (name: string, identity: string) =>
    sshConfig(ws, name, host.line, [
      "HostName 127.0.0.1",
      `Port ${port}`,
      "ProxyCommand none",
      `IdentityFile ${identity}`,
    ]);
  for (const [name, { path }] of Object.entries(keys)) addHost(name, path);

  /** Runs ssh to its end. The words are split at blanks. */
  const ssh = (words: string, options?: Options) => ws.exec(["ssh", ...words.split(" ")], options);
  /** Starts ssh with an open stdin. */
  const open = (words: string) => ws.spawn(["ssh", ...words.split(" ")], { stdin: { open: true } });
  /** Takes a board, and waits until its console is ours. */
  const hold = async (words: string) => {
    const holder = open(`${words} console`);
    await holder.stdout.waitFor("novaboot-shell: Connected");
    return holder;
  };
  return { server, port: Number(port), keys, config, rewrite, addHost, ssh, open, hold };
}
