import { XvcError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";
import { type FileState, type FileTree, fileAt, filesOf } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import { readHead } from "../names/head.js";
import type { Repository } from "../repository.js";
import { Claims } from "./claims.js";
import { Disk } from "./disk.js";
import { Intents } from "./intents.js";
import { isForbiddenHere } from "./name-rules.js";
import { readStandIns, type StandIns } from "./stand-ins.js";
import { FileOnDisk, LeftOutFile, type WorkingFile } from "./working-file.js";

/** What each path is to hold; undefined removes it. */
export type Targets = ReadonlyMap<string, FileState | undefined>;

const sameNameAs = (rival: string): string => `this file system takes its name for that of ${rival}`;

/**
 * The working files by the paths that versions give them. On most Linux systems that is just the disk. Elsewhere two
 * paths can name one file, and a path can name none. It sees what was tracked when it was made.
 */
export class WorkingTree {
  readonly disk: Disk;
  /** The version that the files are a copy of. */
  readonly version: Version | undefined;
  private readonly intents: Intents;
  private readonly standIns: StandIns;
  private stored: FileTree | undefined;
  private claimed: Claims | undefined;

  /** `from` is for a caller that has moved HEAD already. */
  constructor(
    private readonly repository: Repository,
    from: { readonly version: Version | undefined } = readHead(repository.store),
  ) {
    this.disk = new Disk(repository);
    this.version = from.version;
    this.intents = new Intents(repository.store);
    this.standIns = readStandIns(repository.store);
  }

  file(path: string): WorkingFile | undefined {
    const standIn = this.standIns.get(path);
    const stats = this.disk.fileStats(path);
    const owner = stats && this.otherOwner(path);
    const mustBeListed = standIn?.leftOut !== undefined || isForbiddenHere(path);
    if (stats && owner === undefined && (!mustBeListed || this.disk.listedSpelling(path) === path)) {
      const written = standIn?.state ?? (process.platform === "win32" ? this.files().get(path) : undefined);
      return new FileOnDisk(this.disk, path, stats, written);
    }
    const { store } = this.repository;
    if (standIn?.leftOut) return standIn.state && new LeftOutFile(store, path, standIn.state, standIn.leftOut);
    // Files that another program put here, such as git, have no record of which of two spellings was left out.
    const stored = owner !== undefined && this.files().has(owner) ? this.files().get(path) : undefined;
    return stored && new LeftOutFile(store, path, stored, sameNameAs(owner ?? ""));
  }

  existingFile(path: string): WorkingFile {
    const file = this.file(path);
    if (!file) throw new XvcError("not-found", `${path}: no such file`, { data: { path } });
    return file;
  }

  isFolder(path: string): boolean {
    return this.disk.lstat(path)?.isDirectory() === true;
  }

  /** Whether anything is at the path, a folder or a pipe too. */
  isTaken(path: string): boolean {
    return this.file(path) !== undefined || (this.disk.lstat(path) !== undefined && !this.disk.fileStats(path));
  }

  stateOf(path: string): FileState | undefined {
    const file = this.file(path);
    return file && { mode: file.mode, hash: file.hash() };
  }

  read(path: string): Buffer {
    return this.existingFile(path).open((source) => {
      if (source.size > LIMITS.inMemoryBytes) throw pastLimit("inMemoryBytes", path);
      return source.read(0, source.size);
    });
  }

  isTracked(path: string): boolean {
    const { version, intents, repository } = this;
    return (
      intents.added.has(path) || (!intents.removed.has(path) && !!version && !!fileAt(repository.store, version, path))
    );
  }

  /** The files that the file system cannot hold, each with the reason. */
  leftOut(): Map<string, string> {
    const found = [...this.standIns.keys()].map((path) => [path, this.file(path)?.leftOut] as const);
    return new Map(found.filter((entry): entry is [string, string] => entry[1] !== undefined));
  }

  /** The path by which a file or folder is tracked, or is to be, however the user has typed it. */
  typedPath(path: string): string {
    if (path === "" || !this.disk.folding.hasOtherSpellings(path)) return path;
    if (this.isTracked(path) || this.claims().folder(path) === path) return path;
    return this.listedPath(this.disk.listedSpelling(path) ?? path);
  }

  /** The same for a path that is spelled as on the disk. */
  listedPath(path: string): string {
    if (!this.disk.folding.hasOtherSpellings(path)) return path;
    const tracked = this.isFolder(path) ? this.claims().folder(path) : this.claims().file(path);
    if (tracked !== undefined && !this.disk.areDistinct(path, tracked)) return tracked;
    const slash = path.lastIndexOf("/");
    const name = this.disk.folding.composed(path.slice(slash + 1));
    return slash < 0 ? name : `${this.listedPath(path.slice(0, slash))}/${name}`;
  }

  /** The targets that the file system cannot hold, each with the reason. A file that has its place already keeps it. */
  unplaceable(targets: Targets): Map<string, string> {
    const { folding } = this.disk;
    const written = [...targets.keys()].filter((path) => targets.get(path));
    const reasons = new Map(written.filter(isForbiddenHere).map((path) => [path, "Windows forbids its name"]));
    if (!written.some((path) => folding.hasOtherSpellings(path))) return reasons;
    const claims = new Claims(folding);
    const isPlaced = (path: string): boolean => this.claims().file(path) === path;
    for (const path of this.trackedPaths())
      if (isPlaced(path) && (!targets.has(path) || targets.get(path))) claims.add(path);
    for (const path of written.filter((other) => !isPlaced(other) && !reasons.has(other))) {
      const rival = claims.rivalOf(path);
      if (rival === undefined || this.areTwoFiles(path, rival)) claims.add(path);
      else reasons.set(path, sameNameAs(rival));
    }
    return reasons;
  }

  /** Windows can tell case apart in some folders and not in others. */
  private areTwoFiles(path: string, other: string): boolean {
    return this.disk.folding.keyOf(path) === this.disk.folding.keyOf(other) && this.disk.areDistinct(path, other);
  }

  /** The tracked path, if not this one, whose file the disk gives for `path`. */
  private otherOwner(path: string): string | undefined {
    const owner = this.disk.folding.hasOtherSpellings(path) ? this.claims().file(path) : undefined;
    return owner === undefined || owner === path || this.areTwoFiles(path, owner) ? undefined : owner;
  }

  private files(): FileTree {
    this.stored ??= filesOf(this.repository.store, this.version);
    return this.stored;
  }

  private trackedPaths(): string[] {
    const kept = [...this.files().keys()].filter((path) => !this.intents.removed.has(path));
    return [...kept, ...this.intents.added.keys()].filter((path) => !this.standIns.get(path)?.leftOut);
  }

  /** Of two spellings, a file belongs to the one that it was just renamed to, or else to the one on the disk. */
  private claims(): Claims {
    if (this.claimed) return this.claimed;
    this.claimed = new Claims(this.disk.folding);
    for (const path of this.trackedPaths()) {
      const isFree = this.claimed.file(path) === undefined;
      if (isFree || this.intents.added.has(path) || this.disk.listedSpelling(path) === path) this.claimed.add(path);
    }
    return this.claimed;
  }
}
