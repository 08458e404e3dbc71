// Puts in order what the two sides placed in one gap between the children that stayed.

import { cached } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import { normalizeLineEnds } from "../../xml/references.js";
import { NONE } from "../../xml/tree.js";
import type { Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import type { Conflict } from "../draft.js";
import { type SortOrder, sortOrderOf } from "../sorted-lists.js";
import { commentsAreHeadings, nameComesFirst } from "./conventions.js";
import { type Child, type Entry, onlyOn, type Placement, placementsOf } from "./placements.js";
import type { SiblingKeys } from "./sibling-keys.js";

/** An entry that both sides placed is written as ours, and needs no choice. */
function written(entry: Entry): Child[] {
  const { main } = entry;
  const isAddition = ({ side, triple }: Placement): boolean => side === main.side && triple.base === NONE;
  const placements = placementsOf(entry);
  // An addition's own comments go or stay with it.
  if (main.conflict && placements.every(isAddition)) {
    const triples = placements.map(({ triple }) => triple);
    return [onlyOn(main.side, triples, main.conflict)];
  }
  return placements.map(({ side, triple, conflict }) => (conflict ? onlyOn(side, [triple], conflict) : triple));
}

function replacedBy(placements: readonly Placement[]): Set<number> {
  // The placements of one run share one list.
  return new Set([...new Set(placements.map(({ replaced }) => replaced))].flat());
}

export class GapFiller {
  private readonly sortOrders = new Map<string, SortOrder | null>();
  private readonly nameOrders = new Map<string, boolean>();
  private hasHeadings: boolean | undefined;

  constructor(
    private readonly merge: ThreeWay,
    private readonly parent: Triple,
    private readonly keys: SiblingKeys,
  ) {}

  /** `isFollowed` says whether a child that stayed comes after the gap. */
  fill(ours: readonly Entry[], theirs: readonly Entry[], isFollowed: boolean): Child[] {
    const children: Child[][] = [];
    const places = new Map(ours.map((entry, at) => [entry, at]));
    let [from, pending] = [0, [] as Entry[]];
    for (const entry of theirs) {
      const at = entry.twin && places.get(entry.twin);
      if (!entry.twin) pending.push(entry);
      if (at === undefined || at < from) continue;
      children.push(this.combine(ours.slice(from, at), pending, true), written(ours[at]));
      [from, pending] = [at + 1, []];
    }
    return [...children, this.combine(ours.slice(from), pending, isFollowed)].flat();
  }

  private combine(ours: readonly Entry[], theirs: readonly Entry[], isFollowed: boolean): Child[] {
    if (ours.length === 0 || theirs.length === 0) return [...ours, ...theirs].flatMap(written);
    const [ourNodes, theirNodes] = [ours, theirs].map((entries) =>
      entries.filter((entry) => !entry.twin && !this.isComment(entry)).map(({ main }) => main),
    );
    const conflict = this.conflictBetween(ourNodes, theirNodes);
    if (!conflict) return this.interleave(ours, theirs, isFollowed).flatMap(written);
    const [ourTriples, theirTriples] = [ours, theirs].map((entries) =>
      entries.flatMap(placementsOf).map(({ triple }) => triple),
    );
    const replaced = [...replacedBy([...ourNodes, ...theirNodes])];
    const mayBothStay = replaced.length === 0 && !ourNodes.some((placement) => placement.conflict);
    // What both sides added elsewhere is written only here, so it belongs in both choices.
    const both = ours.flatMap((entry) => (entry.twin ? [entry.main.triple] : []));
    return [{ sides: [ourTriples, [...both, ...theirTriples]], conflict, replaced, mayBothStay }];
  }

  /** Only additions can be at odds. A node that was moved here is known to be another one than anything new. */
  private conflictBetween(ourNodes: readonly Placement[], theirNodes: readonly Placement[]): Conflict | undefined {
    const [ours, theirs] = [ourNodes, theirNodes].map((list) => list.filter(({ triple }) => triple.base === NONE));
    if (ours.length === 0 || theirs.length === 0) return undefined;
    const conflict = (reason: string): Conflict =>
      ours.find((placement) => placement.conflict)?.conflict ?? this.merge.conflict(ours[0].triple, reason);
    const [ourReplaced, theirReplaced] = [ours, theirs].map(replacedBy);
    if ([...ourReplaced].some((node) => theirReplaced.has(node)))
      return conflict("both sides replaced the same nodes, in different ways");
    if (ours[0].conflict && [...ourNodes, ...theirNodes].every((other) => other.conflict === ours[0].conflict))
      return ours[0].conflict;
    if ([...ours, ...theirs].every((addition) => this.isIdentified(addition))) return undefined;
    if (this.haveKnownOrder(ours, theirs)) return undefined;
    if (ourReplaced.size + theirReplaced.size > 0)
      return conflict("one side replaced nodes where the other put its own");
    const slots = new Set(ours.map(({ slot }) => slot));
    return theirs.some(({ slot }) => slots.has(slot))
      ? conflict("both sides added nodes here, and no key tells whether they are the same")
      : undefined;
  }

  /** Elements of different names are not the same node, and the document may show which name comes first. */
  private haveKnownOrder(ours: readonly Placement[], theirs: readonly Placement[]): boolean {
    const { merge } = this;
    const [ourNames, theirNames] = [ours, theirs].map((placements) => [
      ...new Set(placements.map(({ side, node }) => merge.trees[side].name(node))),
    ]);
    const areOrdered = (one: string, other: string): boolean =>
      one !== other && (this.nameComesFirst(one, other) || this.nameComesFirst(other, one));
    return ourNames.every((one) => theirNames.every((other) => areOrdered(one, other)));
  }

  private isIdentified({ side, node }: Placement): boolean {
    const tree = this.merge.trees[side];
    return this.merge.rules.unordered.has(tree, tree.parents[node]) || this.keys.identity(side, node) !== undefined;
  }

  /** Each side's entries keep their order, and ours go first unless something speaks against it. */
  private interleave(ours: readonly Entry[], theirs: readonly Entry[], isFollowed: boolean): Entry[] {
    const result: Entry[] = [];
    let [ourNext, theirNext] = [0, 0];
    while (ourNext < ours.length && theirNext < theirs.length) {
      const takesTheirs = this.goesBefore(theirs[theirNext], ours[ourNext], isFollowed);
      result.push(takesTheirs ? theirs[theirNext++] : ours[ourNext++]);
    }
    return [...result, ...ours.slice(ourNext), ...theirs.slice(theirNext)];
  }

  private goesBefore(theirs: Entry, ours: Entry, isFollowed: boolean): boolean {
    // A comment at the end of a run is about the child that follows, so it stays next to that.
    if (this.isComment(theirs)) return false;
    if (this.isComment(ours)) return isFollowed;
    if (theirs.main.slot !== ours.main.slot) return theirs.main.slot < ours.main.slot;
    const [ourTree, theirTree] = this.merge.trees;
    const [ourName, theirName] = [ourTree.name(ours.main.node), theirTree.name(theirs.main.node)];
    const order = ourName === theirName ? this.sortOrder(ourName) : null;
    const [ourValue, theirValue] = [
      order?.sortValue(ourTree, ours.main.node),
      order?.sortValue(theirTree, theirs.main.node),
    ];
    if (order && ourValue && theirValue) return order.compare(theirValue, ourValue) < 0;
    if (ourName !== theirName && this.nameComesFirst(theirName, ourName)) return true;
    // What one side added to a group must not end up under the heading of a group that the other side began.
    return this.beginsGroup(ours) && !this.beginsGroup(theirs);
  }

  private nameComesFirst(first: string, second: string): boolean {
    return cached(this.nameOrders, `${first} ${second}`, () =>
      nameComesFirst(this.merge.base, this.parent.base, first, second),
    );
  }

  private sortOrder(name: string): SortOrder | null {
    return cached(this.sortOrders, name, () => sortOrderOf(this.keys.versionsOf(name), this.merge.rules) ?? null);
  }

  private beginsGroup(entry: Entry): boolean {
    const [{ side, node }] = placementsOf(entry);
    const followsBlankLine = /\n[ \t]*\n/.test(normalizeLineEnds(this.merge.trees[side].lead(node)));
    this.hasHeadings ??= commentsAreHeadings(this.merge.base, this.parent.base);
    return followsBlankLine || (entry.above.length > 0 && this.hasHeadings);
  }

  private isComment({ main }: Entry): boolean {
    return this.merge.trees[main.side].kinds[main.node] === Kind.Comment;
  }
}
