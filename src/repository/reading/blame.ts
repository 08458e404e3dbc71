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
import { required } from "../../util/invariant.js";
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
  /** The id of the version that last changed each event of those nodes; else 0. Later versions have higher ids. */
  readonly credits: Int32Array;
  /** All of those versions, by id. */
  readonly versions: ReadonlyMap<number, VersionInfo>;
}

/** The newest version that changed one of the events from `from` up to `to`, or of some others. */
export function newestChange(
  { credits, versions }: Blamed,
  from: number,
  to: number,
  others: readonly number[] = [],
): VersionInfo {
  let id = 0;
  for (let event = from; event < to; event++) id = Math.max(id, credits[event]);
  for (const event of others) id = Math.max(id, credits[event]);
  return required(versions.get(id), "the version of a blamed event");
}

export function blameTree(history: History, path: string, { revision = "HEAD", node }: BlameOptions = {}): Blamed {
  return history.withPast(path, revision, ({ store, describe, rulesAt, file, version }) => {
    const marked = readMarkedTree(store, file);
    const { tree } = marked;
    const nodes = node === undefined ? tree.children(DOCUMENT) : pickNodes(marked, file, node);
    const credits = creditEvents(store, file, marked, nodes, rulesAt);
    const versions = new Map<number, VersionInfo>();
    for (let event = 1; event < credits.length; event++) {
      const id = credits[event];
      if (id !== 0 && id !== credits[event - 1] && !versions.has(id))
        versions.set(id, describe(versionById(store, id)));
    }
    const places = isOfficeView(path) && file.encoding !== null ? placesInView(tree) : undefined;
    return { tree, rules: rulesAt(version)(path), nodes, places, credits, versions };
  });
}

/** An element's entry covers its tag, its attributes and its own text. */
export function* blameEntries(blamed: Blamed): Generator<BlameEntry> {
  const { tree, rules, nodes, places } = blamed;
  const locator = new Locator(tree, rules);
  for (const top of nodes) {
    for (let node = top; node <= tree.ends[top]; node++) {
      if (tree.kinds[node] === Kind.End || tree.kinds[node] === Kind.Space || (node !== top && tree.isText(node)))
        continue;
      const { hash, version, author, date, message } = tree.isElement(node)
        ? newestChange(
            blamed,
            node,
            tree.contentStart(node),
            tree.children(node).filter((child) => tree.isText(child)),
          )
        : newestChange(blamed, node, node + 1);
      yield {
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
    }
  }
}

/** Who last changed each node. */
export function blame(history: History, path: string, options: BlameOptions = {}): BlameEntry[] {
  return [...blameEntries(blameTree(history, path, options))];
}
