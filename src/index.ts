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
export type { RuleSet } from "./formats/rules.js";
export type { Conflict } from "./merge/draft.js";
export { type MergedFile, type MergeFileOptions, mergeFile } from "./merge/merge-file.js";
export { readConfig, writeConfig } from "./repository/config.js";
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
export { type BlameEntry, type BlameOptions, blame } from "./repository/reading/blame.js";
export { type DiffSelection, diff } from "./repository/reading/diff.js";
export { allEvents, type EventRow, events } from "./repository/reading/events.js";
export { type LogOptions, log } from "./repository/reading/log.js";
export { type NodeLogOptions, type NodeVersion, nodeLog } from "./repository/reading/node-log.js";
export {
  type Match,
  type QueryOptions,
  type QueryResult,
  query,
} from "./repository/reading/query.js";
export { type HistoricResult, queryHistory } from "./repository/reading/query-history.js";
export { type FileInfo, listFiles, parseFile, readFile, streamFile } from "./repository/reading/read.js";
export { type SearchHit, type SearchOptions, type SearchResult, search } from "./repository/reading/search.js";
export type { VersionInfo } from "./repository/reading/version-info.js";
export {
  type OpenOptions,
  openRepository,
  type Repository,
} from "./repository/repository.js";
export { type GcOptions, type GcResult, gc } from "./repository/upkeep/gc.js";
export { listOperations, type Operation, type UndoResult, undo } from "./repository/upkeep/undo.js";
export { verify } from "./repository/upkeep/verify.js";
export {
  type CheckoutOptions,
  checkout,
  checkoutFiles,
  checkoutTo,
  type FileAtRevision,
  type SwitchOptions,
  type SwitchResult,
} from "./repository/working/checkout.js";
export { type CommitOptions, type CommitResult, commit } from "./repository/working/commit.js";
export { type Status, status } from "./repository/working/status.js";
export { move, type RemoveOptions, remove } from "./repository/working/tracking.js";
export type { Damage, Verification } from "./store/upkeep/verify.js";
export type { FileChange } from "./store/write/write-version.js";
export type { SaxHandlers, SaxTag } from "./xml/saxes.js";
