import type { Context } from "../../core/context.js";
import type { Scope } from "../../core/scope.js";
import { abortable, after, deferred } from "../../core/wait.js";
import { stampOf } from "../../image/stamp.js";
import { statOf } from "../../system/files.js";
import { describeProcess } from "../../system/lock-holder.js";
import { askGit } from "./git.js";
import { observeFiles, observeSources } from "./observe.js";
import { isWithin, OwnWork } from "./own-work.js";
import { writersOf } from "./writers.js";

/** How long a file must rest. Another user's rests longer, since we cannot see whether it is still open. */
const REST_MS = { own: 50, foreign: 1000 };
/** How often a file that is open for writing is looked at. */
const RECHECK_MS = 200;
const TICK_MS = 15;
/** How often the script's files are looked at unasked. No event tells of a file that comes together with its directory. */
const SWEEP_MS = 1000;
const GONE = "";

interface Sighting {
  /** When to look at the file. */
  due: number;
  readonly born: boolean;
  announced?: boolean;
}

function stampOrGone(path: string): string {
  try {
    return statOf(path)?.isDirectory() ? "directory" : stampOf(path);
  } catch {
    return GONE;
  }
}

/** The changes that call for another round, each once its file is whole. It ends with the context's scope. */
export class Changes {
  readonly own = new OwnWork();
  readonly #pending = new Map<string, Sighting>();
  /** How each file was when it was last judged. */
  readonly #stamps = new Map<string, string>();
  readonly #news = new Set<string>();
  #files: readonly string[] = [];
  #scripts: readonly string[] = [];
  #filesScope: Scope | undefined;
  #looked = deferred();
  #cancelTick: (() => void) | undefined;

  /** `onNews` is called whenever `ready` turns out true. */
  constructor(
    private readonly context: Context,
    private readonly onNews: () => void = () => undefined,
  ) {
    context.scope.defer(() => this.#cancelTick?.());
    const sweep = setInterval(() => {
      for (const file of this.#unjudged()) if (!this.#pending.has(file)) this.#saw(file, false);
    }, SWEEP_MS);
    context.scope.defer(() => clearInterval(sweep));
  }

  /** Something has changed, and all the files of the script are at rest. */
  get ready(): boolean {
    return this.#news.size > 0 && this.#atRest;
  }

  /** Observes these files and trees in place of the earlier ones. */
  async follow(scripts: readonly string[], others: readonly string[]): Promise<void> {
    const files = [...new Set([...scripts, ...others])];
    if (files.join("\0") === this.#files.join("\0")) return;
    for (const file of files.filter((file) => !this.#files.includes(file))) {
      this.#stamps.set(file, stampOrGone(file));
      // It may be half written already.
      this.#suspect(file);
    }
    const [old, scope] = [this.#filesScope, this.context.scope.child()];
    [this.#scripts, this.#files, this.#filesScope] = [scripts, files, scope];
    await observeFiles({ ...this.context, scope }, files, (path, born) => this.#saw(path, born));
    await old?.close();
  }

  async followSources(directory: string): Promise<void> {
    this.own.git = await askGit(this.context, directory);
    await observeSources(this.context, directory, (path, born) => this.#saw(path, born));
  }

  /** Waits until `ready`, and gives what has changed. */
  async next(signal: AbortSignal): Promise<string[]> {
    while (!this.ready) await abortable(this.#looked.promise, signal);
    const news = [...this.#news];
    this.#news.clear();
    return news;
  }

  /** Waits until nobody writes a file of the script. */
  async rest(signal: AbortSignal): Promise<void> {
    for (const file of this.#unjudged()) this.#suspect(file);
    this.#look();
    while (!this.#atRest) await abortable(this.#looked.promise, signal);
  }

  get #atRest(): boolean {
    return ![...this.#pending.keys()].some((path) => this.#isNamed(path));
  }

  #unjudged(): string[] {
    return this.#files.filter((file) => stampOrGone(file) !== this.#stamps.get(file));
  }

  #isNamed(path: string): boolean {
    return this.#files.some((file) => isWithin(path, file));
  }

  #suspect(path: string): void {
    if (!this.#pending.has(path)) this.#pending.set(path, { due: 0, born: false });
    this.#cancelTick ??= after(TICK_MS, () => this.#look());
  }

  #saw(path: string, born: boolean): void {
    const us = process.getuid?.();
    const foreign = us !== 0 && (statOf(path)?.uid ?? us) !== us;
    const due = performance.now() + (foreign ? REST_MS.foreign : REST_MS.own);
    this.#pending.set(path, { born, ...this.#pending.get(path), due });
    this.#cancelTick ??= after(TICK_MS, () => this.#look());
  }

  #look(): void {
    const now = performance.now();
    // What a command does to a file shows only when it is over. An edited script need not wait for that.
    const ripe = [...this.#pending].filter(
      ([path, { due }]) => due <= now && (!this.own.busy || this.#scripts.includes(path)),
    );
    const writers = writersOf(ripe.map(([path]) => path));
    for (const [path, sighting] of ripe) {
      const writer = writers.get(path);
      if (writer && writer.pid !== process.pid && writer.parent !== process.pid)
        this.#putOff(path, sighting, writer.pid);
      else this.#judge(path, sighting, writer !== undefined);
    }
    this.#cancelTick?.();
    this.#cancelTick = this.#pending.size > 0 ? after(TICK_MS, () => this.#look()) : undefined;
    if (this.ready || (this.own.busy && this.#scripts.some((script) => this.#news.has(script)))) this.onNews();
    this.#looked.resolve();
    this.#looked = deferred();
  }

  #putOff(path: string, sighting: Sighting, pid: number): void {
    if (!sighting.announced && this.#isNamed(path)) {
      this.context.events.note("info", `Waiting for ${describeProcess(pid)} to close ${path}`);
    }
    Object.assign(sighting, { due: performance.now() + RECHECK_MS, announced: true });
  }

  #judge(path: string, { born }: Sighting, writtenByUs: boolean): void {
    this.#pending.delete(path);
    const [before, stamp] = [this.#stamps.get(path) ?? (born ? GONE : undefined), stampOrGone(path)];
    const [stats, named] = [statOf(path), this.#isNamed(path)];
    if (stamp === before) return;
    this.#stamps.set(path, stamp);
    if (writtenByUs || (!named && stats?.isDirectory())) return;
    const change = { path, at: stats?.ctimeMs, born, named };
    if (this.#scripts.includes(path) || this.own.isNews(change)) this.#news.add(path);
  }
}
