import { UsageError } from "../../core/errors.js";

/** The folded one-letter options; what follows `e` is the client's abilities. None makes links, devices or owners. */
const LETTERS = /^-[vqnRLkrdtpOJIcuzWxSC]*(?:e\d*\.\d*[a-zA-Z]*)?$/;
const LONG = /^--(?:log-format=(?:X|%i)|mkpath|partial|stats|(?:bwlimit|timeout|modify-window)=-?\d{1,9})$/;

/** Checks the words with which an rsync client starts its server, and gives the options. Only plain uploads pass. */
export function uploadOptions(args: readonly string[]): string[] {
  const refuse = (hint: string): UsageError =>
    new UsageError(`Unexpected rsync invocation: rsync ${args.join(" ")}`, { hint });
  if (args[0] !== "--server") throw refuse("this command is for rsync itself");
  if (args.includes("--sender")) throw refuse("files can be sent, but not read");
  const [dot, path] = args.slice(-2);
  if (args.length < 3 || dot !== "." || (path !== "." && path !== "./"))
    throw refuse("copy to BOARD@HOST: with no path");
  const options = args.slice(1, -2);
  const odd = options.find((word) => word === "-" || !(LETTERS.test(word) || LONG.test(word)));
  if (odd !== undefined) throw refuse(`${odd} is not allowed; use rsync -RL or -rL`);
  // With `q`, rsync would not tell us of a file that it skips.
  const withoutQuiet = (word: string): string => word.replace(/^-[^-e]*/, (letters) => letters.replaceAll("q", ""));
  return options.map(withoutQuiet).filter((word) => word !== "-");
}
