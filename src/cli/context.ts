import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { hasCode, XvcError } from "../errors.js";
import { RULES_FILE } from "../formats/read-rules.js";
import { GitHistory } from "../in-git/git-history.js";
import { findGitRepository, type GitRepository } from "../in-git/git-repository.js";
import { escapeControls, finishText, jsonText, oneLine, yellow } from "../render/terminal.js";
import { withPackages } from "../repository/derived/with-packages.js";
import { historyOf } from "../repository/history-of.js";
import type { History } from "../repository/reading/history.js";
import type { NameVersion } from "../repository/reading/version-info.js";
import { findRoot, openRepository, type Repository } from "../repository/repository.js";
import { finishUpdatesIfFree } from "../repository/working/updates.js";
import { once } from "../util/collections.js";
import type { CommandTable } from "./command.js";
import type { Io } from "./terminal-io.js";

const FLUSH_CHARACTERS = 64 * 1024;
/** The many small strings of a longer batch would outlive a garbage collection, and be copied by it. */
const BATCH_CHARACTERS = 4 * 1024;
const DEFAULT_COLUMNS = 80;
const PROGRESS_INTERVAL_MS = 100;

export interface Settings {
  /** What `--color` says, if it overrules the terminal. */
  readonly colour?: boolean | undefined;
  /** For the one command that must know of the others. */
  readonly commands?: CommandTable;
}

/** What a running command works with: its folder, its repository and its output. */
export class Context {
  private opened: Repository | undefined;
  private reading: History | undefined;
  private readonly findGit = once(() => findGitRepository(this.cwd));
  private readonly namer = once(() => this.history.versionNamer());
  private pending = "";
  private progressShownAt = 0;

  constructor(
    readonly io: Io,
    readonly cwd: string,
    readonly settings: Settings = {},
  ) {}

  get colour(): boolean {
    return this.settings.colour ?? (this.io.outIsTerminal() && wantsColour());
  }

  /** How wide output may be. */
  get columns(): number {
    return this.io.columns?.() || DEFAULT_COLUMNS;
  }

  readonly warn = (message: string): void => this.note(`${yellow("warning:")} ${oneLine(message)}`);

  get inRepository(): boolean {
    return findRoot(this.cwd) !== undefined;
  }

  get repository(): Repository {
    if (this.opened) return this.opened;
    this.opened = openRepository(this.cwd, { onWarning: this.warn });
    finishUpdatesIfFree(this.opened);
    return this.opened;
  }

  /** The git repository around the folder, if any. */
  get git(): GitRepository | undefined {
    return this.findGit();
  }

  /** Whether there is a repository to read, of xvc or of git. */
  get hasHistory(): boolean {
    try {
      return this.inRepository || this.git !== undefined;
    } catch (error) {
      // What needs no repository must work beside one that git will not open.
      if (hasCode(error, "io")) return false;
      throw error;
    }
  }

  /** What the reading commands read. An xvc repository comes before a git one. */
  get history(): History {
    if (this.reading) return this.reading;
    const git = this.inRepository ? undefined : this.git;
    this.reading = git ? withPackages(new GitHistory(git, this.warn, this.progress)) : historyOf(this.repository);
    return this.reading;
  }

  /** It knows the names as they are at its first call, so a command that moves one calls it afterwards. */
  readonly nameOf: NameVersion = (hash) => this.namer()(hash);

  /** The folder that paths are relative to. */
  get root(): string {
    return ((this.opened || this.inRepository ? undefined : this.git) ?? this.repository).root;
  }

  /** For a file that need not be in a repository: the folder that has its rules and schemas, and its path from there. */
  rulesPlace(name: string): { folder: string; path: string } {
    const hasOwnRules = !this.inRepository && existsSync(this.resolve(RULES_FILE));
    if (!this.hasHistory || (hasOwnRules && this.root !== this.cwd)) return { folder: this.cwd, path: basename(name) };
    return { folder: this.root, path: this.pathIfInside(name) || basename(name) };
  }

  resolve(path: string): string {
    return resolve(this.cwd, path);
  }

  /** A path from the command line as the library takes it, or undefined if it lies outside the repository. */
  pathIfInside(argument: string): string | undefined {
    const absolute = this.resolve(argument);
    const inside = (candidate: string): string | undefined => {
      const path = relative(this.root, candidate).split(sep).join("/");
      return path === ".." || path.startsWith("../") || isAbsolute(path) ? undefined : path;
    };
    const folder = dirname(absolute);
    // The way to the repository may lead through a symbolic link.
    return (
      inside(absolute) ?? (existsSync(folder) ? inside(join(realpathSync(folder), basename(absolute))) : undefined)
    );
  }

  path(argument: string): string {
    const path = this.pathIfInside(argument);
    if (path !== undefined) return path;
    throw new XvcError("invalid-argument", `${argument} is outside the repository at ${this.root}`);
  }

  /** A path of the library as the user would type it here. */
  display(path: string): string {
    return oneLine(relative(this.cwd, join(this.root, path)).split(sep).join("/") || ".");
  }

  print(line: string): void {
    this.emit(finishText(`${line}\n`, this.colour));
  }

  printAll(lines: Iterable<string>): void {
    // Making text harmless is quicker for many lines at once.
    let text = "";
    try {
      for (const line of lines) {
        text += `${line}\n`;
        if (text.length < BATCH_CHARACTERS) continue;
        const full = text;
        text = "";
        this.emit(finishText(full, this.colour));
      }
    } finally {
      this.emit(finishText(text, this.colour));
    }
  }

  printJson(value: unknown): void {
    this.emit(`${jsonText(value, 2)}\n`);
  }

  /** An array, an item to a line, without holding all of it. */
  printJsonItems(items: Iterable<unknown>): void {
    let separator = "[\n";
    for (const item of items) {
      this.emit(`${separator}  ${jsonText(item)}`);
      separator = ",\n";
    }
    this.emit(separator === "[\n" ? "[]\n" : "\n]\n");
  }

  /** Output that a program may read, such as a patch: exact, unless it goes to a terminal. */
  write(data: Buffer | string): void {
    if (this.io.outIsTerminal()) this.emit(escapeControls(data.toString().replaceAll("\r\n", "\n")));
    else if (typeof data === "string") this.emit(data);
    else this.writeExactly(data);
  }

  writeExactly(...pieces: Buffer[]): void {
    this.flush();
    this.io.out(...pieces);
  }

  /** A line on standard error. */
  note(line: string): void {
    this.clearProgress();
    this.tell(finishText(`${line}\n`, this.io.errIsTerminal() && wantsColour()));
  }

  readonly progress = (status: string): void => {
    if (!this.io.errIsTerminal() || Date.now() - this.progressShownAt < PROGRESS_INTERVAL_MS) return;
    this.progressShownAt = Date.now();
    this.tell(`\r${escapeControls(oneLine(status))}\x1b[K`);
  };

  flush(): void {
    this.clearProgress();
    const text = this.pending;
    this.pending = "";
    if (text !== "") this.io.out(Buffer.from(text));
  }

  close(): void {
    this.reading?.close();
    this.opened?.close();
  }

  private emit(text: string): void {
    this.pending += text;
    if (this.pending.length >= FLUSH_CHARACTERS) this.flush();
  }

  private tell(text: string): void {
    try {
      this.io.err(Buffer.from(text));
    } catch {
      // There is nowhere left to report this, and it must change neither the command's work nor its exit code.
    }
  }

  private clearProgress(): void {
    if (this.progressShownAt > 0) this.tell("\r\x1b[K");
    this.progressShownAt = 0;
  }
}

function wantsColour(): boolean {
  return !process.env.NO_COLOR && process.env.TERM !== "dumb";
}
