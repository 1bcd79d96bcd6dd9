import { LabLogins } from "../board/logins.js";
import { encode } from "../core/text.js";
import type { Settings } from "../options/settings.js";
import { makeRequest } from "../request/make.js";
import type { Request } from "../request/request.js";
import { watches } from "../request/task.js";
import { readStdin, stdinIsTerminal } from "./keyboard.js";
import { runProgram } from "./program.js";

void runProgram("novaboot", async (program) => {
  const { context, args: argv } = program;
  const logins = new LabLogins(context);
  const cwd = process.cwd();
  let known: Settings = {};
  let askedServer = false;
  let undisplayed: Settings | undefined;
  const make = (): Promise<Request> =>
    makeRequest(context, {
      argv,
      cwd,
      stdin: { isTerminal: stdinIsTerminal(), read: (limit) => readStdin(limit, context.signal) },
      askServer(...args) {
        askedServer = true;
        return logins.askServer(...args);
      },
      onCommandLine(own) {
        undisplayed = own;
      },
      onSettings(early) {
        undisplayed = undefined;
        known = early;
        program.display({ ...early, execMode: early.exec !== undefined });
      },
    });
  const request = await make().catch(async (error: unknown) => {
    if (undisplayed) program.display(undisplayed);
    if (watches(known)) return (await import("../board/watch/first-request.js")).awaitRepair(context, cwd, error, make);
    // The server is asked last: the request was sound, and the run has failed.
    if (askedServer) await program.report(known);
    throw error;
  });
  const { settings, text } = request;
  program.passStatus = settings.passStatus ?? false;
  program.display({
    ...settings,
    attach: settings.attach && !settings.exiton && !settings.exitonRe && stdinIsTerminal(),
    execMode: text === undefined && settings.exec !== undefined && request.task === "boot",
  });
  if (text !== undefined) return context.events.print("stdout", encode(text));
  const { perform } = await import("./perform.js");
  return perform(program, request, logins);
});
