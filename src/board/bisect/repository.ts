import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Context } from "../../core/context.js";
import { LabError, UsageError } from "../../core/errors.js";
import type { Result } from "../../core/host.js";
import { lastLines } from "../../core/text.js";
import { leaveGuard } from "../../system/guard.js";

/** The files by which git knows that the user is in the middle of something. */
const UNDER_WAY = {
  BISECT_START: ["a bisect", "git bisect reset"],
  MERGE_HEAD: ["a merge", "git merge --abort"],
  "rebase-merge": ["a rebase", "git rebase --abort"],
  "rebase-apply": ["a rebase", "git rebase --abort"],
} as const;

/** A lock may be that of a git which dies with us. */
const GO_BACK = 'back() { git checkout --quiet --force "$1" --; }; back "$1" || { sleep 1; back "$1"; }';

const tryGit = (context: Context, cwd: string, words: readonly string[]): Promise<Result> =>
  context.host.run(context, ["git", ...words], {
    cwd,
    stdout: "capture",
    stderr: "capture",
    announce: false,
    package: "git",
  });

/** A git work tree. The search keeps its state to itself, so there is none in the repository to clean up. */
export class Repository {
  private constructor(
    private readonly context: Context,
    private readonly top: string,
  ) {}

  /** Refuses a tree in which a checkout could cost the user any work. */
  static async open(context: Context, cwd: string): Promise<Repository> {
    const { status, stdout, stderr } = await tryGit(context, cwd, ["rev-parse", "--show-toplevel"]);
    if (status !== 0) {
      const hint = "run it in the repository of what is booted";
      throw new UsageError(`--bisect needs a git work tree, and ${cwd} is in none`, { hint, tail: lastLines(stderr) });
    }
    const repository = new Repository(context, stdout.toString().replace(/\n$/, ""));
    await repository.#checkIdle();
    return repository;
  }

  async commitOf(name: string): Promise<string> {
    const words = ["rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`];
    const { status, stdout } = await tryGit(this.context, this.top, words);
    if (status !== 0) throw new UsageError(`--bisect: there is no commit ${name} in ${this.top}`);
    return stdout.toString().trim();
  }

  async isAncestor(older: string, newer: string): Promise<boolean> {
    return (await tryGit(this.context, this.top, ["merge-base", "--is-ancestor", older, newer])).status === 0;
  }

  /** The commits that may be the first bad one, with those first that split the rest most evenly. */
  async suspects(bad: string, good: readonly string[]): Promise<string[]> {
    const listing = await this.#git("rev-list", "--bisect-all", bad, "--not", ...good, "--");
    return listing.match(/^[0-9a-f]+/gm) ?? [];
  }

  /** "1a2b3c4 Subject". */
  describe(commit: string): Promise<string> {
    return this.#git("log", "-1", "--no-show-signature", "--format=%h %s", commit, "--");
  }

  /** Drops what the last build did to tracked files. An untracked or ignored file in the way is an error. */
  async checkOut(commit: string): Promise<void> {
    await this.#git("reset", "--quiet", "--hard");
    await this.#git("checkout", "--quiet", "--no-overwrite-ignore", "--detach", commit, "--");
  }

  /** Has the present checkout come back when the scope closes, and after our SIGKILL too. */
  async comeBackLater(): Promise<void> {
    const { scope, env } = this.context;
    const head = await this.#git("rev-parse", "--symbolic-full-name", "HEAD");
    const home = head === "HEAD" ? await this.commitOf(head) : head.replace("refs/heads/", "");
    const guard = await leaveGuard(GO_BACK, [home], { cwd: this.top, env });
    scope.defer(async () => {
      if ((await guard.trigger()) === 0) return;
      throw new LabError(`cannot check out ${home} again`, { hint: `run: git checkout --force ${home}` });
    });
  }

  async #checkIdle(): Promise<void> {
    const directory = resolve(this.top, await this.#git("rev-parse", "--git-dir"));
    for (const [file, [what, cure]] of Object.entries(UNDER_WAY)) {
      if (!existsSync(resolve(directory, file))) continue;
      throw new UsageError(`${what} is in progress in ${this.top}`, { hint: `finish it, or end it with: ${cure}` });
    }
    // Git's status hides the changes of these files, and its reset drops them.
    const unseen = (await this.#git("ls-files", "-v")).match(/(?<=^h ).*/gm);
    if (unseen) {
      throw new UsageError(`${this.top} has files that are marked assume-unchanged`, {
        tail: lastLines(unseen.join("\n")),
        hint: "--bisect would discard their changes; first run: git update-index --no-assume-unchanged FILE",
      });
    }
    const changes = await this.#git("status", "--porcelain", "--untracked-files=no");
    if (changes === "") return;
    throw new UsageError(`${this.top} has changes that are not committed`, {
      tail: lastLines(changes),
      hint: "commit or stash them before --bisect",
    });
  }

  async #git(...words: string[]): Promise<string> {
    const { status, stdout, stderr } = await tryGit(this.context, this.top, words);
    if (status !== 0) throw new LabError(`git ${words[0]} failed with status ${status}`, { tail: lastLines(stderr) });
    return stdout.toString().trimEnd();
  }
}
