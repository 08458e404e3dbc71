import { mkdirSync, readlinkSync, rmdirSync, type Stats, unlinkSync } from "node:fs";
import { XvcError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";
import { type FileState, Mode, type StoredFile } from "../../store/files.js";
import { type ByteSource, bufferSource, hashSource } from "../../util/byte-source.js";
import { cached } from "../../util/collections.js";
import { lstatIfPresent, replaceFile, replaceWithLink, withFileSource } from "../../util/files.js";
import { parentFolders, unsafeReason } from "../../util/paths.js";
import { type Repository, requireWorkingTree } from "../repository.js";
import { StatCache } from "./stat-cache.js";

export function checkSafePath(path: string): void {
  const reason = unsafeReason(path);
  if (reason)
    throw new XvcError("unsafe-path", `refusing the path ${JSON.stringify(path)}: ${reason}`, { data: { path } });
}

/** The files under a repository's root. Symbolic links are never followed, not even as folders on the way. */
export class WorkingTree {
  readonly cache: StatCache;
  private readonly realFolders = new Map<string, boolean>();

  constructor(private readonly repository: Repository) {
    requireWorkingTree(repository);
    this.cache = new StatCache(repository.privatePath("stat-cache"));
  }

  absolute(path: string): string {
    return `${this.repository.root}/${path}`;
  }

  /** Whatever is at the path, a folder too. */
  lstat(path: string): Stats | undefined {
    const slash = path.lastIndexOf("/");
    if (slash >= 0 && !this.isRealFolder(path.slice(0, slash))) return undefined;
    return lstatIfPresent(this.absolute(path));
  }

  /** Undefined unless the path holds a file or a link. */
  fileStats(path: string): Stats | undefined {
    const stats = this.lstat(path);
    return stats?.isFile() || stats?.isSymbolicLink() ? stats : undefined;
  }

  /** Windows has no executable bit, so there a file keeps the mode that it was `known` by. */
  modeOf(stats: Stats, known?: FileState): number {
    if (stats.isSymbolicLink()) return Mode.Link;
    const isExecutable = process.platform === "win32" ? known?.mode === Mode.Executable : (stats.mode & 0o100) !== 0;
    return isExecutable ? Mode.Executable : Mode.File;
  }

  /** Lends a file's bytes, or a link's target, to `use`. */
  open<Result>(path: string, use: (source: ByteSource) => Result): Result {
    const absolute = this.absolute(path);
    if (this.lstat(path)?.isSymbolicLink()) return use(bufferSource(readlinkSync(absolute, "buffer")));
    return withFileSource(absolute, path, use);
  }

  read(path: string): Buffer {
    return this.open(path, (source) => {
      if (source.size > LIMITS.inMemoryBytes) throw pastLimit("inMemoryBytes", path);
      return source.read(0, source.size);
    });
  }

  stateOf(path: string, known?: FileState): FileState | undefined {
    const stats = this.fileStats(path);
    return stats && { mode: this.modeOf(stats, known), hash: this.hashOf(path, stats) };
  }

  /** Whether the working file is the stored one. It is read only if its size and times leave that open. */
  matches(path: string, stats: Stats, file: StoredFile): boolean {
    return stats.size === file.size && this.modeOf(stats, file) === file.mode && this.hashOf(path, stats) === file.hash;
  }

  write(path: string, mode: number, pieces: Iterable<Buffer>): void {
    checkSafePath(path);
    for (const folder of parentFolders(path)) {
      const stats = lstatIfPresent(this.absolute(folder));
      if (!stats) mkdirSync(this.absolute(folder));
      else if (!stats.isDirectory())
        throw new XvcError("unsafe-path", `cannot write ${path}: ${folder} is not a folder`);
    }
    this.realFolders.clear();
    if (mode === Mode.Link) replaceWithLink(this.absolute(path), Buffer.concat([...pieces]));
    else replaceFile(this.absolute(path), pieces, { executable: mode === Mode.Executable });
  }

  remove(path: string): void {
    checkSafePath(path);
    if (this.fileStats(path)) unlinkSync(this.absolute(path));
    for (const folder of parentFolders(path).reverse()) {
      if (this.absolute(folder) === process.cwd() || !this.removeIfEmpty(folder)) break;
    }
    this.realFolders.clear();
  }

  removeIfEmpty(folder: string): boolean {
    try {
      if (this.lstat(folder)?.isDirectory()) rmdirSync(this.absolute(folder));
      return true;
    } catch {
      return false;
    }
  }

  private hashOf(path: string, stats: Stats): string {
    const known = this.cache.lookUp(path, stats);
    if (known !== undefined) return known;
    const record = this.cache.prepare(path, stats);
    const hash = this.open(path, hashSource);
    record(hash);
    return hash;
  }

  private isRealFolder(folder: string): boolean {
    return cached(this.realFolders, folder, () => !unsafeReason(folder) && this.lstat(folder)?.isDirectory() === true);
  }
}
