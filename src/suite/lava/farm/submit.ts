import type { Context } from "../../../core/context.js";
import { LabError, reasonOf, UsageError } from "../../../core/errors.js";
import { nearest } from "../../../core/suggest.js";
import { plainLine } from "../../../core/terminal-codes.js";
import { neverAborted } from "../../../core/wait.js";
import { field, Outage, parseJson } from "../../../drivers/net/answer.js";
import type { Settings } from "../../../options/settings.js";
import type { Api } from "./api.js";

/** The user is waiting for us to end. */
const CANCEL_PAUSES_MS = [250, 1000, 2000];
const MOST_NAMED = 12;

/** Proves the token, and finds a misspelt type or tag. LAVA itself answers an unknown tag with a bare 500. */
export async function checkFarm(
  api: Api,
  { deviceType = "", deviceTag = [] }: Settings,
  signal: AbortSignal,
): Promise<void> {
  const require = async (what: string, path: string, wanted: readonly string[]): Promise<void> => {
    if (wanted.length === 0) return;
    const known = (await api.list(path, signal)).map((item) => plainLine(String(field(item, "name"))));
    const missing = wanted.find((name) => !known.includes(name));
    if (missing === undefined) return;
    const guess = nearest(missing, known);
    const some = known.slice(0, MOST_NAMED).join(", ") + (known.length > MOST_NAMED ? " and more" : "");
    throw new UsageError(`${api.name} has no ${what} "${missing}"`, {
      hint: guess ? `did you mean ${guess}?` : `it has ${some || "none"}`,
    });
  };
  await require("device type", "devicetypes/", [deviceType]);
  await require("device tag", "tags/", deviceTag);
}

/** A job that is sent once at most, and cancelled when the context's scope closes before it has finished. */
export class Submission {
  /** Set it once the farm says so. */
  finished = false;
  #number: number | undefined;
  #sent = false;
  /** The farm may still be working on a request whose answer never came. */
  #inDoubt: Outage | undefined;

  constructor(
    private readonly context: Context,
    private readonly api: Api,
    /** Part of the job's name, and of no other's. */
    private readonly id: string,
  ) {
    context.scope.defer(() => this.#cancel());
  }

  /** Gives the job's number. */
  submit(definition: string): Promise<number> {
    const { signal } = this.context;
    return this.api.retrying(signal, async () => {
      this.#number = this.#sent ? await this.#find(signal) : undefined;
      if (this.#number === undefined && this.#inDoubt) throw this.#inDoubt;
      signal.throwIfAborted();
      this.#number ??= await this.#post(definition);
      return this.#number;
    });
  }

  async #post(definition: string): Promise<number> {
    this.#sent = true;
    // An interrupt waits for the answer, which names the job to cancel.
    const answer = await this.api.ask("jobs/", neverAborted(), { definition }).catch((error: unknown) => {
      if (error instanceof Outage && !error.refused) {
        this.#inDoubt = new Outage(error.message, false, `the job ${this.id} was not sent again, lest it run twice`);
      }
      throw error;
    });
    const reply = parseJson(answer.body);
    const [number, message] = [field(reply, "job_ids", 0), field(reply, "message")];
    if (answer.status === 201 && typeof number === "number") return number;
    if (typeof message !== "string") throw this.api.unexpected(answer);
    throw new LabError(`${this.api.name} refused the job: ${plainLine(message)}`, { hint: "--dry-run prints the job" });
  }

  async #find(signal: AbortSignal): Promise<number | undefined> {
    const job = field(await this.api.read(`jobs/?description__contains=${this.id}`, signal), "results", 0);
    const number = field(job, "id");
    return typeof number === "number" && String(field(job, "description")).includes(this.id) ? number : undefined;
  }

  async #cancel(): Promise<void> {
    if (!this.#sent || this.finished) return;
    const [{ events }, signal] = [this.context, neverAborted()];
    const cancel = async (): Promise<void> => {
      this.#number ??= await this.#find(signal);
      if (this.#number === undefined) return;
      await this.api.read(`jobs/${this.#number}/cancel/`, signal);
      events.note("notice", `Cancelled LAVA job ${this.#number}`);
    };
    await this.api.retrying(signal, cancel, CANCEL_PAUSES_MS).catch((error: unknown) => {
      events.note("warning", `LAVA job ${this.#number ?? this.id} may still be running: ${reasonOf(error)}`);
    });
  }
}
