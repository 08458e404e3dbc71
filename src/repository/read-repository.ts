// The library's reading functions. They take a repository, and the work is done on its history.
import type { DiffOptions, FileDiff } from "../diff/compare.js";
import type { SaxHandlers } from "../xml/saxes.js";
import { historyOf } from "./history-of.js";
import { type BlameEntry, type BlameOptions, blame as blameIn } from "./reading/blame.js";
import { type DiffSelection, diff as diffIn } from "./reading/diff.js";
import type { LogOptions } from "./reading/log.js";
import { type NodeLogOptions, type NodeVersion, nodeLog as nodeLogIn } from "./reading/node-log.js";
import { type QueryOptions, type QueryResult, query as queryIn } from "./reading/query.js";
import { type HistoricResult, queryHistory as queryHistoryIn } from "./reading/query-history.js";
import { type FileInfo, parseFile as parseFileIn, readFile as readFileIn } from "./reading/read.js";
import { type SearchOptions, type SearchResult, search as searchIn } from "./reading/search.js";
import type { VersionInfo } from "./reading/version-info.js";
import type { Repository } from "./repository.js";

/** Versions, newest first, each before its parents. */
export function log(repository: Repository, options: LogOptions = {}): VersionInfo[] {
  return historyOf(repository).log(options);
}

export function diff(repository: Repository, selection: DiffSelection = {}, options: DiffOptions = {}): FileDiff[] {
  return diffIn(historyOf(repository), selection, options);
}

/** Who last changed each node. An element's entry covers its tag, its attributes and its own text. */
export function blame(repository: Repository, path: string, options: BlameOptions = {}): BlameEntry[] {
  return blameIn(historyOf(repository), path, options);
}

/** The versions that changed the subtrees that an XPath selects, through moves, renames and reformatting. */
export function nodeLog(
  repository: Repository,
  path: string,
  xpath: string,
  options: NodeLogOptions = {},
): NodeVersion[] {
  return nodeLogIn(historyOf(repository), path, xpath, options);
}

/** Evaluates XPath on stored files. There is one result for each XML file in scope. */
export function query(repository: Repository, xpath: string, options: QueryOptions = {}): QueryResult[] {
  return queryIn(historyOf(repository), xpath, options);
}

/** For each file, oldest first along first parents, the versions at which the answer changed in more than formatting. */
export function queryHistory(repository: Repository, xpath: string, options: QueryOptions = {}): HistoricResult[] {
  return queryHistoryIn(historyOf(repository), xpath, options);
}

/** The smallest meaningful fragments that hold all the words, smallest first. */
export function search(repository: Repository, words: readonly string[], options: SearchOptions = {}): SearchResult {
  return searchIn(historyOf(repository), words, options);
}

export function listFiles(repository: Repository, revision = "HEAD"): FileInfo[] {
  return historyOf(repository).files(revision);
}

/** A file's bytes, exactly as they were committed. */
export function readFile(repository: Repository, path: string, revision = "HEAD"): Buffer {
  return readFileIn(historyOf(repository), path, revision);
}

/** The same in pieces, for a file of any size. Each piece is checked before it is handed out. */
export function streamFile(repository: Repository, path: string, revision = "HEAD"): AsyncIterable<Buffer> {
  return historyOf(repository).stream(path, revision);
}

/** Calls the handlers as saxes would if it were parsing the file, reading a page at a time. */
export function parseFile(repository: Repository, path: string, revision: string, handlers: SaxHandlers): void {
  parseFileIn(historyOf(repository), path, revision, handlers);
}
