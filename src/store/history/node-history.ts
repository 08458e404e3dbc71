// Which versions changed a subtree. It walks back through the file's versions, reading only the pages that hold the
// subtree, and skips each run of versions that left the subtree's bytes alone.
import type { RulesByPath } from "../../formats/rules.js";
import { isAttributeLabel, isWithinLabel } from "../../labels/vlei.js";
import { matchTrees } from "../../match/match.js";
import { sameContent, sameEvent } from "../../xml/content.js";
import { NONE } from "../../xml/tree.js";
import { fileAt, fileHistory, previousFile, type StoredFile } from "../graph/files.js";
import { birthPlace } from "../graph/prefix-query.js";
import { type Version, versionAt, versionById } from "../graph/versions.js";
import { labelOf, nodeWithLabel, readMarkedTree } from "../read/marked-tree.js";
import { type NodeAt, type Subtree, SubtreeReader } from "../read/subtree-reader.js";
import type { Store } from "../store.js";
import { labelBefore, movesOf } from "./moves.js";
import { startOfUntouchedRun } from "./untouched-run.js";

/** The rules that a version is read with. */
export type RulesAt = (version: Version) => RulesByPath;

export interface NodeChange {
  readonly version: Version;
  readonly after: NodeAt;
  /** Undefined where the version created the node. */
  readonly before: NodeAt | undefined;
}

/** The newest row of the file, from `file` back, that is XML. */
function xmlRow(store: Store, file: StoredFile | undefined): StoredFile | undefined {
  for (const row of fileHistory(store, file)) if (row.encoding !== null) return row;
  return undefined;
}

/** The same file in a merge's other parent, under any name that it has had. */
export function fileInParent(store: Store, file: StoredFile, parent: number): StoredFile | undefined {
  const version = versionById(store, parent);
  for (const row of fileHistory(store, file)) {
    const found = fileAt(store, version, row.key);
    if (found) return xmlRow(store, found);
  }
  return undefined;
}

/** The versions that changed any of the nodes, newest first. A change that a merge brought in counts on its branch. */
export function nodeChanges(store: Store, nodes: readonly NodeAt[], rulesAt: RulesAt): NodeChange[] {
  const reader = new SubtreeReader(store);
  const changes: NodeChange[] = [];
  const visited = new Set<string>();
  const walks = [...nodes];
  for (let node = walks.pop(); node; node = walks.pop()) {
    for (let subtree = reader.read(node); node && subtree; ) {
      const after: NodeAt = { file: startOfUntouchedRun(store, node.file, subtree), label: node.label };
      const version = versionAt(store, birthPlace(after.file));
      const visit = `${version.id} ${after.label}`;
      if (visited.has(visit)) break;
      visited.add(visit);
      const moves = movesOf(store, after.file);
      const previous = xmlRow(store, previousFile(store, after.file));
      const before: NodeAt | undefined =
        previous?.document === after.file.document
          ? { file: previous, label: labelBefore(moves, after.label), page: subtree.firstPage }
          : undefined;
      const earlier: Subtree | undefined = before && reader.read(before);
      // A move within the subtree changes it, unless it only puts attributes in another order.
      const isReordered = [...moves.keys()].some(
        (moved) => moved !== after.label && isWithinLabel(moved, after.label) && !isAttributeLabel(moved),
      );
      if (!earlier || earlier.count !== subtree.count || subtree.newestBirth === version.number || isReordered) {
        const { sources, addsOwn } = mergedFrom(store, version, after, rulesAt);
        walks.push(...sources);
        if (addsOwn) changes.push({ version, after, before: earlier && before });
      }
      [node, subtree] = [before, earlier];
    }
  }
  return changes.sort((one, other) => other.version.id - one.version.id);
}

/** The node in a merge's other parents, and whether the merge changed it in a way that none of them did. */
function mergedFrom(
  store: Store,
  version: Version,
  { file, label }: NodeAt,
  rulesAt: RulesAt,
): { sources: NodeAt[]; addsOwn: boolean } {
  const sources: NodeAt[] = [];
  if (version.parents.length < 2) return { sources, addsOwn: true };
  const merged = readMarkedTree(store, file);
  const { tree } = merged;
  const node = nodeWithLabel(merged, label);
  let born = Array.from({ length: tree.size(node) }, (_, at) => node + at).filter(
    (event) => merged.births[event] === version.number,
  );
  let isCopy = false;
  for (const parent of version.parents.slice(1)) {
    const otherFile = fileInParent(store, file, parent);
    if (!otherFile) continue;
    const other = readMarkedTree(store, otherFile);
    const { backward } = matchTrees(other.tree, tree, rulesAt(version)(file.key));
    if (backward[node] === NONE) continue;
    sources.push({ file: otherFile, label: labelOf(other, backward[node]) });
    isCopy ||= sameContent(other.tree, backward[node], tree, node);
    born = born.filter((event) => backward[event] === NONE || !sameEvent(other.tree, backward[event], tree, event));
  }
  return { sources, addsOwn: sources.length === 0 || (!isCopy && born.length > 0) };
}
