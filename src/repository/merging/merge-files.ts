// Merges two sets of files: which are added, deleted and renamed, and what each then holds.

import type { RulesByPath } from "../../formats/rules.js";
import type { Conflict } from "../../merge/draft.js";
import { type DetailedMerge, mergeInDetail } from "../../merge/merge-file.js";
import type { MergeSchemas } from "../../merge/schema-check.js";
import { mergeBases } from "../../store/graph/ancestry.js";
import { type FileState, filesOf, Mode, type StoredFile, sameState } from "../../store/graph/files.js";
import { type Version, versionById } from "../../store/graph/versions.js";
import { renamesBetween } from "../../store/history/renames-between.js";
import { readContent } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { NO_BYTES } from "../../util/bytes.js";
import { sha256 } from "../../util/hash.js";
import { parentFolders } from "../../util/paths.js";
import type { Warn } from "../../xml/document.js";

export interface Entry extends FileState {
  /** Set if a version holds the bytes. */
  readonly stored?: StoredFile;
  read(): Buffer;
  /** For a merged base that had conflicts: its content with them settled each way. */
  readonly alternatives?: readonly Buffer[];
}

/** A version's files, or those of several merge bases merged into one. */
export interface Snapshot {
  readonly version: Version | undefined;
  readonly files: ReadonlyMap<string, Entry>;
  /** Where it is a version with uncommitted changes, the new path of each file that those rename. */
  readonly renames?: ReadonlyMap<string, string>;
}

export interface MergedEntry {
  /** Undefined for a file that is deleted. */
  readonly entry: Entry | undefined;
  /** Its path on our side, if that differs. */
  readonly renamedFrom?: string | undefined;
  readonly conflicts: readonly Conflict[];
  readonly ours?: Entry | undefined;
  readonly theirs?: Entry | undefined;
  readonly merged?: DetailedMerge;
  /** What `merged` was merged from. */
  readonly base?: Entry | undefined;
}

export interface MergeSettings {
  readonly store: Store;
  readonly rules: RulesByPath;
  readonly labels: readonly string[];
  readonly warn: Warn;
  /** Left out where merge bases are merged, whose result nobody keeps. */
  readonly schemas?: MergeSchemas | undefined;
}

export function snapshotOf(store: Store, version: Version | undefined): Snapshot {
  const entries = [...filesOf(store, version)].map(([path, stored]): [string, Entry] => [
    path,
    { mode: stored.mode, hash: stored.hash, stored, read: () => readContent(store, stored) },
  ]);
  return { version, files: new Map(entries) };
}

/** The common ancestor. Several, as in a criss-cross history, are merged into one first. */
export function baseSnapshot(settings: MergeSettings, ours: readonly number[], theirs: readonly number[]): Snapshot {
  const { store } = settings;
  const bases = mergeBases(store, ours, theirs);
  let snapshot = snapshotOf(store, bases.length > 0 ? versionById(store, bases[0]) : undefined);
  for (let at = 1; at < bases.length; at++) {
    const quiet = { ...settings, warn: (): void => undefined };
    const older = baseSnapshot(quiet, bases.slice(0, at), [bases[at]]);
    const files = new Map<string, Entry>();
    for (const [path, { entry, conflicts, merged }] of mergeSnapshots(
      quiet,
      older,
      snapshot,
      snapshotOf(store, versionById(store, bases[at])),
    )) {
      const alternatives = merged
        ? (["ours", "theirs", "base"] as const).map((side) => merged.settled(side))
        : [entry?.read() ?? NO_BYTES];
      // A base that has conflicts of its own equals neither side, so the sides must agree with each other.
      if (entry)
        files.set(
          path,
          conflicts.length > 0
            ? { mode: entry.mode, hash: "conflicted", read: () => alternatives[0], alternatives }
            : entry,
        );
    }
    snapshot = { version: snapshot.version, files };
  }
  return snapshot;
}

function newPaths(store: Store, base: Snapshot, side: Snapshot): Map<string, string> {
  const { version, renames: uncommitted = new Map<string, string>() } = side;
  const stored = version && uncommitted.size > 0 ? filesOf(store, version) : side.files;
  const renames = version
    ? renamesBetween(store, base.version, version, base.files, stored)
    : new Map<string, string>();
  const paths = new Map([...renames].map(([to, from]) => [from, to]));
  for (const [from, to] of uncommitted) if (!base.files.has(to)) paths.set(renames.get(from) ?? from, to);
  return paths;
}

const fileConflict = (reason: string): Conflict[] => [{ xpath: "/", reason }];

/** Every path of the result, and every path of ours that goes. */
export function mergeSnapshots(
  settings: MergeSettings,
  base: Snapshot,
  ours: Snapshot,
  theirs: Snapshot,
): Map<string, MergedEntry> {
  const [ourNames, theirNames] = [ours, theirs].map((side) => newPaths(settings.store, base, side));
  const result = new Map<string, MergedEntry>(
    [...ours.files.keys()].map((path) => [path, { entry: undefined, conflicts: [] }]),
  );
  const [ourRest, theirRest] = [new Map(ours.files), new Map(theirs.files)];
  const displaced = new Map<string, MergedEntry>();
  const place = (path: string, merged: MergedEntry, isOurs: boolean): void => {
    const taken = result.get(path);
    if (!merged.entry) return;
    if (!taken?.entry) {
      result.set(path, merged);
      return;
    }
    const [our, their] = isOurs ? [merged, taken] : [taken, merged];
    if (our.conflicts.length + their.conflicts.length === 0) {
      result.set(path, mergeEntry(settings, path, undefined, our.entry, their.entry));
      return;
    }
    // Merging a file that has markers with another would nest them.
    result.set(path, our);
    displaced.set(path, their);
  };
  for (const [path, old] of base.files) {
    const [ourPath, theirPath] = [ourNames.get(path) ?? path, theirNames.get(path) ?? path];
    const [our, their] = [ours.files.get(ourPath), theirs.files.get(theirPath)];
    ourRest.delete(ourPath);
    theirRest.delete(theirPath);
    const target = ourPath === path ? theirPath : ourPath;
    let merged = mergeEntry(settings, target, old, our, their);
    if (our && their && ourPath !== path && theirPath !== path && ourPath !== theirPath) {
      merged = withNameConflict(merged, `theirs renamed it to ${theirPath} instead`);
    } else if (!(our && their) && target !== path) {
      const conflicts = [...merged.conflicts, ...fileConflict("one side renamed it, and the other deleted it")];
      merged = { ...merged, entry: merged.entry ?? our ?? their, conflicts };
    }
    place(target, { ...merged, renamedFrom: our && target !== ourPath ? ourPath : undefined }, target === ourPath);
  }
  for (const [path, entry] of ourRest) place(path, { entry, conflicts: [] }, true);
  for (const [path, entry] of theirRest) place(path, { entry, conflicts: [] }, false);
  const folders = new Set([...result].flatMap(([path, { entry }]) => (entry ? parentFolders(path) : [])));
  const setAside = (wanted: string, merged: MergedEntry, reason: string): void => {
    let path = wanted;
    while (result.has(path) || folders.has(path)) path += "~";
    result.set(path, withNameConflict(merged, reason));
  };
  for (const [path, merged] of displaced) setAside(`${path}~theirs`, merged, `ours has another file as ${path}`);
  for (const path of folders) {
    const merged = result.get(path);
    if (!merged?.entry) continue;
    result.set(path, { entry: undefined, conflicts: [] });
    const side = ours.files.has(path) ? "ours" : "theirs";
    setAside(`${path}~${side}`, merged, `it was the file ${path}, where the other side has a folder`);
  }
  return result;
}

/** Where only the name is in conflict, either side's content is the merged one. */
function withNameConflict(merged: MergedEntry, reason: string): MergedEntry {
  const sides = merged.conflicts.length === 0 && { ours: merged.entry, theirs: merged.entry };
  return { ...merged, ...sides, conflicts: [...merged.conflicts, ...fileConflict(reason)] };
}

export function mergeEntry(
  settings: MergeSettings,
  path: string,
  base?: Entry,
  ours?: Entry,
  theirs?: Entry,
): MergedEntry {
  const sides = { ours, theirs };
  if (sameState(ours, theirs) || sameState(base, theirs)) return { ...sides, entry: ours, conflicts: [] };
  if (sameState(base, ours)) return { ...sides, entry: theirs, conflicts: [] };
  if (!ours || !theirs)
    return {
      ...sides,
      entry: ours ?? theirs,
      conflicts: fileConflict(`${ours ? "theirs" : "ours"} deleted the file, and the other side changed it`),
    };
  if (ours.mode === Mode.Link || theirs.mode === Mode.Link)
    return { ...sides, entry: ours, conflicts: fileConflict("both sides changed it, and one is a symbolic link") };
  const mode = ours.mode === base?.mode ? theirs.mode : ours.mode;
  const mergeFrom = (old: Buffer): DetailedMerge =>
    mergeInDetail(
      ours.read(),
      old,
      theirs.read(),
      { name: path, labels: settings.labels },
      { rules: settings.rules(path), schemas: settings.schemas },
    );
  const attempts = (base?.alternatives ?? [base?.read() ?? NO_BYTES]).map(mergeFrom);
  const areAlike = attempts.every(({ content }) => content.equals(attempts[0].content));
  const merged =
    attempts.find(({ conflicts }) => conflicts.length > 0) ?? (areAlike ? attempts[0] : mergeFrom(NO_BYTES));
  if (merged.fallback) settings.warn(`${merged.fallback}; merged by lines`);
  const isDoubtful =
    merged.conflicts.length === 0 && (!areAlike || (base?.alternatives?.length === 1 && ours.hash !== theirs.hash));
  const conflicts = isDoubtful ? fileConflict("its merge bases disagree") : merged.conflicts;
  return {
    ...sides,
    base,
    merged,
    conflicts,
    entry: { mode, hash: sha256(merged.content), read: () => merged.content },
  };
}
