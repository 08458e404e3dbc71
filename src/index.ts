// The library's public surface. docs/library.md describes it.

export type { Change } from "./diff/changes.js";
export { type DiffBytesOptions, type DiffOptions, diffBytes, type FileDiff } from "./diff/compare.js";
export { type ApplyOptions, applyPatch } from "./diff/patch/apply.js";
export { createPatch } from "./diff/patch/create.js";
export { type ErrorCode, XvcError } from "./errors.js";
export { exportGit } from "./exchange/git/export.js";
export { type ImportOptions, type ImportResult, type ImportSource, importGit } from "./exchange/git/import.js";
export { type CloneOptions, type CloneResult, clone } from "./exchange/remotes/clone.js";
export {
  type FetchOptions,
  fetch,
  type PullOptions,
  type PullResult,
  pull,
  streamRemoteFile,
  type TransferResult,
} from "./exchange/remotes/fetch.js";
export { type PushOptions, push } from "./exchange/remotes/push.js";
export { addRemote, listRemotes, type RemoteInfo, removeRemote } from "./exchange/remotes/settings.js";
export type { RuleSet } from "./formats/rule-set.js";
export type { Conflict } from "./merge/draft.js";
export { type MergedFile, type MergeFileOptions, mergeFile } from "./merge/merge-file.js";
export { readConfig, writeConfig } from "./repository/config.js";
export { allEvents, type EventRow, events } from "./repository/events.js";
export { type InitOptions, initRepository } from "./repository/init.js";
export {
  abortMerge,
  cherryPick,
  type MergeOptions,
  type MergeResult,
  merge,
  revert,
} from "./repository/merging/merge.js";
export { type ResolveOptions, resolve } from "./repository/merging/resolve.js";
export { type BranchInfo, listBranches, listTags, type TagInfo } from "./repository/names/list-names.js";
export {
  createBranch,
  createTag,
  deleteBranch,
  deleteTag,
  renameBranch,
  type TagOptions,
} from "./repository/names/names.js";
export {
  blame,
  diff,
  listFiles,
  log,
  nodeLog,
  parseFile,
  query,
  queryHistory,
  readFile,
  search,
  streamFile,
} from "./repository/read-repository.js";
export type { BlameEntry, BlameOptions } from "./repository/reading/blame.js";
export type { DiffSelection } from "./repository/reading/diff.js";
export type { FileAtRevision } from "./repository/reading/history.js";
export type { LogOptions } from "./repository/reading/log.js";
export type { NodeLogOptions, NodeVersion } from "./repository/reading/node-log.js";
export type {
  Match,
  QueryOptions,
  QueryResult,
} from "./repository/reading/query.js";
export type { HistoricResult } from "./repository/reading/query-history.js";
export type { FileInfo } from "./repository/reading/read.js";
export type { SearchHit, SearchOptions, SearchResult } from "./repository/reading/search.js";
export type { VersionInfo } from "./repository/reading/version-info.js";
export {
  type OpenOptions,
  openRepository,
  type Repository,
} from "./repository/repository.js";
export { type GcOptions, type GcResult, gc } from "./repository/upkeep/gc.js";
export { listOperations, type Operation, type UndoResult, undo } from "./repository/upkeep/undo.js";
export { verify } from "./repository/upkeep/verify.js";
export { type ValidateOptions, type Validation, validate } from "./repository/validate.js";
export {
  type CheckoutOptions,
  checkout,
  checkoutFiles,
  checkoutTo,
  type SwitchOptions,
  type SwitchResult,
} from "./repository/working/checkout.js";
export { type CommitOptions, type CommitResult, commit } from "./repository/working/commit.js";
export { type Status, status } from "./repository/working/status.js";
export { move, type RemoveOptions, remove } from "./repository/working/tracking.js";
export type { Damage, Verification } from "./store/upkeep/verify.js";
export type { FileChange } from "./store/write/write-version.js";
export type { SaxHandlers, SaxTag } from "./xml/saxes.js";
