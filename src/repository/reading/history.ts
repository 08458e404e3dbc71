// All that the reading commands and the pages know of a repository. Whatever can answer these questions can be read:
// an xvc repository, or a git one.
import type { FilePair } from "../../diff/compare.js";
import { hasCode } from "../../errors.js";
import type { RulesByPath } from "../../formats/rules.js";
import type { StoredFile } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import type { Warn } from "../../xml/document.js";
import type { BranchInfo } from "../names/list-names.js";
import type { DiffSelection } from "./diff.js";
import type { LogOptions } from "./log.js";
import type { FileInfo } from "./read.js";
import type { VersionInfo } from "./version-info.js";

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
  /** Lends `use` a store that holds at least the XML files under these paths. The query index rests on its pages. */
  withFiles<Result>(paths: PathsAtRevisions, use: (stored: StoredFiles) => Result): Result;
}

export interface History extends FileSource {
  /** What to call it in a page's title. */
  readonly name: string;

  hasRevision(revision: string): boolean;
  version(revision: string): VersionInfo;
  log(options: LogOptions): VersionInfo[];
  branches(): BranchInfo[];

  files(revision: string): FileInfo[];
  /** Throws `not-found` if the version has no such file. */
  file(path: string, revision: string): FileInfo;
  read(path: string, revision: string): Buffer;
  stream(path: string, revision: string): AsyncIterable<Buffer>;
  /** Lends `use` the files that differ. They can be read until it returns. */
  withPairs<Result>(selection: DiffSelection, use: (pairs: FilePair[]) => Result): Result;

  /**
   * Lends `use` a store that holds a file with its past. Blame and node history rest on labels and births, which only a
   * store has. History that is kept elsewhere fills a disposable one.
   */
  withPast<Result>(path: string, revision: string, use: (stored: StoredPast) => Result): Result;
  /** Lets go of whatever was opened for reading. */
  close(): void;
}

export interface StoredFiles {
  readonly store: Store;
  /** The version of the store that stands for one of the revisions that were asked about. */
  resolve(revision: string): Version;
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
  try {
    history.file(path, "HEAD");
    return true;
  } catch (error) {
    if (hasCode(error, "not-found") || hasCode(error, "unknown-revision")) return false;
    throw error;
  }
}
