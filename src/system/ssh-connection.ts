import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../core/context.js";
import { LabError } from "../core/errors.js";
import { Events } from "../core/events.js";
import { byLines, LastWords } from "../core/output.js";
import { commandLine } from "../core/shell.js";
import { asBuffer, lastLines } from "../core/text.js";
import { neverAborted } from "../core/wait.js";
import { leaveGuard } from "./guard.js";
import { endProcesses, readProc } from "./processes.js";
import { parseDestination, rsyncHost, type SshDestination } from "./ssh-destination.js";
import { temporaryDirectory } from "./temporary.js";

/** For running ssh itself. */
export const SSH = { announce: false, package: "openssh-client" } as const;
/** The status with which ssh reports its own failures. */
export const SSH_FAILED = 255;

const set = (...options: string[]): string[] => options.flatMap((option) => ["-o", option]);
/** `-f` leaves our process group once the prompts are over, so that clean-up after Ctrl-C still has the connection. */
const MASTER = ["-f", "-N", "-M", ...set("ControlPersist=no", "RemoteCommand=none", "ServerAliveInterval=15")];
/** Without its master, ssh would log in anew, and a lab server would take it for another client. */
const CHANNEL = set("ControlMaster=no", "ProxyCommand=false", "ClearAllForwardings=yes", "RemoteCommand=none");

/** One login with the system's ssh, shared by any number of commands. It ends with the scope of its context. */
export class SshConnection {
  readonly destination: SshDestination;
  readonly #context: Context;
  #socket = "";
  #opening: Promise<void> | undefined;

  constructor(context: Context, destination: string) {
    this.destination = parseDestination(destination);
    // The login may come late, and must still outlive all that uses it.
    this.#context = { ...context, scope: context.scope.child() };
  }

  /** Logs in, unless the connection is up. */
  open(signal: AbortSignal = this.#context.signal): Promise<void> {
    if (this.#socket && existsSync(this.#socket)) return Promise.resolve();
    this.#opening ??= this.#logIn({ ...this.#context, signal }).finally(() => {
      this.#opening = undefined;
    });
    return this.#opening;
  }

  /** The words for rsync's `--rsh`. They hold until the next login. */
  get rsh(): string[] {
    return ["ssh", "-S", this.#socket, ...CHANNEL, "-T"];
  }

  /** What stands in front of a remote path for rsync. */
  get rsyncHost(): string {
    return rsyncHost(this.destination);
  }

  /** The local command that runs `line` on the other side. */
  command(line: string, { terminal = false } = {}): string[] {
    const forTerminal = terminal ? ["-tt", "-e", "none", ...set("LogLevel=ERROR")] : [];
    return [...this.rsh, ...forTerminal, ...this.#address, line];
  }

  /** The error for a command that ssh could not start or finish. */
  lost(stderr: string): LabError {
    const hint = "check the network and the server, which also drops a machine that has slept; then run again";
    return new LabError(`lost the ssh connection to ${this.destination.text}`, { hint, tail: lastLines(stderr) });
  }

  get #address(): string[] {
    const { user, host, port } = this.destination;
    return [...(port ? ["-p", String(port)] : []), user === undefined ? host : `${user}@${host}`];
  }

  async #logIn(context: Context): Promise<void> {
    // A socket's path is short, and ssh expands `%`, `$` and `~` in it.
    const base = /^\/[\w./-]{1,50}$/.test(context.env.TMPDIR ?? "") ? undefined : "/tmp";
    const socket = join(await temporaryDirectory(context, base), "ssh");
    const ssh = (words: string[]): string[] => ["ssh", "-S", socket, ...words, ...this.#address];
    context.events.emit({ type: "command", line: commandLine(["ssh", ...this.#address]) });
    try {
      await runLogin(context, ssh(MASTER), this.destination.text);
    } finally {
      const [calm, options] = [{ ...context, signal: neverAborted() }, { ...SSH, stderr: "capture" } as const];
      const answer = existsSync(socket) ? await context.host.run(calm, ssh(["-O", "check"]), options) : undefined;
      const pid = Number(/pid=(\d+)/.exec(answer?.stderr ?? "")?.[1]);
      if (pid) await endLater(context, pid, socket);
    }
    this.#socket = socket;
  }
}

/** Shows what ssh says as it goes, since that may be a request to touch a key or to open a page. */
async function runLogin(context: Context, command: string[], name: string): Promise<void> {
  const words = new LastWords((line) => context.events.print("stderr", `${line}\n`));
  // This line follows the one with the server's reason.
  const read = byLines((line) => line.startsWith("Disconnected from ") || words.add(line));
  const events = new Events();
  events.on((event) => event.type === "output" && read(asBuffer(event.data)));
  try {
    const { status, stderr } = await context.host.run({ ...context, events }, command, { ...SSH, stderr: "both" });
    if (status === 0) return;
    throw new LabError(`cannot log in to ${name}: ${words.take() || `status ${status}`}`, { hint: loginHint(stderr) });
  } finally {
    words.flush();
  }
}

function loginHint(stderr: string): string | undefined {
  // The numbers are the protocol's reasons. With 12, too many connections, the server says what to do.
  if (/Received disconnect .*:12: /.test(stderr)) return undefined;
  if (/Received disconnect .*:(?:11: \s*$|2: Too many)/m.test(stderr)) {
    return "ssh may have offered too many keys: name yours with IdentityFile and IdentitiesOnly in your ssh config";
  }
  if (/Host key verification failed/.test(stderr)) return "run that ssh command once by hand, and check the host's key";
  if (/^Connection closed by/m.test(stderr) && !/kex_exchange_identification/.test(stderr)) {
    return "a server ends a login that takes too long: try again, with your key in ssh-agent; ssh -v tells more";
  }
  const port = "the port (ssh://NAME@HOST:PORT; novaboot-lab's is 2222 by default)";
  if (/Permission denied/.test(stderr)) return `check the login name and ${port}, and that the server has your key`;
  return `check the host and ${port}, and that the server runs; ssh -v tells more`;
}

/** Ends the master with the scope. If we are killed first, a guard does it. */
async function endLater({ scope }: Context, pid: number, socket: string): Promise<void> {
  // The master may have gone long before, and its number to another process.
  const guard = await leaveGuard('grep -qsF -- "$2" "/proc/$1/cmdline" && kill "$1"', [String(pid), socket]);
  scope.defer(async () => {
    await endProcesses(() => (readProc(pid, "cmdline").includes(socket) ? [pid] : []));
    await guard.dismiss();
  });
}
