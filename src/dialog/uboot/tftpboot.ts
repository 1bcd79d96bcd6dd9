import type { Context } from "../../core/context.js";
import { TargetError, TimeoutError } from "../../core/errors.js";
import type { CommandLine } from "./command-line.js";
import { Deadline } from "./deadline.js";
import { checked, type Loaded, type Transfer } from "./transfer.js";

/** With `netretry` set, U-Boot starts a failed transfer again for ever. A board may need a start for each card. */
const MOST_RESTARTS = 4;
/** A card that cannot take a whole window times out on every one. One timeout may be chance. */
const CHOKING_TIMEOUTS = 2;

class Choked extends Error {}

/** Loads a file over the network. `slowDown` holds the commands that lower the window; those that are used go. */
export async function loadByTftp(
  context: Context,
  line: CommandLine,
  transfer: Transfer,
  slowDown: string[],
): Promise<Loaded> {
  const { signal, events } = context;
  const { command, module } = transfer;
  const deadline = new Deadline(line.session, `the transfer of ${module.name} to go on`, line.patience.stallMs, signal);
  let [unread, timeouts, restarts] = ["", 0, 0];
  const hear = (piece: string): void => {
    if (piece.includes("#")) deadline.restart();
    unread += piece;
    let end = 0;
    for (const match of unread.matchAll(/(?<![A-Z])T |starting again/g)) {
      if (match[0] === "T ") timeouts++;
      else restarts++;
      end = match.index + match[0].length;
    }
    unread = unread.slice(Math.max(end, unread.length - 16));
    if (timeouts >= CHOKING_TIMEOUTS && slowDown.length > 0) throw new Choked();
    if (restarts < MOST_RESTARTS) return;
    throw new TargetError(`U-Boot could not load ${module.name}: it keeps starting again`, {
      tail: line.session.tail(),
    });
  };
  try {
    return checked(await line.exchange(command, deadline, { hear }), module, /Bytes transferred = (\d+)/);
  } catch (error) {
    const blamesNetwork =
      (error instanceof TargetError || error instanceof TimeoutError) && !line.session.stream.ending;
    if (blamesNetwork) error.add({ hint: NO_SERVER });
    const lower = error instanceof Choked ? slowDown.shift() : undefined;
    if (lower === undefined) throw error;
    events.note("notice", `The board loses packets of ${module.name}; trying again with a smaller TFTP window`);
    await line.exchange(lower, line.deadline(lower, signal));
    return loadByTftp(context, line, transfer, slowDown);
  }
}

const NO_SERVER = "check the cable, the firewall, the TFTP server, and U-Boot's ipaddr and serverip";
