import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { XvcError } from "../errors.js";
import { escapeControls, finishText, jsonText, oneLine, yellow } from "../render/terminal.js";
import { historyOf } from "../repository/history-of.js";
import type { History } from "../repository/reading/history.js";
import { findRoot, openRepository, type Repository } from "../repository/repository.js";
import { finishUpdatesIfFree } from "../repository/working/updates.js";
import type { Io } from "./terminal-io.js";

const FLUSH_CHARACTERS = 64 * 1024;
const PROGRESS_INTERVAL_MS = 100;

/** What a running command works with: its folder, its repository and its output. */
export class Context {
  private opened: Repository | undefined;
  private reading: History | undefined;
  private pending = "";
  private progressShownAt = 0;

  constructor(
    readonly io: Io,
    readonly cwd: string,
  ) {}

  get colour(): boolean {
    return this.io.outIsTerminal && wantsColour();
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

  /** What the reading commands read. */
  get history(): History {
    this.reading ??= historyOf(this.repository);
    return this.reading;
  }

  resolve(path: string): string {
    return resolve(this.cwd, path);
  }

  /** A path from the command line as the library takes it, or undefined if it lies outside the repository. */
  pathIfInside(argument: string): string | undefined {
    const absolute = this.resolve(argument);
    const inside = (candidate: string): string | undefined => {
      const path = relative(this.repository.root, candidate).split(sep).join("/");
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
    throw new XvcError("invalid-argument", `${argument} is outside the repository at ${this.repository.root}`);
  }

  /** A path of the library as the user would type it here. */
  display(path: string): string {
    return oneLine(relative(this.cwd, join(this.repository.root, path)).split(sep).join("/") || ".");
  }

  print(line: string): void {
    this.emit(finishText(`${line}\n`, this.colour));
  }

  printAll(lines: Iterable<string>): void {
    for (const line of lines) this.print(line);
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
    if (this.io.outIsTerminal) this.emit(escapeControls(data.toString().replaceAll("\r\n", "\n")));
    else if (typeof data === "string") this.emit(data);
    else this.writeExactly(data);
  }

  writeExactly(data: Buffer): void {
    this.flush();
    this.io.out(data);
  }

  /** A line on standard error. */
  note(line: string): void {
    this.clearProgress();
    this.tell(finishText(`${line}\n`, this.io.errIsTerminal && wantsColour()));
  }

  readonly progress = (status: string): void => {
    if (!this.io.errIsTerminal || Date.now() - this.progressShownAt < PROGRESS_INTERVAL_MS) return;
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
