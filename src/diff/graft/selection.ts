// Which nodes of two versions an XPath means, when only their changes are to pass from one version to the other.

import { XvcError } from "../../errors.js";
import { ownKey } from "../../match/keys.js";
import type { Matching } from "../../match/matching.js";
import { hasText } from "../../xml/code.js";
import { sameContent } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import { selectNodes } from "../../xpath/evaluate.js";
import { Locator } from "../locator.js";

/** One of the two versions. */
export interface Version {
  readonly tree: Tree;
  readonly partners: Int32Array;
  /** Set for every event of a chosen node. */
  readonly chosen: Uint8Array;
}

/** A record that is named by a key that it no longer has counts as gone, and a look-alike with another key as another. */
function partIfRenamed({ a, b, forward, backward, rules }: Matching, x: number): void {
  const y = forward[x];
  if (
    y === NONE ||
    !a.isElement(x) ||
    a.parents[x] === DOCUMENT ||
    ownKey(a, x, rules)?.text === ownKey(b, y, rules)?.text
  )
    return;
  for (let event = x; event <= a.ends[x]; event++) {
    if (!b.contains(y, forward[event])) continue;
    backward[forward[event]] = NONE;
    forward[event] = NONE;
  }
}

/**
 * The XPath is read in the working file, and in the stored one for the nodes that the working file lacks. A position can
 * then mean a deleted node there and its edited neighbour here, and no guess is made as to which was meant.
 */
function namedNodes(matching: Matching, xpath: string, path: string): [number[], number[]] {
  const { a: stored, b: working, forward, backward } = matching;
  const [olds, news] = [stored, working].map((tree) =>
    selectNodes(xpath, tree, path).flatMap((node) => (node === DOCUMENT ? tree.children(node) : [node])),
  );
  if (olds.length + news.length === 0)
    throw new XvcError("nothing-to-do", `${xpath} selects nothing in either version of ${path}`);
  const selected = new Set(news);
  for (const x of olds) if (!selected.has(forward[x])) partIfRenamed(matching, x);
  if (news.length === 0) return [olds, news];
  const [gone, named] = [olds.filter((x) => forward[x] === NONE), new Set(olds)];
  if (gone.length > 0)
    for (const y of news) if (backward[y] !== NONE && !named.has(backward[y])) partIfRenamed(matching, backward[y]);
  const isOtherNode = (y: number): boolean =>
    backward[y] !== NONE && !named.has(backward[y]) && !sameContent(stored, backward[y], working, y);
  if (gone.length > 0 && news.some(isOtherNode)) {
    throw new XvcError("invalid-argument", `${xpath} selects a node that is gone, and also another that has changed`, {
      hint: "name the one that you mean by its key or its text, such as //p[contains(., 'some words')]",
    });
  }
  return [gone, news];
}

/** Markup within a sentence cuts its text in pieces, so it cannot pass without them. */
function refuseHalfSentence({ a, b, rules }: Matching, own: Version, other: Version, node: number): void {
  const parent = own.tree.parents[node];
  const partner = parent === DOCUMENT || own.tree.kinds[node] === Kind.Attribute ? NONE : own.partners[parent];
  const isPaired = own.partners[node] !== NONE;
  if (partner === NONE || own.chosen[parent] || (isPaired && !own.tree.isText(node))) return;
  if (!hasText(own.tree, parent) && !hasText(other.tree, partner)) return;
  // A text that both have is cut only by what came or went beside it. Anything else may take words from any text.
  const hasLeftBehind = ({ tree, chosen, partners }: Version, rival: Version, element: number): boolean =>
    tree.children(element).some((child) => {
      if (chosen[child]) return false;
      if (partners[child] === NONE) return isPaired || tree.isText(child);
      return !isPaired && tree.isText(child) && !sameContent(tree, child, rival.tree, partners[child]);
    });
  if (!hasLeftBehind(own, other, parent) && !hasLeftBehind(other, own, partner)) return;
  const place = new Locator(b, rules).xpath(own.tree === a ? partner : parent);
  throw new XvcError("invalid-argument", "that is part of a text whose other parts have changed too", {
    hint: `name all of it: --node "${place}"`,
  });
}

/** The stored version and the working one, with the named nodes chosen in both. A move into or out of them is chosen whole. */
export function chooseNodes(matching: Matching, xpath: string, path: string): [stored: Version, working: Version] {
  const { a, b, forward, backward } = matching;
  const versions = [a, b].map((tree, side) => ({
    tree,
    partners: side === 0 ? forward : backward,
    chosen: new Uint8Array(tree.count),
  }));
  const pending = namedNodes(matching, xpath, path)
    .flatMap((nodes, side) => nodes.map((node) => [side, node] as const))
    .reverse();
  const tops: (readonly [number, number])[] = [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [side, node] = next;
    const { tree, partners, chosen } = versions[side];
    if (chosen[node]) continue;
    tops.push(next);
    // The outermost come off the stack first, and cover the rest.
    for (let event = tree.ends[node]; event >= node; event--) {
      if (!chosen[event] && partners[event] !== NONE && tree.kinds[event] !== Kind.End)
        pending.push([1 - side, partners[event]]);
      chosen[event] = 1;
    }
  }
  for (const [side, node] of tops) refuseHalfSentence(matching, versions[side], versions[1 - side], node);
  return [versions[0], versions[1]];
}
