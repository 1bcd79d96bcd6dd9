// The dialogue with boards that misbehave. The clock is fake, so no stall of the machine matters.
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { loadAndBoot } from "../../src/board/uboot/load.js";
import { QEMU_SERVER } from "../../src/bootloader/uboot/network.js";
import { deferred } from "../../src/core/wait.js";
import { reachPrompt } from "../../src/dialog/uboot/prompt.js";
import { newContext } from "../../src/system/context.js";
import { moduleOf, planOf } from "../rigs/uboot-entry.js";
import { type Quirks, SimulatedUboot } from "../rigs/uboot-simulator.js";

beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "setInterval", "performance"] }));
afterEach(() => void vi.useRealTimers());

/** Lets time pass, but only while the board has nothing more to say, until the work is over. */
async function finished<T>(work: Promise<T>) {
  let over = false;
  const end = () => (over = true);
  work.then(end, end);
  for (;;) {
    for (let position = -1; position !== heard(); ) {
      position = heard();
      for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
    }
    if (over) return work;
    vi.advanceTimersToNextTimer();
  }
}

let heard = () => 0;

const KERNEL = moduleOf("kernel", {}, "a=1");
const IMAGE = moduleOf("Image", { type: "Image", arch: "arm64", size: 1000 });
const CPIO = moduleOf("rootfs.cpio", { type: "cpio", size: 500 });
const FILES = { kernel: 10, Image: 1000, "rootfs.cpio": 500, "board.dtb": 30 };
const PLAIN_BOOT = ["tftpboot ${kernel_addr_r} kernel", "setenv bootargs a=1", "bootm ${kernel_addr_r} -"];
const OUR_SERVER = { address: "10.23.23.1", clientAddress: "10.23.23.10", netmask: "255.255.255.0", port: 69 };

function setUp(quirks: Quirks = {}) {
  const context = newContext();
  const board = new SimulatedUboot({ files: FILES, ...quirks }, context.events);
  heard = () => board.session.stream.position;
  const boot = ({ modules = [KERNEL], settings = {}, parts = {}, wasReset = true, ...options } = {}) => {
    if (wasReset) board.reset();
    const plan = planOf(modules, settings, parts);
    const prompt = reachPrompt(context, board.session, settings, { wasReset });
    return finished(prompt.then((shell) => loadAndBoot(context, shell, plan, options)));
  };
  return { context, board, boot };
}

describe("reaching the prompt", () => {
  test.each<[string, Quirks, object?]>([
    ["an ordinary board", {}],
    ["a board whose every byte comes alone", { fragments: true }],
    ["a board with no echo", { echo: false }],
    ["a board with no echo whose every byte comes alone", { echo: false, fragments: true }],
    ["a board that answers with nothing but its prompt", { mute: true }],
    ["a console that echoes only whole lines", { echo: "lines" }],
    ["a mute board with no echo", { mute: true, echo: false }],
    ["the prompt U-Boot>", { prompt: "U-Boot> " }],
    ["a coloured prompt", { prompt: "\x1b[1mu-boot=> \x1b[0m" }],
    ["a vendor's prompt", { prompt: "Tegra124 (Jetson TK1) # " }],
    ["a prompt that the user names", { prompt: "%% " }, { uboot: "%% " }],
    ["a prompt named without its blank", { prompt: "Zynq> ", fragments: true }, { uboot: "Zynq>" }],
    ["a prompt named by its end", { prompt: "am335x # " }, { uboot: "# " }],
    ["a passphrase", { stopKey: "se\x1bsame" }, { ubootStopKey: "se\\esame" }],
    ["a passphrase on a board that takes any key", { fragments: true }, { ubootStopKey: "stop" }],
    ["another banner", { banner: "Autoboot in 3 seconds" }, { ubootAutoboot: "Autoboot in \\d+" }],
    ["no banner, and a key taken only from 0.3 to 0.8 s", { window: [300, 800] }, { ubootStopRepeat: true }],
    ["the same with a vendor's prompt", { window: [300, 800], prompt: "Zynq> " }, { ubootStopRepeat: true }],
  ])("%s", async (_, quirks, settings = {}) => {
    const { board, boot } = setUp(quirks);
    await boot({ settings });
    expect(board.commands).toEqual(PLAIN_BOOT);
  });

  test("the dialogue takes no time beyond the board's", async () => {
    const start = performance.now();
    await setUp({ fragments: true }).boot();
    expect(performance.now()).toBe(start);
  });

  test("a countdown is stopped though its banner was missed", async () => {
    const { context, board } = setUp();
    board.state = "countdown";
    setTimeout(() => board.say("\b\b\b 1 "), 500);
    await finished(reachPrompt(context, board.session, {}, { wasReset: true }));
    expect([board.state, board.keys]).toEqual(["prompt", "\n"]);
  });

  test("so is that of a board that was not reset, though it is never silent for a second", async () => {
    const { context, board } = setUp();
    board.state = "countdown";
    setInterval(() => board.state === "countdown" && board.say("\b\b\b 9 "), 990);
    await finished(reachPrompt(context, board.session, {}, { wasReset: false }));
    expect([board.state, board.keys]).toEqual(["prompt", "\x03"]);
  });

  test("a countdown that repeats its banner gets one key", async () => {
    const banner = "Hit any key to stop autoboot: 2\rHit any key to stop autoboot: 1";
    const { board, boot } = setUp({ banner, fragments: true });
    await boot();
    expect(board.keys).toBe(`\n${PLAIN_BOOT.join("\n")}\n`);
  });

  test.each([{}, { ubootStopRepeat: true }])("an idle board is found and repeats no command: %o", async (settings) => {
    const { board, boot } = setUp();
    board.commands.push("mmc erase");
    await boot({ wasReset: false, settings: { reset: false, ...settings } });
    expect(board.commands).toEqual(["mmc erase", ...PLAIN_BOOT]);
  });

  test("an idle board is found though it answers Ctrl-C with nothing but its prompt", async () => {
    const { board, boot } = setUp({ mute: true, echo: false });
    await boot({ wasReset: false, settings: { reset: false } });
    expect(board.commands).toEqual(PLAIN_BOOT);
  });

  test("a shell of Linux is not taken for U-Boot", async () => {
    const { board, boot } = setUp();
    board.state = "booted";
    board.say("rig# ");
    await expect(boot({ wasReset: false })).rejects.toMatchObject({ kind: "timeout" });
  });

  test("a missed autoboot is a timeout with a hint", async () => {
    await expect(setUp({ window: [300, 800] }).boot()).rejects.toMatchObject({
      message: "timeout after 20 s waiting for U-Boot's prompt",
      hint: expect.stringContaining("--uboot-stop-repeat"),
    });
  });

  test("autoboot is stopped each time that a slow reset starts the board", async () => {
    const { context, board } = setUp();
    const resetting = deferred();
    board.reset();
    setTimeout(() => board.reset(), 3000);
    setTimeout(resetting.resolve, 9000);
    const start = performance.now();
    await finished(reachPrompt(context, board.session, {}, { wasReset: true, resetting: resetting.promise }));
    expect([board.state, performance.now() - start]).toEqual(["prompt", 9000]);
  });

  test("the timeout counts from the end of a slow reset", async () => {
    const { context, board } = setUp();
    const resetting = deferred();
    board.state = "deaf";
    setTimeout(resetting.resolve, 60_000);
    setTimeout(() => board.reset(), 75_000);
    await finished(reachPrompt(context, board.session, {}, { wasReset: true, resetting: resetting.promise }));
    expect(board.state).toBe("prompt");
  });
});

describe("commands", () => {
  test("files of unknown type get exactly the classic commands", async () => {
    const { board, boot } = setUp({ mute: true });
    const modules = [moduleOf("kernel", {}, "root=/dev/ram ${extra}"), moduleOf("ramdisk"), moduleOf("board.dtb")];
    await boot({ modules, settings: { ubootInit: ["dhcp", "", "echo $NB_PREFIX/x"] }, parts: { prefix: "P/" } });
    expect(board.commands).toEqual([
      "dhcp",
      "echo P/x",
      "tftpboot ${kernel_addr_r} P/kernel",
      "tftpboot ${fdt_addr_r} P/board.dtb",
      "tftpboot ${ramdisk_addr_r} P/ramdisk",
      "setenv bootargs root=/dev/ram ${extra}",
      "bootm ${kernel_addr_r} ${ramdisk_addr_r} ${fdt_addr_r}",
    ]);
  });

  test("NO_BOOT leaves the board at its prompt", async () => {
    const { board, boot } = setUp();
    const parts = { variables: [{ name: "NO_BOOT", value: "1" }], uboot: [{ command: "echo a" }] };
    expect(await boot({ parts })).toBe(false);
    expect(board.commands).toEqual(["echo a"]);
  });

  test("the arrow of crc32 is no prompt, but one in mid-line is", async () => {
    const { board, boot } = setUp({
      answer(command, board) {
        if (command === "printenv") return "cut=short";
        if (command !== "crc32") return undefined;
        board.say("crc32 for 0 ... 3 ==> ");
        setTimeout(() => board.say("1234abcd\n=> "), 5000);
        setTimeout(() => (board.state = "prompt"), 5000);
        return null;
      },
    });
    await boot({ settings: { ubootInit: ["crc32", "printenv"] } });
    expect(board.commands).toEqual(["crc32", "printenv", ...PLAIN_BOOT]);
  });

  test("a line that outlasts its timeout is interrupted, and the error names its place", async () => {
    const { board, boot } = setUp({ answer: () => null });
    const place = { file: "os", line: 3 };
    await expect(boot({ parts: { uboot: [{ command: "sleep 9", timeoutMs: 2000, place }] } })).rejects.toMatchObject({
      message: 'timeout after 2 s waiting for U-Boot\'s prompt after "sleep 9"',
      place,
    });
    expect(board.state).toBe("prompt");
  });

  test.each<[string, Quirks["drops"]]>([
    ["one in the first command", (_, position) => position === 11],
    ["the first of a line", (line, position) => line === "" && position === 0],
    ["all that a FIFO of 16 cannot hold", (_, position) => position >= 16],
    ["one of the kernel's arguments", (line, position) => line.startsWith("setenv") && position === 17],
  ])("dropped characters fail the run: %s", async (_, drops) => {
    const { board, boot } = setUp({ drops });
    await expect(boot()).rejects.toMatchObject({ kind: "target", hint: expect.stringContaining("--send-delay") });
    expect(board.state).not.toBe("booted");
  });

  test.each<[string, Quirks["drops"]]>([
    ["its middle", (line, position) => line === "mmc erase 1" && position === 11],
    ["its end", (line) => line === "mmc erase 100 8"],
  ])("a command that has lost %s is cleared, and never runs", async (_, drops) => {
    const { board, boot } = setUp({ drops: (line, position) => !board.keys.endsWith("\x03") && drops(line, position) });
    await expect(boot({ settings: { ubootInit: ["mmc erase 100 80"] } })).rejects.toThrow("dropped characters");
    expect([board.commands, board.keys]).toEqual([[], "\nmmc erase 100 80\x03"]);
  });

  test("watchers see every answer and no echo, and the kernel's output stays unread", async () => {
    const { context, board, boot } = setUp();
    const [early, late] = [[], []];
    board.session.watch(["a=1", "bootm", "Bytes transferred"], ({ text }) => early.push(text));
    await boot({ onBoot: () => board.session.watch(["done", "Starting", "hello"], ({ text }) => late.push(text)) });
    expect([early, late]).toEqual([["Bytes transferred"], ["Starting", "hello"]]);
    expect(String(await board.session.poll(0, context.signal))).toMatch(/^\s*Starting kernel.*hello/s);
  });
});

describe("loading", () => {
  const answering = (start: string, text: string): Quirks => ({
    answer: (command) => (command.startsWith(start) ? text : undefined),
  });

  test.each<[Quirks, string]>([
    [{ files: {} }, "could not load Image: TFTP error: 'File not found' (1)"],
    [{ files: { Image: 999 } }, "loaded 999 bytes of Image, but the file here has 1000"],
    [answering("tftp", "*** ERROR: `serverip' not set\n"), "`serverip' not set"],
    [answering("tftp", "Unknown command 'tftpboot' - try 'help'\n"), "Unknown command 'tftpboot'"],
    [answering("tftp", "Loading: *\b\nARP Retry count exceeded; starting again\n"), "ARP Retry count exceeded"],
    [answering("tftp", "Loading: ###\n"), "did not report a complete transfer"],
    [answering("setenv", "Unknown command 'setenv' - try 'help'\n"), "Unknown command 'setenv'"],
    [answering("booti", "Bad Linux ARM64 Image magic!\n"), "Bad Linux ARM64 Image magic!"],
    [{ variables: { fdtcontroladdr: "1000" } }, "U-Boot has no variable kernel_addr_r"],
    [{ variables: { kernel_addr_r: "1000" } }, "the kernel needs a device tree"],
  ])("a failure is quoted and nothing boots: %#", async (quirks, message) => {
    const { board, boot } = setUp({ variables: { kernel_addr_r: "1000", fdtcontroladdr: "9000000" }, ...quirks });
    await expect(boot({ modules: [IMAGE] })).rejects.toMatchObject({
      kind: "target",
      message: expect.stringContaining(message),
    });
    expect(board.state).toBe("prompt");
  });

  /** A transfer that prints `text` every 5 s, until Ctrl-C. */
  const endless = (text: string): Quirks => ({
    answer(command, board) {
      if (!command.startsWith("tftp")) return undefined;
      setInterval(() => board.state === "busy" && board.say(text), 5000);
      return null;
    },
  });

  test.each([
    ["T ", "timeout"],
    ["##T T T \nRetry count exceeded; starting again\n", "target"],
  ])("endless retries get Ctrl-C: %j", async (text, kind) => {
    const { board, boot } = setUp(endless(text));
    await expect(boot()).rejects.toMatchObject({ kind });
    expect([board.state, board.commands]).toEqual(["prompt", PLAIN_BOOT.slice(0, 1)]);
  });

  test("a transfer may take any time while it makes progress", async () => {
    const { board, boot } = setUp(endless("#T "));
    setTimeout(() => {
      board.state = "prompt";
      board.say("\ndone\nBytes transferred = 10 (a hex)\n=> ");
    }, 600_001);
    await boot();
    expect(board.state).toBe("booted");
  });

  test("a refusal after a long silence still reaches the caller", async () => {
    const { board, boot } = setUp({ answer: (command) => (command.startsWith("bootm") ? null : undefined) });
    const refusals = [];
    await boot({ onRefusal: ({ message }) => refusals.push(message) });
    board.say("Verifying Checksum ... Bad Data CRC\n=> ");
    expect(refusals).toEqual([expect.stringContaining("Bad Data CRC")]);
  });

  test.each([
    ["before loading, if the sizes are known", { type: "zImage", size: 48_549_069 }, 0],
    ["by U-Boot's account otherwise", {}, 2],
  ] as const)("an overlap is named %s", async (_, image, loads) => {
    const variables = { kernel_addr_r: "0x42200000", ramdisk_addr_r: "0x45000000" };
    const { board, boot } = setUp({ variables, files: { big: 48_549_069, rd: 500 } });
    await expect(boot({ modules: [moduleOf("big", image), moduleOf("rd")] })).rejects.toMatchObject({
      kind: "target",
      message: "big (46.3 MiB at 0x42200000, up to 0x4504cccd) overlaps rd (at 0x45000000) in the board's memory",
    });
    expect(board.commands.filter((command) => !command.startsWith("echo"))).toHaveLength(loads);
  });

  test("a missing address variable is replaced", async () => {
    const { board, boot } = setUp({ variables: { loadaddr: "80000000" } });
    await boot({
      modules: [
        { ...IMAGE, image: { ...IMAGE.image, memorySize: 0x300000 } },
        CPIO,
        moduleOf("board.dtb", { size: 30 }),
      ],
    });
    expect(board.commands.at(-1)).toBe("booti ${loadaddr} 0x80a00000:${filesize} 0x80600000");
  });

  test("with files of unknown type, it is named once the boot has failed", async () => {
    const { boot } = setUp({ variables: {}, ...answering("bootm", "Wrong Image Format for bootm command\n") });
    await expect(boot()).rejects.toThrow("U-Boot has no variable kernel_addr_r");
  });
});

describe("with a server of ours", () => {
  const settingsOf = ({ commands }: SimulatedUboot) => commands.filter((line) => /^(setenv (?!boot)|dhcp)/.test(line));

  test.each([
    [OUR_SERVER, [], ["ipaddr 10.23.23.10", "netmask 255.255.255.0", "serverip 10.23.23.1", "tftpwindowsize 16"]],
    [OUR_SERVER, ["setenv ipaddr 1.2.3.4", "setenv tftpwindowsize 2"], ["serverip 10.23.23.1"]],
    [OUR_SERVER, ["dhcp"], ["tftpwindowsize 16"]],
    [{ address: "10.0.0.1", port: 6969 }, ["dhcp"], ["serverip 10.0.0.1", "tftpdstp 6969", "tftpwindowsize 16"]],
    [QEMU_SERVER, [], ["ipaddr 10.0.2.15", "serverip 10.0.2.2"]],
  ])("we set what the user does not: %#", async (server, ubootInit, ours) => {
    const { board, boot } = setUp();
    await boot({ server, settings: { ubootInit } });
    expect(settingsOf(board)).toEqual([...ours.map((words) => `setenv ${words}`), ...ubootInit]);
  });

  test("the window is lowered until the card copes", async () => {
    const { board, boot } = setUp({
      answer(command, board) {
        if (!command.startsWith("tftp") || board.variables.tftpwindowsize === "1") return undefined;
        board.say("Using eth0 device\nTFTP from server\nLoading: #T #T ");
        return null;
      },
    });
    await boot({ server: OUR_SERVER });
    expect(settingsOf(board).slice(3)).toEqual([16, 4, 1].map((size) => `setenv tftpwindowsize ${size}`));
    expect(board.state).toBe("booted");
  });
});
