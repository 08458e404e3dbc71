import { hashesOf } from "../../match/hashes.js";
import { paysOverHistory } from "../../query/index-policy.js";
import { fileHistory, type StoredFile } from "../../store/graph/files.js";
import { birthPlace } from "../../store/graph/prefix-query.js";
import { versionAt } from "../../store/graph/versions.js";
import { readDocument } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { collapseSpace, sameContent, significantLead } from "../../xml/content.js";
import { treeOf } from "../../xml/document.js";
import { DOCUMENT } from "../../xml/tree.js";
import { DomNode } from "../../xpath/dom.js";
import { evaluate, type Item } from "../../xpath/evaluate.js";
import type { History, StoredPast } from "./history.js";
import { type Answerer, type Match, pathsInScope, type QueryOptions, type QueryResult, withAnswerer } from "./query.js";
import type { VersionInfo } from "./version-info.js";

export interface HistoricResult extends QueryResult {
  readonly version: VersionInfo;
}

/** For each file, oldest first along first parents, the versions at which the answer changed in more than formatting. */
export function queryHistory(history: History, xpath: string, options: QueryOptions = {}): HistoricResult[] {
  return pathsInScope(options).flatMap((named) => {
    const files = history.withFiles([named], (entries) => entries.map(({ file }) => file));
    return files.flatMap(({ key }) =>
      history.withPast(key, named.revision, (past) => {
        const index = options.index ?? paysOverHistory(past.store, [...fileHistory(past.store, past.file)]);
        return withAnswerer(history, xpath, { ...options, index }, [past.file], (answer) =>
          changesOfAnswer(past, answer, xpath, options),
        );
      }),
    );
  });
}

function changesOfAnswer(
  { store, describe, file: newest }: StoredPast,
  answer: Answerer,
  xpath: string,
  options: QueryOptions,
): HistoricResult[] {
  // Newest first, since that is the version that the index most likely holds.
  const changes: HistoricResult[] = [];
  let later: Answer | undefined;
  for (const file of fileHistory(store, newest)) {
    if (file.encoding === null) continue;
    const result = { ...answer({ store, file }, newest.key), version: describe(versionAt(store, birthPlace(file))) };
    const current = { result, items: itemsOnDemand(store, file, xpath, options) };
    if (later && sameAnswer(later, current)) changes.pop();
    changes.push(result);
    later = current;
  }
  if (changes.at(-1)?.count === 0) changes.pop();
  return changes.reverse();
}

interface Answer {
  readonly result: QueryResult;
  /** The matches within their document, which says what their whitespace means. This reads the whole file. */
  items(): readonly Item[];
}

function itemsOnDemand(store: Store, file: StoredFile, xpath: string, { namespaces }: QueryOptions): Answer["items"] {
  let items: Item[] | undefined;
  return () => {
    const document = items ? undefined : readDocument(store, file);
    if (document) items = evaluate(xpath, document.tree, file.key, namespaces);
    return items ?? [];
  };
}

function sameAnswer(one: Answer, other: Answer): boolean {
  if (one.result.count !== other.result.count) return false;
  const pairs = one.result.matches.map((match, at) => ({ at, own: match, others: other.result.matches[at] }));
  const differing = pairs.filter(({ own, others }) => own.source !== others.source);
  if (differing.some(({ own, others }) => roughly(own) !== roughly(others))) return false;
  return differing.every(({ at, own }) => own.xpath === null || sameNode(one.items()[at], other.items()[at]));
}

/** Something that formatting never changes, and most other changes do. */
function roughly({ xpath, source }: Match): string | number {
  if (xpath === null) return collapseSpace(source);
  const markup = xpath === "/" ? source : xpath.includes("/@") ? `<_ ${source}/>` : `<_>${source}</_>`;
  const tree = treeOf(Buffer.from(markup), "");
  return hashesOf(tree).of(xpath === "/" ? (tree.children(DOCUMENT).find((node) => tree.isElement(node)) ?? 1) : 1);
}

function sameNode(one: Item, other: Item): boolean {
  if (!(one instanceof DomNode && other instanceof DomNode)) return false;
  const [a, b] = [one.owner.tree, other.owner.tree];
  const [xs, ys] = [one.treeNodes, other.treeNodes];
  if (xs.length !== ys.length) return false;
  // Text that is only whitespace is no node of the tree.
  if (xs.length === 0) return significantLead(a, one.event) === significantLead(b, other.event);
  return xs.every((x, at) => sameContent(a, x, b, ys[at]));
}
