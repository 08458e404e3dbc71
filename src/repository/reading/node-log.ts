import { type CompareOptions, describeEdits, type FileDiff, shownEdits } from "../../diff/compare.js";
import type { Edit } from "../../diff/edits.js";
import { coveredBy } from "../../diff/ignored.js";
import type { RulesByPath } from "../../formats/rules.js";
import { matchTrees } from "../../match/match.js";
import { mayHoldMatch } from "../../query/may-hold-match.js";
import type { StoredFile } from "../../store/graph/files.js";
import { type NodeChange, nodeChanges } from "../../store/history/node-history.js";
import { labelOf, nodeWithLabel, type PagedTree, readMarkedTree } from "../../store/read/marked-tree.js";
import type { NodeAt } from "../../store/read/subtree-reader.js";
import type { Store } from "../../store/store.js";
import { groupBy } from "../../util/collections.js";
import { UTF8 } from "../../xml/encoding.js";
import { subsetOf } from "../../xml/internal-subset.js";
import { NONE } from "../../xml/tree.js";
import { pickNodes } from "./blame.js";
import type { History } from "./history.js";
import type { VersionInfo } from "./version-info.js";

export interface NodeLogOptions {
  /** The version in which the XPath picks the node, and from which to go back. */
  readonly revision?: string | undefined;
  readonly limit?: number | undefined;
  /** Give each version's changes to the node. */
  readonly diffs?: boolean | undefined;
}

interface Shown extends Pick<CompareOptions, "passages" | "context"> {
  /** The hashes of the versions that may be listed, if not all. */
  readonly only?: ReadonlySet<string>;
}

export interface NodeVersion extends VersionInfo {
  readonly diff?: FileDiff;
}

/** The versions that changed the subtrees that an XPath selects, through moves, renames and reformatting. */
export function nodeLog(
  history: History,
  path: string,
  xpath: string,
  { revision = "HEAD", limit, diffs }: NodeLogOptions = {},
  shown: Shown = {},
): NodeVersion[] {
  return history.withPast(path, revision, ({ store, describe, rulesAt, file }) => {
    const nodes = findNodes(store, file, xpath);
    const found = nodeChanges(store, nodes, rulesAt);
    const byVersion = [...groupBy(found, ({ version }) => version.id).values()]
      .filter(([{ version }]) => shown.only?.has(describe(version).hash) ?? true)
      .slice(0, limit);
    return byVersion.map((changes) => ({
      ...describe(changes[0].version),
      ...(diffs && { diff: diffOfNodes(store, changes, rulesAt(changes[0].version), shown) }),
    }));
  });
}

function findNodes(store: Store, file: StoredFile, xpath: string): NodeAt[] {
  const marked = pagesWithKeys(store, file, xpath) ?? readMarkedTree(store, file);
  return pickNodes(marked, file, xpath).map((node) => ({
    file,
    label: labelOf(marked, node),
    page: marked.pageOf(node),
  }));
}

/**
 * For a node that is named by its key, just the pages that spell that key. Evaluating XPath on all of a 100 MB file would
 * take many seconds, and the rest of a node's history takes a fraction of one.
 */
function pagesWithKeys(store: Store, file: StoredFile, xpath: string): PagedTree | undefined {
  const isWanted = file.encoding === UTF8 ? mayHoldMatch(xpath) : undefined;
  if (!isWanted) return undefined;
  const marked = readMarkedTree(store, file, (source) => isWanted(source) || source.includes("<!DOCTYPE"));
  // A DOCTYPE can give an element its key through an entity or a default, on any page.
  const { entities, attributes } = subsetOf(marked.tree);
  return entities.size + attributes.size === 0 ? marked : undefined;
}

function diffOfNodes(store: Store, changes: readonly NodeChange[], rules: RulesByPath, shown: Shown): FileDiff {
  const { file } = changes[0].after;
  const now = readMarkedTree(store, file);
  const oldFile = changes.find(({ before }) => before)?.before?.file;
  const old = oldFile ? readMarkedTree(store, oldFile) : now;
  const matching = matchTrees(old.tree, now.tree, rules(file.key));
  const trees = { matching, moved: matching.movedNodes() };
  const kept = changes.flatMap(({ before, after }) => (before ? [{ before, after }] : []));
  const wasIn = coveredBy(
    old.tree,
    kept.map(({ before }) => nodeWithLabel(old, before.label)),
  );
  const isIn = coveredBy(
    now.tree,
    kept.map(({ after }) => nodeWithLabel(now, after.label)),
  );
  const created = changes
    .filter(({ before }) => !before)
    .map(({ after }): Edit => ({ op: "insert", x: NONE, y: nodeWithLabel(now, after.label) }));
  const edits = shownEdits(file.key, trees).filter(({ x, y }) => wasIn(x) || isIn(y));
  // A created node is new as a whole, even in a first version, where there is nothing to compare it with.
  for (const { y } of created) matching.backward.fill(NONE, y, now.tree.ends[y] + 1);
  return {
    file: file.key,
    compared: "xml",
    changes: describeEdits(file.key, trees, [...created.sort((one, other) => one.y - other.y), ...edits], shown),
    formattingOnly: false,
  };
}
