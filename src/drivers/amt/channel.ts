import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { Scope } from "../../core/scope.js";
import { neverAborted, withDeadline } from "../../core/wait.js";
import { message, SESSION, type Service, startSession } from "../../protocols/amt/redirection.js";
import { socketConsole } from "../consoles/socket.js";
import { dial } from "../net/dial.js";
import { dialTls } from "../net/tls.js";
import type { AmtEndpoint } from "./endpoint.js";
import { Link, type LinkListener } from "./link.js";
import { logIn } from "./login.js";

/** What Serial-over-LAN and IDE redirection each bring to a channel. */
export interface Protocol extends Pick<LinkListener, "takes"> {
  readonly service: Service;
  /** For messages. */
  readonly title: string;
  readonly types: Readonly<Record<"close" | "closed" | "ping" | "pong" | "heartbeat", number>>;
  /** Opens the session, after the login. */
  open(link: Link, signal: AbortSignal): Promise<void>;
  lost(error: Error): void;
}

const BUSY = 2;
const RETRY_MS = 1000;
/** AMT drops a session from which it hears nothing. */
const HEARTBEAT_MS = 2000;
const FAREWELL_MS = 1000;

/** A redirection session that can be closed and opened again. It goes with the scope. */
export class Channel {
  #open: { readonly link: Link; readonly scope: Scope } | undefined;
  /** Made early, so that a session that opens late still outlives what joins the scope meanwhile. */
  readonly #scope: Scope;

  constructor(
    private readonly context: Context,
    private readonly endpoint: AmtEndpoint,
    private readonly protocol: Protocol,
  ) {
    this.#scope = context.scope.child();
  }

  get link(): Link | undefined {
    return this.#open?.link;
  }

  /** Does nothing if it is open. Another's session makes the target busy. */
  async open(signal: AbortSignal): Promise<void> {
    if (this.#open) return;
    await this.endpoint.queue.turn({ ...this.context, signal }, this.endpoint.address.name, async () => {
      const scope = this.#scope.child();
      try {
        const link = await this.#connect({ ...this.context, scope, signal });
        this.#open = link && { link, scope };
      } finally {
        if (!this.#open) await scope.close();
      }
      return this.#open ? undefined : { holder: `another ${this.protocol.title} session`, retryMs: RETRY_MS };
    });
  }

  async close(): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    await open?.scope.close();
  }

  /** Undefined if AMT is busy. */
  async #connect(context: Context): Promise<Link | undefined> {
    const { endpoint, protocol } = this;
    const { service, title, types } = protocol;
    const { scope, signal } = context;
    const connect: typeof dial = endpoint.tls ? (...where) => dialTls(...where, endpoint.tls) : dial;
    const link = new Link(await socketConsole(context, endpoint, connect), context.events, endpoint.hint);
    const [, status] = await link.ask(startSession(service), SESSION.started, `the start of ${title}`, signal);
    if (status === BUSY) return undefined;
    if (status !== 0) {
      throw new LabError(`${link.name} refused ${title} (status ${status})`, { hint: "enable it in AMT's set-up" });
    }
    scope.defer(() => void link.send(Buffer.of(SESSION.end, 0, 0, 0)));
    await logIn(link, endpoint, signal);

    const closed = (): Error =>
      new LabError(`${link.name} closed the ${title} session`, {
        hint: "has the machine lost its mains power or its network link?",
      });
    const takes = (bytes: Buffer): boolean => {
      if (bytes[0] === types.ping) void link.send(message(types.pong));
      if (bytes[0] === types.closed) link.fail(closed());
      return bytes[0] === types.heartbeat || protocol.takes(bytes, link);
    };
    link.listen({ takes, lost: (error) => protocol.lost(error ?? closed()) });
    scope.defer(() => link.listen(undefined));
    await protocol.open(link, signal);
    const heart = setInterval(() => void link.send(message(types.heartbeat)), HEARTBEAT_MS);
    scope.defer(async () => {
      clearInterval(heart);
      link.listen(undefined);
      link.source.resume();
      const farewell = (signal: AbortSignal): Promise<unknown> =>
        link.ask(message(types.close), types.closed, `the end of ${title}`, signal);
      await withDeadline(neverAborted(), FAREWELL_MS, () => new Error("no answer"), farewell).catch(() => undefined);
    });
    return link;
  }
}
