import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import type { Workspace } from "./workspace.js";

const COMMON = [
  "IdentitiesOnly yes",
  "IdentityAgent none",
  "BatchMode yes",
  "GlobalKnownHostsFile /dev/null",
  // The default exchange costs ten times the CPU.
  "KexAlgorithms curve25519-sha256",
  // A host that no test has set up is not looked for.
  "ProxyCommand false",
];

/** Makes a key pair for the workspace, unless it is there, and gives its path and its public line. */
export async function sshKey(ws: Workspace, name: string) {
  const path = join(ws.root, "ssh", `${name}.key`);
  mkdirSync(join(ws.root, "ssh"), { recursive: true });
  if (!existsSync(path)) await ws.sh(`ssh-keygen -q -t ed25519 -N '' -C ${name} -f ${path}`);
  return { path, line: readFileSync(`${path}.pub`, "utf8").trim() };
}

/** Adds a host to the workspace's ssh config. OpenSSH ignores $HOME, so a wrapper on the PATH names the file. */
export function sshConfig(ws: Workspace, host: string, hostKey: string, lines: readonly string[]) {
  const [directory, config] = [join(ws.root, "ssh"), join(ws.root, "ssh/config")];
  if (!existsSync(config)) {
    ws.write(join(directory, "bin/ssh"), `#!/bin/sh\nexec /usr/bin/ssh -F ${config} "$@"\n`);
    ws.write(config, ["Host *", `UserKnownHostsFile ${directory}/known_hosts`, ...COMMON, ""].join("\n"));
    ws.env.PATH = `${directory}/bin:${ws.env.PATH}`;
  }
  appendFileSync(join(directory, "known_hosts"), `${host} ${hostKey}\n`);
  // The first value of a keyword wins.
  writeFileSync(config, [`Host ${host}`, `HostKeyAlias ${host}`, ...lines, readFileSync(config, "utf8")].join("\n"));
}

/**
 * A real sshd that the workspace's `ssh` reaches as `host`. Nothing listens: each connection runs `sshd -i`.
 * Commands run in `home`, by `/bin/sh` or through the `forced` command, with the workspace's PATH.
 */
export async function sshd(ws: Workspace, { host = "rig", forced }: { host?: string; forced?: string } = {}) {
  const [hostKey, userKey] = await Promise.all([sshKey(ws, `${host}-host`), sshKey(ws, `${host}-user`)]);
  const file = (suffix: string) => join(ws.root, "ssh", `${host}.${suffix}`);
  const home = join(ws.root, `${host}-home`);
  mkdirSync(home);
  if (process.getuid?.() === 0) mkdirSync("/run/sshd", { recursive: true, mode: 0o755 });
  const command = forced ?? '/bin/sh -c "$SSH_ORIGINAL_COMMAND"';
  ws.write(file("login"), `#!/bin/sh\ncd ${home} && exec ${command}\n`);
  ws.write(file("keys"), `${userKey.line}\n`);
  ws.write(file("log"), "");
  const settings = [
    `HostKey ${hostKey.path}`,
    `AuthorizedKeysFile ${file("keys")}`,
    `ForceCommand exec ${file("login")}`,
    `SetEnv HOME=${home} TEST_WORKSPACE=${ws.root} TEST_SSH_HOST=${host} "PATH=${ws.env.PATH}"`,
    "AuthenticationMethods publickey",
    "DisableForwarding yes",
    "PermitUserRC no",
    "PidFile none",
    "StrictModes no",
    // Without PAM, sshd turns away an account whose password is locked, as root's may be.
    `UsePAM ${isLocked() ? "yes" : "no"}`,
  ];
  ws.write(file("conf"), `${settings.join("\n")}\n`);
  const user = userInfo().username;
  sshConfig(ws, host, hostKey.line, [
    `User ${user}`,
    `IdentityFile ${userKey.path}`,
    // In a session of its own, like a real server, which a signal to the client does not reach.
    `ProxyCommand env -u TEST_RUN -u NOVABOOT_JOB setsid -f ${withoutTtyGroup(ws)} /usr/sbin/sshd -i -E ${file("log")} -f ${file("conf")} 2>/dev/null`,
  ]);
  const logins = () => readFileSync(file("log"), "utf8").split("Accepted publickey").length - 1;
  return { host, user, home, logins };
}

/**
 * sshd hands each terminal to the group tty, which an ordinary user cannot do unless devpts has done it already.
 * Where it knows no such group, it takes the user's own.
 */
function withoutTtyGroup(ws: Workspace) {
  const { username, uid, gid, homedir, shell } = userInfo();
  if (uid === 0 || / \/dev\/pts devpts \S*gid=/.test(readFileSync("/proc/mounts", "utf8"))) return "";
  const passwd = ws.write(join(ws.root, "ssh/passwd"), `${username}:x:${uid}:${gid}::${homedir}:${shell}\n`);
  const group = ws.write(join(ws.root, "ssh/group"), `${username}:x:${gid}:\n`);
  return `env LD_PRELOAD=libnss_wrapper.so NSS_WRAPPER_PASSWD=${passwd} NSS_WRAPPER_GROUP=${group}`;
}

const isLocked = () =>
  process.getuid?.() === 0 && existsSync("/etc/shadow") && /^root:!/m.test(readFileSync("/etc/shadow", "utf8"));
