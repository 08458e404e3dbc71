// Which working files a commit takes.

import { graftNodes } from "../../diff/graft/graft.js";
import { XvcError } from "../../errors.js";
import { fileAt, filesOf, filesUnder, type StoredFile } from "../../store/graph/files.js";
import { ORIGIN } from "../../store/graph/lineages.js";
import { readContent } from "../../store/read/content.js";
import type { NewFile } from "../../store/write/write-version.js";
import { bufferSource } from "../../util/byte-source.js";
import { isUnder, isUnderAny } from "../../util/paths.js";
import type { Head } from "../names/head.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import { checkSafePath } from "./disk.js";
import type { Intents } from "./intents.js";
import { untrackedFiles } from "./walk.js";
import type { WorkingTree } from "./working-tree.js";

/** Every path that the commit is to look at, with what HEAD has there. */
export type Candidates = Map<string, StoredFile | undefined>;

/** Adds a named folder's untracked files, and refuses a name that stands for nothing. */
function addUntrackedUnder(tree: WorkingTree, path: string, candidates: Candidates): void {
  if (tree.isFolder(path)) {
    for (const found of untrackedFiles(tree, path, (known) => candidates.has(known))) {
      if (!tree.file(found)) throw new XvcError("invalid-argument", `${found} has vanished, or its name is not UTF-8`);
      candidates.set(found, undefined);
    }
  } else if (!candidates.has(path) && ![...candidates.keys()].some((known) => isUnder(known, path))) {
    throw new XvcError("not-found", `${path}: no such file or folder`, { data: { path } });
  }
}

export function candidatePaths(
  { store }: Repository,
  tree: WorkingTree,
  head: Head,
  intents: Intents,
  paths: readonly string[],
): Candidates {
  const before = head.version ?? ORIGIN;
  const candidates: Candidates = new Map(paths.length === 0 || paths.includes("") ? filesOf(store, head.version) : []);
  const add = (path: string): unknown => candidates.set(path, fileAt(store, before, path));
  for (const [path, from] of intents.added) {
    // A rename is committed whole, whichever of its ends is named.
    if (!isUnderAny(path, paths) && (from === null || !isUnderAny(from, paths))) continue;
    add(path);
    if (from !== null && !tree.file(from)) add(from);
  }
  for (const path of paths) {
    if (path !== "") checkSafePath(path);
    if (path !== "" && (tree.file(path) || fileAt(store, before, path))) add(path);
    for (const file of filesUnder(store, before, path)) candidates.set(file.key, file);
    addUntrackedUnder(tree, path, candidates);
  }
  return candidates;
}

export interface Collected {
  readonly changes: Map<string, NewFile | undefined>;
  /** Tells the stat cache the hashes that the commit found, so that `status` need not read those files again. */
  recordHashes(hashOf: (path: string) => string | undefined): void;
}

export function collectChanges(
  tree: WorkingTree,
  candidates: Candidates,
  intents: Intents,
  named: readonly string[],
): Collected {
  const changes = new Map<string, NewFile | undefined>();
  const recorders = new Map<string, (hash: string) => void>();
  const namedFiles = new Set(named);
  for (const [path, old] of candidates) {
    const file = intents.removed.has(path) ? undefined : tree.file(path);
    if (!file) changes.set(path, undefined);
    // A file named outright is read anyway, which spares loading the cache.
    else if (namedFiles.has(path) || file.mode !== old?.mode || file.knownHash() !== old.hash) {
      if (!namedFiles.has(path)) recorders.set(path, file.expectHash());
      changes.set(path, {
        mode: file.mode,
        renamedFrom: intents.added.get(path) ?? undefined,
        open: (use) => file.open(use),
      });
    }
  }
  const recordHashes = (hashOf: (path: string) => string | undefined): void => {
    for (const [path, record] of recorders) record(hashOf(path) ?? "");
    tree.disk.cache.save();
  };
  return { changes, recordHashes };
}

/** HEAD's file with only the changes to the nodes that an XPath selects. */
export function changesAtNodes(
  repository: Repository,
  tree: WorkingTree,
  paths: readonly string[],
  xpath: string,
): Map<string, NewFile> {
  const [{ store }, [path]] = [repository, paths];
  if (paths.length !== 1) throw new XvcError("invalid-argument", "--node needs the PATH of one file");
  const [working, file] = [tree.read(path), fileAt(store, tree.version ?? ORIGIN, path)];
  if (!file) throw new XvcError("not-found", `${path} is new here, so it must be committed whole`, { data: { path } });
  const rules = RuleBook.strict(repository).at(tree.version)(path);
  const content = graftNodes({ path, xpath, rules, working, stored: readContent(store, file), into: "stored" });
  return new Map([[path, { mode: file.mode, open: (use) => use(bufferSource(content)) }]]);
}
