import { mkdirSync, readdirSync, readlinkSync, rmdirSync, type Stats, unlinkSync } from "node:fs";
import { hasCode, XvcError } from "../../errors.js";
import { type FileState, Mode } from "../../store/graph/files.js";
import { type ByteSource, bufferSource, hashSource } from "../../util/byte-source.js";
import { cached } from "../../util/collections.js";
import { lstatIfPresent, replaceFile, replaceWithLink, whenNotInUse, withFileSource } from "../../util/files.js";
import { parentFolders, unsafeReason } from "../../util/paths.js";
import { type Repository, requireWorkingTree } from "../repository.js";
import { NameFolding } from "./name-rules.js";
import { StatCache } from "./stat-cache.js";

export function checkSafePath(path: string): void {
  const reason = unsafeReason(path);
  if (reason)
    throw new XvcError("unsafe-path", `refusing the path ${JSON.stringify(path)}: ${reason}`, { data: { path } });
}

/** How file systems say that they have no symbolic links, or that this user may not make one. Wine says nothing, and makes none. */
const NO_LINKS = ["EPERM", "ENOTSUP", "EOPNOTSUPP", "ENOSYS", "EISDIR", "ENOENT"];

/** What is really under a repository's root. Symbolic links are never followed, not even as folders on the way. */
export class Disk {
  readonly cache: StatCache;
  readonly folding: NameFolding;
  private readonly realFolders = new Map<string, boolean>();
  private readonly listings = new Map<string, Map<string, string>>();

  constructor(private readonly repository: Repository) {
    requireWorkingTree(repository);
    this.cache = new StatCache(repository.privatePath("stat-cache"));
    this.folding = new NameFolding(repository);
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

  /** Whether both paths exist, and are not two spellings of one file or folder. */
  areDistinct(path: string, other: string): boolean {
    const [own, others] = [this.lstat(path), this.lstat(other)];
    return own !== undefined && others !== undefined && own.ino !== others.ino;
  }

  /** A path as its folders list it: `Guide.xml` for `guide.xml` where case is ignored. Undefined if they do not. */
  listedSpelling(path: string): string | undefined {
    let listed = "";
    for (const step of path.split("/")) {
      const names = this.listing(listed);
      const name = names.get(step) ?? names.get(this.folding.keyOf(step));
      if (name === undefined) return undefined;
      listed = listed === "" ? name : `${listed}/${name}`;
    }
    return listed;
  }

  /** Lends a file's bytes, or a link's target, to `use`. */
  open<Result>(path: string, use: (source: ByteSource) => Result): Result {
    const absolute = this.absolute(path);
    if (!this.lstat(path)?.isSymbolicLink()) return withFileSource(absolute, path, use);
    const target = readlinkSync(absolute, "buffer");
    // Windows gives a link's target back with its own separator.
    return use(bufferSource(process.platform === "win32" ? Buffer.from(String(target).replaceAll("\\", "/")) : target));
  }

  hashOf(path: string, stats: Stats): string {
    const known = this.cache.lookUp(path, stats);
    if (known !== undefined) return known;
    const record = this.cache.prepare(path, stats);
    const hash = this.open(path, hashSource);
    record(hash);
    return hash;
  }

  /** Returns false if a link could not be made. As in git, a plain file then holds its target. */
  write(path: string, { mode }: FileState, pieces: Iterable<Buffer>): boolean {
    checkSafePath(path);
    for (const folder of parentFolders(path)) {
      const stats = lstatIfPresent(this.absolute(folder));
      if (!stats) mkdirSync(this.absolute(folder));
      else if (!stats.isDirectory())
        throw new XvcError("unsafe-path", `cannot write ${path}: ${folder} is not a folder`);
    }
    this.realFolders.clear();
    // A piece may be good only until the next is asked for.
    if (mode === Mode.Link)
      return this.writeLink(path, Buffer.concat(Array.from(pieces, (piece) => Buffer.from(piece))));
    replaceFile(this.absolute(path), pieces, { executable: mode === Mode.Executable });
    return true;
  }

  remove(path: string): void {
    checkSafePath(path);
    if (this.fileStats(path)) whenNotInUse(() => unlinkSync(this.absolute(path)));
    for (const folder of parentFolders(path).reverse()) {
      if (this.absolute(folder) === process.cwd() || !this.removeIfEmpty(folder)) break;
    }
    this.realFolders.clear();
  }

  /** Removes a folder that holds nothing but folders. */
  removeEmptyFolders(folder: string): void {
    if (!this.lstat(folder)?.isDirectory()) return;
    for (const name of readdirSync(this.absolute(folder))) this.removeEmptyFolders(`${folder}/${name}`);
    this.removeIfEmpty(folder);
  }

  private removeIfEmpty(folder: string): boolean {
    try {
      if (this.lstat(folder)?.isDirectory()) rmdirSync(this.absolute(folder));
      return true;
    } catch {
      return false;
    }
  }

  private writeLink(path: string, target: Buffer): boolean {
    try {
      replaceWithLink(this.absolute(path), target);
      return true;
    } catch (error) {
      if (!hasCode(error, "io") || !NO_LINKS.includes(String(error.data.cause))) throw error;
      replaceFile(this.absolute(path), [target], { executable: false });
      return false;
    }
  }

  /** A folder's entries, each under its own name and under its key. */
  private listing(folder: string): Map<string, string> {
    return cached(this.listings, folder, () => {
      const names = folder === "" || this.isRealFolder(folder) ? readdirSync(this.absolute(folder)) : [];
      const byKey = names.map((name) => [this.folding.keyOf(name), name] as const);
      return new Map([...byKey, ...names.map((name) => [name, name] as const)]);
    });
  }

  private isRealFolder(folder: string): boolean {
    return cached(this.realFolders, folder, () => !unsafeReason(folder) && this.lstat(folder)?.isDirectory() === true);
  }
}
