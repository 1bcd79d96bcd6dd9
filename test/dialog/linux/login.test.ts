import { expect, test, vi } from "vitest";
import { findRunning } from "../../../src/dialog/linux/find.js";
import { logIn } from "../../../src/dialog/linux/shell.js";
import { fakeConsole } from "../../rigs/fake-console.js";
import { SHELLS, shellConsole } from "../../rigs/shell-console.js";
import { workspace } from "../../rigs/workspace.js";

/** Asks like login(1), with init's chatter in `$AFTER_…`, and notes what it is given. */
const GETTY = `#!/bin/sh
while :; do
  printf "\\nboard login: $AFTER_LOGIN"; read -r name
  [ "$name" ] || continue
  stty -echo; printf "Password: $AFTER_PASSWORD"; read -r password; stty echo
  echo "$name:$password" >>attempts
  if [ "$name:$password" = "\${ACCOUNT:-root:s3cret}" ]; then
    printf '\\nLast login: Thu Jan  1 on ttyS0\\nPassword: change it soon\\n'; dash -i
  else printf '\\nLogin incorrect\\n'; fi
done
`;

async function getty(faults = {}) {
  const ws = workspace({ getty: GETTY });
  return { ws, ...(await shellConsole(ws, "exec ./getty", faults)) };
}

test.each([
  ["alone", {}],
  [
    "buried",
    { AFTER_LOGIN: "Starting sshd: OK\\ncosts 5$ ", AFTER_PASSWORD: "[    3.000000] eth0: up\\nntpd: done\\n" },
  ],
])("logs in with the questions %s, and types no command as the password", async (_, env) => {
  const line = await getty({ env: { ...env, ACCOUNT: "me:s3cret" } });
  const shell = await line.logIn({ user: "me", password: "s3cret" });
  expect(await shell.run("echo in", line.wait)).toBe("in\n");
  expect(line.ws.read("attempts")).toBe("me:s3cret\n");
  expect(line.typed() + line.screen()).not.toContain("s3cret");
});

test("a name that lost a character is typed again", async () => {
  let first = true;
  const toTarget = (text: string) => {
    const lost = first && text === "root\n";
    first &&= !lost;
    return lost ? "oot\n" : text;
  };
  const line = await getty({ toTarget });
  await line.logIn({ password: "s3cret" });
  expect(line.ws.read("attempts")).toBe("oot:s3cret\nroot:s3cret\n");
});

test.each([
  ["wrong", "check --login, and the password in NOVABOOT_PASSWORD"],
  [undefined, "give its password in NOVABOOT_PASSWORD"],
])("the password %s is refused", async (password, hint) => {
  const line = await getty();
  await expect(line.logIn({ password })).rejects.toMatchObject({
    message: "the target refused the login of root",
    hint,
  });
  expect(line.ws.read("attempts")).toBe(`root:${password ?? ""}\n`.repeat(2));
});

test("a name that is refused with no question for a password counts too", async () => {
  const locked = "while printf 'login: '; read -r name; do echo $name >>attempts; echo 'Login incorrect'; done";
  const ws = workspace();
  await expect((await shellConsole(ws, locked)).logIn()).rejects.toMatchObject({
    message: "the target refused the login of root",
    hint: expect.stringContaining("locked"),
  });
  expect(ws.read("attempts")).toBe("root\nroot\n");
});

test("a password that is asked with no name, as by sulogin, is not tried for ever", async () => {
  const program = "while printf '(or press Control-D to continue): '; read -r _; do echo 'Login incorrect'; done";
  await expect((await shellConsole(workspace(), program)).logIn()).rejects.toMatchObject({
    message: "the target keeps asking for a login",
    tail: expect.stringContaining("Login incorrect"),
  });
});

test("a shell that has logged out is logged in again, and the command runs once", async () => {
  const line = await getty();
  const shell = await line.logIn({ password: "s3cret" });
  await line.session.send("exit\n", line.wait);
  await line.session.expect(["login: "], { ...line.wait, awaited: "the login" });
  await shell.run("echo ran >>log", line.wait);
  expect(line.ws.read("log")).toBe("ran\n");
  expect(line.ws.read("attempts")).not.toMatch(/:[^:\n]*_nb[^:\n]*$/m);
});

test.each([
  ["Please press Enter", `printf 'Please press Enter to activate this console. '; read -r _; ${SHELLS.busybox}`],
  ["a login without a password", `printf 'login: '; read -r _; ${SHELLS.bash}`],
  ["an automatic login", `echo 'board login: root (automatic login)'; ${SHELLS.dash}`],
  ["a terminal without echo", `stty -echo; ${SHELLS.busybox}`],
  ["a narrow terminal", `stty cols 20; ${SHELLS.bash}`],
])("gets past %s", async (_, program) => {
  const line = await shellConsole(workspace(), program);
  expect(await (await line.logIn()).run("echo in", line.wait)).toBe("in\n");
});

test("finds a prompt that other output has buried", async () => {
  let buried = false;
  const fromTarget = (text: string) => {
    const first = !buried && text.includes("me# ");
    buried ||= first;
    return [first ? `${text}udhcpc: lease obtained\r\n` : text];
  };
  const line = await shellConsole(workspace(), SHELLS.dash, { fromTarget, env: { PS1: "me# " } });
  expect(await (await line.logIn()).run("echo in", line.wait)).toBe("in\n");
});

test("types nothing at a bootloader", async () => {
  const { session, say, typed } = fakeConsole();
  say("U-Boot 2023.01\r\n## Booting\r\nLoading: ####\r\n50% \r\nHit any key to stop autoboot:  2 ");
  await expect(logIn(session, { signal: new AbortController().signal, timeoutMs: 200 })).rejects.toThrow(
    "timeout after 0.2 s waiting for a login or shell prompt",
  );
  expect(typed()).toBe("");
});

test("tells a running shell from U-Boot and from silence", async () => {
  const line = await shellConsole(workspace(), SHELLS.busybox, { env: { PS1: "me# " } });
  await line.session.expect(["me# "], { ...line.wait, awaited: "the prompt" });
  expect(await findRunning(line.session, { ...line.wait, patienceMs: 200_000 })).toBe("linux");
  expect(await (await line.logIn({ awake: true })).run("echo in", line.wait)).toBe("in\n");

  const uboot = fakeConsole();
  const found = findRunning(uboot.session, { ...line.wait, patienceMs: 200_000 });
  uboot.say("<INTERRUPT>\r\nboard# ");
  expect([await found, uboot.typed()]).toEqual(["uboot", "\x03"]);
  expect(await findRunning(fakeConsole().session, { ...line.wait, patienceMs: 10 })).toBe("unknown");
});

test("a console that Ctrl-C might end is asked without it, and never by a bare Enter", async () => {
  const { session, say, typed } = fakeConsole();
  const search = { signal: new AbortController().signal, patienceMs: 200_000, gently: true, ubootPrompt: "board# " };
  const found = findRunning(session, search);
  for (const char of " \r\nboard# ") await new Promise((resolve) => setImmediate(() => resolve(say(char))));
  expect([await found, typed()]).toEqual(["uboot", "\x15 \n"]);
});

test("the shell from before a reset that takes its time is not taken for the new system's", async () => {
  const { session, say, typed } = fakeConsole();
  say("[ab12c:0]# \x1b[6n");
  const login = logIn(session, { signal: new AbortController().signal, timeoutMs: 200 });
  await expect(login).rejects.toThrow("waiting for a login or shell prompt");
  expect(typed()).toBe("");
});

test("a shell that is given back has shown its own prompt, so that none follows a reset", async () => {
  const line = await shellConsole(workspace(), SHELLS.dash, { env: { PS1: "me# " } });
  const shell = await line.logIn();
  await shell.run("true", line.wait);
  // It gives up on the prompt after a second, which a busy machine may take.
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  await shell.release().finally(vi.useRealTimers);
  expect(line.screen()).toMatch(/me# $/);
});
