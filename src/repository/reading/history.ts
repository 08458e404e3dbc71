// All that the reading commands and the pages know of a repository. Whatever can answer these questions can be read:
// an xvc repository, or a git one.

import type { FilePair } from "../../diff/compare.js";
import { hasCode } from "../../errors.js";
import type { RulesByPath } from "../../formats/rules.js";
import { filesOf, type StoredFile } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import type { Borrower } from "../../store/read/stream-content.js";
import type { Store } from "../../store/store.js";
import { isUnder } from "../../util/paths.js";
import type { Warn } from "../../xml/document.js";
import type { PastSource } from "../derived/fill-past.js";
import type { BranchInfo } from "../names/list-names.js";
import { notInVersion } from "../names/revisions.js";
import type { DiffSelection } from "./diff.js";
import type { LogOptions } from "./log.js";
import { type FileInfo, notXml } from "./read.js";
import type { NameVersion, VersionInfo } from "./version-info.js";

export type { Borrower };

export interface FileAtRevision {
  /** A file, or a folder for all that is in it. */
  readonly path: string;
  readonly revision?: string | undefined;
}

/** Files and folders. "" is the whole version. */
export type PathsAtRevisions = readonly { readonly path: string; readonly revision: string }[];

/** All that query and search need. */
export interface FileSource {
  readonly warn: Warn;
  /** Where the query index may be kept; "" for nowhere. */
  readonly indexFile: string;
  /** Lends `use` the XML files under these paths, each in a store, since the query index rests on pages. */
  withFiles<Result>(paths: PathsAtRevisions, use: (files: readonly StoredEntry[]) => Result): Result;
}

export interface History extends FileSource {
  /** What to call it in a page's title. */
  readonly name: string;
  /** False for a bare repository. */
  readonly hasWorkingFiles: boolean;

  hasRevision(revision: string): boolean;
  version(revision: string): VersionInfo;
  log(options: LogOptions): VersionInfo[];
  /** The hash of the newest version that two revisions share. */
  mergeBase(one: string, other: string): string | undefined;
  branches(): BranchInfo[];
  /** Good until a name moves. */
  versionNamer(): NameVersion;

  /** All the files, or those in a folder. */
  files(revision: string, folder?: string): FileInfo[];
  /** Throws `not-found` if the version has no such file. */
  file(path: string, revision: string): FileInfo;
  read(path: string, revision: string): Buffer;
  stream(path: string, revision: string): AsyncIterable<Buffer>;
  /** A quicker `stream`, for those who need not keep the pieces. */
  lend(path: string, revision: string, use: Borrower): Promise<void>;
  /** Lends `use` the files that differ. They can be read until it returns. */
  withPairs<Result>(selection: DiffSelection, use: (pairs: FilePair[]) => Result): Result;

  /**
   * Lends `use` a store that holds a file with its past. Blame and node history rest on labels and births, which only a
   * store has. History that is kept elsewhere fills a disposable one.
   */
  withPast<Result>(path: string, revision: string, use: (stored: StoredPast) => Result): Result;
  pastSource(): PastForDeriving;
  /** Lets go of whatever was opened for reading. */
  close(): void;
}

export interface StoredEntry {
  readonly store: Store;
  readonly file: StoredFile;
}

/** The XML files under a path in a version of a store. `revision` is how the user named that version. */
export function xmlFilesIn(store: Store, version: Version, path: string, revision: string): StoredEntry[] {
  const files = [...filesOf(store, version).values()].filter(({ key }) => isUnder(key, path));
  if (files.length === 0 && path !== "") throw notInVersion(path, revision);
  if (files[0]?.key === path && files[0].encoding === null) throw notXml(path);
  return files.flatMap((file) => (file.encoding === null ? [] : { store, file }));
}

/** What a derived store needs to follow a history. */
export interface PastForDeriving {
  readonly source: PastSource;
  /** It changes when what was derived so far can no longer be trusted. */
  readonly stamp: string;
  /** Adds the branches and tags that a version has now. */
  withNames(info: VersionInfo): VersionInfo;
  readonly onProgress?: ((status: string) => void) | undefined;
}

export interface StoredPast {
  readonly store: Store;
  readonly version: Version;
  readonly file: StoredFile;
  /** A version of the store, as the user knows it. */
  describe(version: Version): VersionInfo;
  rulesAt(version: Version): RulesByPath;
}

export function isInHead(history: History, path: string): boolean {
  return hasFile(history, path, "HEAD");
}

export function hasFile(history: History, path: string, revision: string): boolean {
  try {
    history.file(path, revision);
    return true;
  } catch (error) {
    if (hasCode(error, "not-found") || hasCode(error, "unknown-revision")) return false;
    throw error;
  }
}
