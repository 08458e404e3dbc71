// A git repository as the reading commands see it. Git answers for versions, files and diffs, and a derived store under
// its folder for all that needs to know a node's past.

import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { FilePair } from "../diff/compare.js";
import { hasCode } from "../errors.js";
import { parseRules, RULES_FILE } from "../formats/read-rules.js";
import { BUILT_IN_RULES, type RulesByPath } from "../formats/rules.js";
import { INDEX_FILE } from "../query/index-file.js";
import { DerivedStore } from "../repository/derived/derived-store.js";
import { type FillOptions, fillPast } from "../repository/derived/fill-past.js";
import { fillSnapshot } from "../repository/derived/fill-snapshot.js";
import { readPast } from "../repository/derived/read-past.js";
import type { BranchInfo } from "../repository/names/list-names.js";
import { notInVersion } from "../repository/names/revisions.js";
import type { DiffSelection } from "../repository/reading/diff.js";
import {
  type History,
  type PastForDeriving,
  type PathsAtRevisions,
  type StoredEntry,
  type StoredPast,
  xmlFilesIn,
} from "../repository/reading/history.js";
import type { LogOptions } from "../repository/reading/log.js";
import type { FileInfo } from "../repository/reading/read.js";
import type { NameVersion, VersionInfo } from "../repository/reading/version-info.js";
import { parseOrWarn } from "../repository/rules.js";
import { Mode } from "../store/graph/files.js";
import type { Version } from "../store/graph/versions.js";
import type { Borrower } from "../store/read/stream-content.js";
import type { Store } from "../store/store.js";
import { NO_BYTES } from "../util/bytes.js";
import { groupBy } from "../util/collections.js";
import { readBytes } from "../util/files.js";
import { sha256 } from "../util/hash.js";
import { required } from "../util/invariant.js";
import type { Warn } from "../xml/document.js";
import { claimsXml } from "../xml/file-types.js";
import { findBlobs, listTree, readBlob, readBlobs, type TreeEntry } from "./blobs.js";
import { Commits } from "./commits.js";
import { gitPairs } from "./git-pairs.js";
import { GitPast } from "./git-past.js";
import type { GitRepository } from "./git-repository.js";
import { RecodedFiles } from "./recoded.js";

export class GitHistory implements History {
  readonly name: string;
  readonly hasWorkingFiles: boolean;
  readonly indexFile: string;
  private readonly derived: DerivedStore;

  constructor(
    private readonly git: GitRepository,
    readonly warn: Warn,
    private readonly onProgress?: (status: string) => void,
  ) {
    this.name = basename(git.root);
    this.hasWorkingFiles = git.hasWorkingTree;
    this.indexFile = join(git.cacheFolder, INDEX_FILE);
    this.derived = new DerivedStore(git.cacheFolder);
  }

  close(): void {
    this.derived.close();
  }

  hasRevision(revision: string): boolean {
    try {
      return new Commits(this.git).find(revision) !== undefined;
    } catch (error) {
      if (hasCode(error, "unknown-revision")) return false;
      throw error;
    }
  }

  version(revision: string): VersionInfo {
    const commits = new Commits(this.git);
    return commits.withNames(commits.describe([commits.resolve(revision)])[0]);
  }

  log(options: LogOptions): VersionInfo[] {
    return new Commits(this.git).log(options);
  }

  mergeBase(one: string, other: string): string | undefined {
    const commits = new Commits(this.git);
    return this.git.text(["merge-base", commits.resolve(one), commits.resolve(other)], { allowed: [1] }) || undefined;
  }

  branches(): BranchInfo[] {
    return new Commits(this.git).branches();
  }

  versionNamer(): NameVersion {
    return new Commits(this.git).namer();
  }

  /** Without reading them, a file's type is judged by its name, and its hash is git's. */
  files(revision: string, folder = ""): FileInfo[] {
    return listTree(this.git, new Commits(this.git).resolve(revision), [folder]).map((entry) =>
      infoOf(entry, NO_BYTES),
    );
  }

  file(path: string, revision: string): FileInfo {
    const entry = this.entry(path, revision);
    return infoOf(entry, claimsXml(path, NO_BYTES) ? NO_BYTES : readBlob(this.git, entry.id));
  }

  read(path: string, revision: string): Buffer {
    return readBlob(this.git, this.entry(path, revision).id);
  }

  async *stream(path: string, revision: string): AsyncIterable<Buffer> {
    yield this.read(path, revision);
  }

  async lend(path: string, revision: string, use: Borrower): Promise<void> {
    use([this.read(path, revision)]);
  }

  withPairs<Result>(selection: DiffSelection, use: (pairs: FilePair[]) => Result): Result {
    const file = this.rulesFile();
    const rules = file ? parseRules(file) : BUILT_IN_RULES;
    return use(
      gitPairs(this.git, new Commits(this.git), selection).map((pair) => ({ ...pair, rules: rules(pair.file) })),
    );
  }

  withFiles<Result>(paths: PathsAtRevisions, use: (files: readonly StoredEntry[]) => Result): Result {
    const { git } = this;
    const [commits, recoded] = [new Commits(git), new RecodedFiles(git)];
    function* read(files: readonly TreeEntry[]): Generator<Buffer> {
      let at = 0;
      for (const bytes of readBlobs(git, files)) yield recoded.readable(files[at++].path, bytes);
    }
    return this.withStore(commits, (store, options) => {
      const snapshots = [...groupBy(paths, ({ revision }) => revision)].map(([revision, named]) => {
        const own = named.map(({ path }) => path);
        const files = listTree(git, commits.resolve(revision), own).filter(({ mode }) => mode !== Mode.Link);
        return [revision, fillSnapshot(store, { paths: own, files, read }, options)] as const;
      });
      const versions = new Map(snapshots);
      const versionOf = (revision: string): Version => required(versions.get(revision), "a snapshot");
      return store.read(() =>
        use(paths.flatMap(({ path, revision }) => xmlFilesIn(store, versionOf(revision), path, revision))),
      );
    });
  }

  withPast<Result>(path: string, revision: string, use: (stored: StoredPast) => Result): Result {
    const commits = new Commits(this.git);
    const id = commits.resolve(revision);
    return this.withStore(commits, (store, options) => {
      const version = path === "" ? undefined : fillPast(store, new GitPast(this.git, commits), path, id, options);
      return readPast(
        { store, version, path, revision, rules: options.rules, withNames: (info) => commits.withNames(info) },
        use,
      );
    });
  }

  pastSource(): PastForDeriving {
    const commits = new Commits(this.git);
    const withNames = (info: VersionInfo): VersionInfo => commits.withNames(info);
    return {
      source: new GitPast(this.git, commits),
      stamp: this.stamp(commits),
      withNames,
      onProgress: this.onProgress,
    };
  }

  private withStore<Result>(commits: Commits, use: (store: Store, options: FillOptions) => Result): Result {
    const file = this.rulesFile();
    const rules: RulesByPath = file ? parseOrWarn(file, this.warn) : BUILT_IN_RULES;
    return this.derived.use(sha256(file ?? "") + this.stamp(commits), (store) =>
      use(store, { rules, onProgress: this.onProgress }),
    );
  }

  /** Commits never change, so what was derived from them is wrong only if git has come to see other parents for them. */
  private stamp(commits: Commits): string {
    const cuts = ["shallow", "info/grafts"].map((name) => join(this.git.commonFolder, name));
    const replaced = commits.refs.filter(({ name }) => name.startsWith("refs/replace/"));
    return JSON.stringify([cuts.map((cut) => (existsSync(cut) ? readFileSync(cut, "latin1") : "")), replaced]);
  }

  /** The working tree's, or in a bare repository that of HEAD. */
  private rulesFile(): Buffer | undefined {
    const { git } = this;
    const file = join(git.root, RULES_FILE);
    if (git.hasWorkingTree) return existsSync(file) ? readBytes(file) : undefined;
    const [blob] = findBlobs(git, [`HEAD:${RULES_FILE}`]);
    return blob && readBlob(git, blob.id);
  }

  private entry(path: string, revision: string): TreeEntry {
    const entry = listTree(this.git, new Commits(this.git).resolve(revision), [path]).find((own) => own.path === path);
    if (!entry) throw notInVersion(path, revision);
    return entry;
  }
}

function infoOf({ path, mode, size, id }: TreeEntry, opening: Buffer): FileInfo {
  const type = mode === Mode.Link ? "link" : claimsXml(path, opening) ? "xml" : "raw";
  return { path, type, executable: mode === Mode.Executable, size, hash: id };
}
