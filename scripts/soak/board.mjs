// A simulated board behind two Unix sockets: its console and its reset line. It knows what really happened.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { statSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { importSource } from "../build/bundle.mjs";

const { SimulatedUboot } = await importSource("test/rigs/uboot-simulator.ts");

export const [PASS, FAIL] = ["MB-DONE", "it-is-sick"];
const BOOT_LOG = `[    0.000000] Linux version 6.1.0\r\n${"[    0.100000] \x1b[32mprobing\x1b[0m\r\n".repeat(7)}`;
const LAST_WORDS = {
  failon: `${FAIL}\r\n${PASS}\r\n`,
  panic: "[    0.200000] Kernel panic - not syncing: no init\r\n",
};

/** Each starts at a reset, prints by `say`, and gives the function that takes its input. */
const TARGETS = {
  banner: ({ say, finish }) => void finish(say),
  uboot({ say, finish, dir, truth }) {
    const sizeOf = (name) => statSync(join(dir, "tftp", name), { throwIfNoEntry: false })?.size;
    const uboot = new SimulatedUboot({ files: { kernel: sizeOf("kernel"), generated: sizeOf("generated") } });
    uboot.say = (text) => {
      say(text.replaceAll("\n", "\r\n"));
      if (uboot.state === "booted") finish(say);
    };
    uboot.reset();
    truth.commands = uboot.commands;
    return (data) => void uboot.session.console.write(data);
  },
  shell({ say, dir, stops }) {
    const options = { cwd: join(dir, "target"), env: { PATH: process.env.PATH, PS1: "# " } };
    const shell = spawn("socat", ["STDIO", "EXEC:busybox sh -i,pty,setsid,ctty,stderr"], options);
    stops.push(() => shell.kill());
    say(BOOT_LOG);
    shell.stdout.on("data", (data) => say(data.toString("latin1")));
    shell.stdin.on("error", () => undefined);
    return (data) => shell.stdin.write(data);
  },
};

/** Gives the function that prints over a line with this fault. */
function faultyLine({ kind, at = Number.POSITIVE_INFINITY } = {}, random, deliver, hangUp) {
  let [count, queue] = [0, Promise.resolve()];
  const noise = (char) => (random.chance(0.02) ? random.pick(["", "\xff", "\0", `${char}\xfe`]) : char);
  return (text) => {
    const good = Math.max(0, at - count);
    const begins = count <= at && good < text.length;
    count += text.length;
    queue = queue.then(async () => {
      deliver(text.slice(0, good));
      if (begins && kind === "drop") hangUp();
      if (begins && kind === "pause") await new Promise((resolve) => setTimeout(resolve, 400));
      if (kind === "pause") deliver(text.slice(good));
      if (kind === "garble") deliver(text.slice(good).replace(/./gs, noise));
    });
  };
}

export async function startBoard({ target, console, faults }, { dir, random, moments, stops }) {
  const truth = { resets: 0, printed: "" };
  let [socket, hear, early] = [undefined, undefined, ""];
  const deliver = (text) => {
    truth.printed += text;
    if (socket) socket.write(text, "latin1");
    else early += text;
    moments.emit("output");
    if (text.includes(PASS)) moments.emit("verdict");
  };
  const say = faultyLine(faults.line, random, deliver, () => socket?.end());
  const finish = () => say(BOOT_LOG + (LAST_WORDS[faults.sick] ?? `${PASS}\r\n`));
  const listen = async (name, accept) => {
    const server = createServer((peer) => {
      stops.push(() => peer.destroy());
      accept(peer.on("error", () => undefined));
    });
    stops.push(() => server.close());
    await once(server.listen(join(dir, name)), "listening");
  };
  await listen("console", (peer) => {
    socket = peer.on("data", (data) => hear?.(data));
    socket.write(early, "latin1");
    moments.emit("connect");
  });
  await listen("reset", (peer) => {
    truth.resets++;
    moments.emit("reset");
    hear = TARGETS[target]({ say, finish, dir, truth, stops });
    peer.end();
  });
  if (console === "serial") {
    const adapter = spawn("socat", ["-t0.05", "PTY,link=tty,rawer", "UNIX-CONNECT:console"], {
      cwd: dir,
      stdio: "ignore",
    });
    stops.push(() => adapter.kill());
    await once(moments, "connect");
  }
  return truth;
}
