// The files that a diff compares, where either side may be a working file.

import type { FilePair, MatchedTrees } from "../../diff/compare.js";
import type { Side } from "../../diff/sides.js";
import type { FileRules } from "../../formats/rules.js";
import { placedExcerpt } from "../../store/excerpts/excerpt.js";
import { alignPages } from "../../store/excerpts/page-alignment.js";
import { isWorthExcerpting, withUnreadPages } from "../../store/excerpts/stored-diff.js";
import { filesOf, Mode, type StoredFile } from "../../store/graph/files.js";
import { firstParent, type Version } from "../../store/graph/versions.js";
import { renamesBetween } from "../../store/history/renames-between.js";
import { pagesOf } from "../../store/pages/page-reader.js";
import type { Store } from "../../store/store.js";
import { changesAreWellFormed } from "../../store/write/changed-document.js";
import { isUnderAny } from "../../util/paths.js";
import { detectEncoding, OPENING_BYTES, UTF8 } from "../../xml/encoding.js";
import { mergeState } from "../merging/merge-state.js";
import { unresolvedIn } from "../merging/open-files.js";
import { unresolvedFiles } from "../merging/unresolved.js";
import { readHead } from "../names/head.js";
import { resolveFile, resolveRevision } from "../names/revisions.js";
import type { DiffSelection } from "../reading/diff.js";
import {
  requireKnown,
  type Sides,
  storedPair,
  storedSide,
  versionPairs,
  withUnresolved,
} from "../reading/stored-pairs.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import { Intents } from "./intents.js";
import { workingChanges } from "./status.js";
import { finishUpdatesIfFree } from "./updates.js";
import { WorkingTree } from "./working-tree.js";

/** Lends `use` the files that differ. They can be read until it returns. */
export function withPairs<Result>(
  repository: Repository,
  selection: DiffSelection,
  use: (pairs: FilePair[]) => Result,
): Result {
  finishUpdatesIfFree(repository);
  return repository.store.read(() => {
    const rules = RuleBook.strict(repository).at(ruledBy(repository.store, selection));
    return use(selectPairs(repository, selection).map((pair) => ({ ...pair, rules: rules(pair.file) })));
  });
}

/** The version whose rules a diff goes by: the newer side, or the older one where the working files are the newer. */
function ruledBy(store: Store, selection: DiffSelection): Version | undefined {
  let revision: string | undefined;
  if ("before" in selection) revision = selection.after.revision ?? selection.before.revision;
  else revision = "version" in selection ? selection.version : (selection.to ?? selection.from);
  return revision === undefined ? readHead(store).version : resolveRevision(store, revision);
}

function selectPairs(repository: Repository, selection: DiffSelection): Sides[] {
  const { store } = repository;
  if ("before" in selection) {
    const [before, after] = [selection.before, selection.after].map(({ path, revision }) =>
      revision === undefined ? path : resolveFile(store, path, revision).file,
    );
    if (typeof before !== "string")
      return [
        typeof after === "string"
          ? workingPair(store, new WorkingTree(repository), before, after)
          : storedPair(store, before, after),
      ];
    const tree = new WorkingTree(repository);
    return [
      {
        file: selection.after.path,
        before: workingSide(tree, before),
        after: typeof after === "string" ? workingSide(tree, after) : storedSide(store, after),
      },
    ];
  }
  const { paths = [] } = selection;
  if ("version" in selection) {
    const version = resolveRevision(store, selection.version);
    return versionPairs(store, firstParent(store, version), version, paths, false);
  }
  const from = selection.from === undefined ? readHead(store).version : resolveRevision(store, selection.from);
  if (selection.to !== undefined) return versionPairs(store, from, resolveRevision(store, selection.to), paths, true);
  return workingPairs(repository, from, paths);
}

function workingSide(tree: WorkingTree, path: string): Side {
  const { mode } = tree.existingFile(path);
  let bytes: Buffer | undefined;
  const read = (): Buffer => {
    bytes ??= tree.read(path);
    return bytes;
  };
  return { path, mode, read };
}

function workingPair(store: Store, tree: WorkingTree, before: StoredFile | undefined, path: string): Sides {
  const after = workingSide(tree, path);
  const excerpt = (rules: FileRules): MatchedTrees | undefined => {
    if (!before || !isWorthExcerpting(before) || after.mode === Mode.Link) return undefined;
    const headers = pagesOf(store, before);
    const replacements = tree
      .existingFile(path)
      .open((source) =>
        encodingOrNothing(source.read(0, OPENING_BYTES)) === UTF8 ? alignPages(store, headers, source) : undefined,
      );
    const found = replacements?.length
      ? placedExcerpt({ store, file: before, headers, rules }, replacements)
      : undefined;
    return found && changesAreWellFormed(found.matching, path, () => undefined)
      ? withUnreadPages(store, found)
      : undefined;
  };
  return { file: path, before: before && storedSide(store, before), after, excerpt };
}

function encodingOrNothing(opening: Buffer): string | undefined {
  try {
    return detectEncoding(opening, "");
  } catch {
    return undefined;
  }
}

function workingPairs(repository: Repository, from: Version | undefined, paths: readonly string[]): Sides[] {
  const { store } = repository;
  const tree = new WorkingTree(repository);
  const files = filesOf(store, from);
  const intents = new Intents(store);
  const head = readHead(store).version;
  if (head && head.id !== from?.id) {
    const tracked = filesOf(store, head);
    const renames = renamesBetween(store, from, head, files, tracked);
    for (const path of tracked.keys())
      if (!intents.removed.has(path)) intents.added.set(path, renames.get(path) ?? null);
  }
  requireKnown(paths, [files.keys(), intents.added.keys()]);
  const changes = workingChanges(tree, files, intents, paths);
  tree.disk.cache.save();
  const pairs = changes.map(({ path, change, from: oldPath }) =>
    change === "deleted"
      ? storedPair(store, files.get(path), undefined)
      : { ...workingPair(store, tree, files.get(oldPath ?? path), path), renamed: change === "renamed" },
  );
  const merge = mergeState(store);
  if (!merge) return pairs;
  const open = new Set(unresolvedFiles(tree, merge).map(({ path }) => path));
  const conflicted = merge.unsettled
    .filter(({ path }) => open.has(path) && isUnderAny(path, paths))
    .map((file) => [file.path, () => unresolvedIn(repository, tree, file)] as const);
  return withUnresolved(pairs, new Map(conflicted));
}
