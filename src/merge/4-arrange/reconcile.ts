// Compares what the two sides placed among one parent's children. What both placed becomes one node, and what they
// placed in ways that cannot both hold gets a conflict.

import { valueNode } from "../../match/keys.js";
import { featuresOf } from "../../match/similarity.js";
import { MIN_TELLING_WORDS } from "../../match/thresholds.js";
import { align } from "../../util/align.js";
import { sameAttributes, sameContent, sameName, spacingOf } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import type { HeldChanges } from "../2-pair/held-changes.js";
import { OURS, otherSide, SIDE_NAMES, SIDES, type Side, THEIRS, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import type { Conflict } from "../draft.js";
import { type Entry, type Placement, placementsOf } from "./placements.js";
import { isRepeatable, type SiblingKeys } from "./sibling-keys.js";

export interface Siblings {
  readonly merge: ThreeWay;
  readonly held: HeldChanges;
  readonly keys: SiblingKeys;
  readonly parent: Triple;
  /** Each side's children. */
  readonly lists: readonly (readonly Triple[])[];
}

/** For each side, the entries in each gap. */
type Gaps = readonly ReadonlyMap<number, readonly Entry[]>[];

export function reconcile(siblings: Siblings, gaps: Gaps): void {
  for (const [gap, ours] of gaps[OURS]) uniteInGap(siblings, ours, gaps[THEIRS].get(gap) ?? []);
  if (!siblings.parent.sides.includes(NONE)) compareIdentities(siblings, gaps);
  const placedNodes = gaps.map(
    (byGap) =>
      new Set(
        [...byGap.values()]
          .flat()
          .flatMap(placementsOf)
          .map(({ triple }) => triple.base),
      ),
  );
  for (const side of SIDES) {
    const other = otherSide(side);
    for (const [gap, entries] of gaps[side]) {
      for (const placement of entries.flatMap(placementsOf).filter(({ isUnited }) => !isUnited)) {
        placement.conflict ??= conflictOver(siblings, placement, placedNodes[other]);
        // Where the other side put nodes in the place of the neighbours, it is for filling the gap to judge.
        if (!gaps[other].has(gap)) placement.conflict ??= conflictIfStranded(siblings.merge, placement);
      }
    }
  }
}

/** Each of our placements' index among theirs, where they are the same move or identical additions. */
function alignSame(merge: ThreeWay, ours: readonly Placement[], theirs: readonly Placement[]): number[] {
  const signature = ({ side, node, triple }: Placement): number =>
    triple.base === NONE ? merge.matchings[side].bHashes.of(node) : -triple.base;
  return Array.from(align(ours.map(signature), theirs.map(signature)), (partner, at) =>
    partner >= 0 && (ours[at].triple.base !== NONE || areIdentical(merge, ours[at], theirs[partner])) ? partner : NONE,
  );
}

function areIdentical({ trees }: ThreeWay, ours: Placement, theirs: Placement): boolean {
  return sameContent(trees[OURS], ours.node, trees[THEIRS], theirs.node);
}

function uniteInGap({ merge, keys }: Siblings, ours: readonly Entry[], theirs: readonly Entry[]): void {
  const [ourNodes, theirNodes] = [ours, theirs].map((entries) => entries.map(({ main }) => main));
  const partners = alignSame(merge, ourNodes, theirNodes);
  const oneHoldsTheOther = partners.filter((partner) => partner >= 0).length === Math.min(ours.length, theirs.length);
  // Where each side added something of its own with, say, a separator after it, the separators are two.
  const standsForItself = ({ node, triple }: Placement): boolean =>
    triple.base !== NONE ||
    keys.identity(OURS, node) !== undefined ||
    featuresOf(merge.trees[OURS], node).length >= MIN_TELLING_WORDS;
  for (const [at, partner] of partners.entries()) {
    if (partner >= 0 && (oneHoldsTheOther || standsForItself(ourNodes[at]))) unite(merge, ours[at], theirs[partner]);
  }
  const theirWrappers = new Map(theirs.map((entry) => [wrappedBy(merge, entry), entry]));
  for (const entry of ours) {
    const wrapped = wrappedBy(merge, entry);
    const twin = wrapped === undefined ? undefined : theirWrappers.get(wrapped);
    const [ourTree, theirTree] = merge.trees;
    const hasSameTag = (x: number, y: number): boolean =>
      sameName(ourTree, x, theirTree, y) && sameAttributes(ourTree, x, theirTree, y);
    if (twin && hasSameTag(entry.main.node, twin.main.node)) unite(merge, entry, twin);
  }
}

/** For a new element, the nodes of the base that it was put around. The same tag around the same nodes is one wrapper. */
function wrappedBy(merge: ThreeWay, { main: { side, node, triple }, twin }: Entry): string | undefined {
  const { b: tree, backward } = merge.matchings[side];
  if (twin || triple.base !== NONE || !merge.entangled[side].has(node)) return undefined;
  return (
    tree
      .children(node)
      .map((child) => backward[child])
      .filter((old) => old !== NONE)
      .join() || undefined
  );
}

/** Our entry then stands for both, with the comments of both. */
function unite(merge: ThreeWay, ours: Entry, theirs: Entry): void {
  const join = (our: Placement, their: Placement): void => {
    our.triple = { base: our.triple.base, sides: [our.node, their.node] };
    [our.isUnited, their.isUnited] = [true, true];
  };
  const joinComments = (our: Placement[], their: Placement[]): Placement[] => {
    const partners = alignSame(merge, our, their);
    for (const [at, partner] of partners.entries()) if (partner >= 0) join(our[at], their[partner]);
    return [...our, ...their.filter((comment) => !comment.isUnited)];
  };
  join(ours.main, theirs.main);
  [ours.above, ours.after] = [joinComments(ours.above, theirs.above), joinComments(ours.after, theirs.after)];
  [theirs.above, theirs.after] = [[], []];
  [ours.twin, theirs.twin] = [theirs, ours];
}

/** A child whose identity is new in this parent. One that only got a new key has no entry. */
interface Newcomer {
  readonly triple: Triple;
  readonly entry: Entry | undefined;
  readonly gap: number | undefined;
}

function newcomersOn(side: Side, { merge, keys, parent, lists }: Siblings, gaps: Gaps): Map<string, Newcomer> {
  const placed = new Map(
    [...gaps[side]].flatMap(([gap, entries]) => entries.map((entry) => [entry.main.node, { entry, gap }] as const)),
  );
  const found = new Map<string, Newcomer>();
  for (const triple of lists[side]) {
    const node = triple.sides[side];
    const { entry, gap } = placed.get(node) ?? {};
    const wasHere = triple.base !== NONE && merge.base.parents[triple.base] === parent.base;
    const isNew = wasHere
      ? !merge.base.sameBytes(triple.base, merge.trees[side], node) && keys.hasNewKey(side, node)
      : entry !== undefined;
    const identity = isNew && !entry?.twin ? keys.identity(side, node) : undefined;
    if (identity !== undefined) found.set(identity, { triple, entry, gap });
  }
  return found;
}

/** Two new containers are one if there can be only one: by the format, or as the roots of two new files of one name. */
function areOneContainer({ merge, parent }: Siblings, ours: Newcomer, theirs: Newcomer): boolean {
  const [[ourTree, theirTree], x, y] = [merge.trees, ours.triple.sides[OURS], theirs.triple.sides[THEIRS]];
  const isList = (tree: Tree, node: number): boolean =>
    tree.isElement(node) &&
    spacingOf(tree, node) === "formatting" &&
    tree.kinds[tree.contentStart(node)] !== Kind.CData;
  const isOnly = parent.base === DOCUMENT || merge.rules.single.has(ourTree, x);
  return isOnly && isList(ourTree, x) && isList(theirTree, y) && sameAttributes(ourTree, x, theirTree, y);
}

/** Two different nodes came to have one key, by a move or by an edit of the key. Neither change is made. */
function holdSharedKey({ merge, held, keys, parent }: Siblings, ours: Newcomer, theirs: Newcomer): void {
  const conflict = merge.conflict(parent, "the sides give one key to two of its children");
  for (const [side, { triple, entry }] of [[OURS, ours] as const, [THEIRS, theirs] as const]) {
    const keyNode = entry ? undefined : keys.key(side, triple.sides[side])?.nodes[0];
    if (keyNode === undefined) held.holdPlace(triple, conflict);
    else held.holdChangeAt(side, valueNode(merge.trees[side], keyNode), conflict);
  }
}

function compareIdentities(siblings: Siblings, gaps: Gaps): void {
  const { merge, keys } = siblings;
  const theirNewcomers = newcomersOn(THEIRS, siblings, gaps);
  for (const [identity, ours] of theirNewcomers.size > 0 ? newcomersOn(OURS, siblings, gaps) : []) {
    const theirs = theirNewcomers.get(identity);
    if (!theirs || (ours.triple.base !== NONE && ours.triple.base === theirs.triple.base)) continue;
    const node = ours.triple.sides[OURS];
    const isKnown = keys.key(OURS, node) !== undefined || merge.rules.single.has(merge.trees[OURS], node);
    const mayBeTwo = !isKnown && merge.trees.some((tree) => isRepeatable(tree, merge.trees[OURS].name(node)));
    if (mayBeTwo && ours.gap !== theirs.gap) continue;
    if (!ours.entry || !theirs.entry || ours.triple.base !== NONE || theirs.triple.base !== NONE) {
      holdSharedKey(siblings, ours, theirs);
    } else if (areIdentical(merge, ours.entry.main, theirs.entry.main) || areOneContainer(siblings, ours, theirs))
      unite(merge, ours.entry, theirs.entry);
    else {
      const conflict = merge.conflict(ours.triple, "both sides added it, with different contents");
      [ours.entry.main.conflict, theirs.entry.main.conflict] = [conflict, conflict];
    }
  }
}

/** `placedByOther` are the nodes of the base that the other side put somewhere among these children. */
function conflictOver(
  { merge, held }: Siblings,
  { triple }: Placement,
  placedByOther: ReadonlySet<number>,
): Conflict | undefined {
  if (held.fate(triple) === "contested") return held.deletionConflict(triple);
  if (held.place(triple) || triple.base === NONE) return held.place(triple);
  const isMovedTwice = placedByOther.has(triple.base) || SIDES.every((mover) => merge.isReparented(mover, triple.base));
  return isMovedTwice ? merge.conflict(triple, "the sides moved it to different places") : undefined;
}

function conflictIfStranded(merge: ThreeWay, { side, node, triple, isStranded }: Placement): Conflict | undefined {
  if (!isStranded || triple.base !== NONE || !merge.trees[side].isElement(node)) return undefined;
  return merge.conflict(triple, `${SIDE_NAMES[side]} added it among nodes that ${SIDE_NAMES[otherSide(side)]} deleted`);
}
