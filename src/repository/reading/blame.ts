import { type NodeName, nodeName } from "../../diff/changes.js";
import { Locator } from "../../diff/locator.js";
import { XvcError } from "../../errors.js";
import type { FileRules } from "../../formats/rules.js";
import { asXPath, type Place } from "../../office/reading/places.js";
import { placesInView } from "../../office/reading/view.js";
import { hasExtension, OFFICE_EXTENSIONS } from "../../packages/package.js";
import type { StoredFile } from "../../store/graph/files.js";
import { versionById } from "../../store/graph/versions.js";
import { creditEvents } from "../../store/history/credit.js";
import { type MarkedTree, readMarkedTree } from "../../store/read/marked-tree.js";
import { cached } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, type Tree } from "../../xml/tree.js";
import { selectNodes } from "../../xpath/evaluate.js";
import type { History } from "./history.js";
import { notXml } from "./read.js";
import type { VersionInfo } from "./version-info.js";

export interface BlameOptions {
  readonly revision?: string | undefined;
  /** An XPath: only these nodes and what is in them. */
  readonly node?: string | undefined;
}

export interface BlameEntry extends Pick<VersionInfo, "hash" | "version" | "author" | "date" | "message"> {
  readonly xpath: string;
  readonly line: number;
  readonly node: NodeName;
  /** In an office document, the paragraph or cell in its author's words. */
  readonly place?: string;
}

function isOfficeView(path: string): boolean {
  return hasExtension(path, OFFICE_EXTENSIONS);
}

/** The outermost of the nodes that an XPath selects. Throws `nothing-to-do` if there are none. */
export function pickNodes({ tree }: MarkedTree, file: StoredFile, xpath: string): number[] {
  if (file.encoding === null) throw notXml(file.key);
  const selected = selectNodes(isOfficeView(file.key) ? asXPath(xpath) : xpath, tree, file.key).flatMap((node) =>
    node === DOCUMENT ? tree.children(node) : [node],
  );
  if (selected.length === 0) throw new XvcError("nothing-to-do", `${xpath} selects nothing in ${file.key}`);
  const outermost: number[] = [];
  for (const node of selected.sort((one, other) => one - other)) {
    if (outermost.length === 0 || !tree.contains(outermost[outermost.length - 1], node)) outermost.push(node);
  }
  return outermost;
}

export interface Blamed {
  readonly tree: Tree;
  readonly rules: FileRules;
  readonly nodes: readonly number[];
  /** For the view of an office document, the place of each element. */
  readonly places?: ReadonlyMap<number, Place> | undefined;
  /** The newest version that changed one of these events. */
  newest(events: Iterable<number>): VersionInfo;
}

export function blameTree(history: History, path: string, { revision = "HEAD", node }: BlameOptions = {}): Blamed {
  return history.withPast(path, revision, ({ store, describe, rulesAt, file, version }) => {
    const marked = readMarkedTree(store, file);
    const { tree } = marked;
    const nodes = node === undefined ? tree.children(DOCUMENT) : pickNodes(marked, file, node);
    const credits = creditEvents(
      store,
      file,
      marked,
      nodes.flatMap((top) => eventRange(top, tree.ends[top] + 1)),
      rulesAt,
    );
    const versions = new Map<number, VersionInfo>();
    const newest = (events: Iterable<number>): VersionInfo => {
      let id = 0;
      for (const event of events) id = Math.max(id, credits[event]);
      return cached(versions, id, () => store.read(() => describe(versionById(store, id))));
    };
    const places = isOfficeView(path) && file.encoding !== null ? placesInView(tree) : undefined;
    return { tree, rules: rulesAt(version)(path), nodes, places, newest };
  });
}

export function eventRange(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, at) => from + at);
}

/** Who last changed each node. An element's entry covers its tag, its attributes and its own text. */
export function blame(history: History, path: string, options: BlameOptions = {}): BlameEntry[] {
  const { tree, rules, nodes, places, newest } = blameTree(history, path, options);
  const locator = new Locator(tree, rules);
  const hasEntry = (event: number, top: number): boolean =>
    tree.kinds[event] !== Kind.End && tree.kinds[event] !== Kind.Space && (event === top || !tree.isText(event));
  return nodes
    .flatMap((top) => eventRange(top, tree.ends[top] + 1).filter((event) => hasEntry(event, top)))
    .map((node) => {
      const own = tree.isElement(node)
        ? [node, ...tree.attributes(node), ...tree.children(node).filter((child) => tree.isText(child))]
        : [node];
      const { hash, version, author, date, message } = newest(own);
      return {
        xpath: locator.xpath(node),
        line: locator.line(node),
        node: nodeName(tree, node),
        ...(places?.has(node) && { place: places.get(node)?.label ?? "" }),
        hash,
        version,
        author,
        date,
        message,
      };
    });
}
