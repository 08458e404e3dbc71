// All that the reading commands and the pages know of a repository. Whatever can answer these questions can be read:
// an xvc repository does, and so could history that is kept elsewhere.
import type { FilePair } from "../../diff/compare.js";
import { hasCode } from "../../errors.js";
import type { RulesByPath } from "../../formats/rules.js";
import type { StoredFile } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import type { Warn } from "../../xml/document.js";
import type { BranchInfo } from "../names/list-names.js";
import { fileIn } from "../names/revisions.js";
import type { DiffSelection } from "./diff.js";
import type { LogOptions } from "./log.js";
import type { FileInfo } from "./read.js";
import type { VersionInfo } from "./version-info.js";

export interface FileAtRevision {
  /** A file, or a folder for all that is in it. */
  readonly path: string;
  readonly revision?: string | undefined;
}

export interface History {
  /** What to call it in a page's title. */
  readonly name: string;
  readonly warn: Warn;
  /** Where the query index may be kept. */
  readonly indexFile: string;

  hasRevision(revision: string): boolean;
  version(revision: string): VersionInfo;
  log(options: LogOptions): VersionInfo[];
  branches(): BranchInfo[];

  files(revision: string): FileInfo[];
  /** Throws `not-found` if the version has no such file. */
  file(path: string, revision: string): FileInfo;
  stream(path: string, revision: string): AsyncIterable<Buffer>;
  /** Lends `use` the files that differ. They can be read until it returns. */
  withPairs<Result>(selection: DiffSelection, use: (pairs: FilePair[]) => Result): Result;

  /**
   * Lends `use` a store that holds at least what is asked for. Blame, node history and the query index rest on labels,
   * births and pages, which only a store has. History that is kept elsewhere fills a disposable one.
   */
  withStore<Result>(need: StoreNeed, use: (stored: StoredHistory) => Result): Result;
}

export interface StoreNeed {
  /** Files and folders. "" is the whole version. */
  readonly paths: readonly { readonly path: string; readonly revision: string }[];
  /** Whether their earlier versions are needed too. */
  readonly withPast: boolean;
}

/** A store, and the translation between its versions and those that the user knows. */
export interface StoredHistory {
  readonly store: Store;
  resolve(revision: string): Version;
  describe(version: Version): VersionInfo;
  rulesAt(version: Version): RulesByPath;
}

/** Lends `use` one file with its past. */
export function withStoredFile<Result>(
  history: History,
  path: string,
  revision: string,
  use: (stored: StoredHistory, file: StoredFile, version: Version) => Result,
): Result {
  return history.withStore({ paths: [{ path, revision }], withPast: true }, (stored) => {
    const version = stored.resolve(revision);
    return use(stored, fileIn(stored.store, version, path, revision), version);
  });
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
