// Decides which children an element has after the merge, and in what order, where its content is only elements.
// The children that neither side moved make a skeleton. What a side added or moved goes into the gaps between them.
import { align } from "../util/align.js";
import { append, firstIndex } from "../util/collections.js";
import { sameContent, spacingOf } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { NONE, type Tree } from "../xml/tree.js";
import type { SiblingKeys } from "./identity.js";
import type { Conflict } from "./pieces.js";
import type { Riders } from "./riders.js";
import { OURS, otherSide, SIDE_NAMES, SIDES, type Side, THEIRS, type ThreeWay, type Triple } from "./three-way.js";

/** Children that each side wants in one place. */
export interface Dispute {
  readonly sides: readonly [readonly Triple[], readonly Triple[]];
  readonly conflict: Conflict;
}

export type Child = Triple | Dispute;

export function isDispute(child: Child): child is Dispute {
  return "conflict" in child;
}

/** A child that one side added or moved here. */
interface Placed {
  readonly side: Side;
  readonly node: number;
  triple: Triple;
  /** Before the base's child of this index; a half more where it takes the place of that child. */
  readonly slot: number;
  /** The side removed children of the base here. */
  readonly replaces: boolean;
  /** Both its neighbours are gone from the other side. */
  readonly isStranded: boolean;
  objection?: Conflict;
}

function childNodes(tree: Tree, parent: number): number[] {
  return parent === NONE ? [] : tree.children(parent).filter((child) => tree.kinds[child] !== Kind.Space);
}

function oneSided(side: Side, triple: Triple, conflict: Conflict): Dispute {
  return { sides: side === OURS ? [[triple], []] : [[], [triple]], conflict };
}

export function deletionConflict(merge: ThreeWay, triple: Triple): Dispute {
  const keeper = triple.sides[OURS] === NONE ? THEIRS : OURS;
  const deed = merge.isReparented(keeper, triple.base) ? "moved" : "changed";
  return oneSided(
    keeper,
    triple,
    merge.conflict(triple, `${SIDE_NAMES[otherSide(keeper)]} deleted it, and ${SIDE_NAMES[keeper]} ${deed} it`),
  );
}

export class ChildOrder {
  private readonly olds: number[];
  private readonly indexes: Map<number, number>;
  private readonly lists: Triple[][];
  /** Set where the two sides give one key to nodes that cannot be shown as a dispute between additions. */
  hasKeyClash = false;

  constructor(
    private readonly merge: ThreeWay,
    private readonly parent: Triple,
    private readonly keys: SiblingKeys,
    private readonly riders: Riders,
  ) {
    this.olds = childNodes(merge.base, parent.base);
    this.indexes = new Map(this.olds.map((node, at) => [node, at]));
    this.lists = SIDES.map((side) =>
      childNodes(merge.trees[side], parent.sides[side]).map((node) => merge.ofSide(side, node)),
    );
  }

  children(): Child[] {
    const isShared = ({ base }: Triple): boolean =>
      this.indexes.has(base) && SIDES.every((side) => this.staysHere(side, base));
    const orders = this.lists.map((list) => list.filter(isShared).map(({ base }) => base));
    const reorders = orders.map((order) => order.some((node, at) => at > 0 && order[at - 1] > node));
    if (!reorders[OURS] || !reorders[THEIRS]) return this.arrange();
    if (orders[OURS].every((node, at) => node === orders[THEIRS][at])) return this.arrange(THEIRS);
    if (this.reorderedApart(orders)) return this.arrange();
    const [ours, theirs] = [THEIRS, OURS].map((ignored) => this.arrange(ignored));
    return disputeBetween(
      ours,
      theirs,
      this.merge.conflict(this.parent, "the sides put its children in different orders"),
    );
  }

  private staysHere(side: Side, baseNode: number): boolean {
    return this.merge.partner(side, baseNode) !== NONE && !this.merge.isReparented(side, baseNode);
  }

  /** Whether no position is out of its old order on both sides. */
  private reorderedApart(orders: readonly number[][]): boolean {
    const sorted = orders[OURS].toSorted((one, other) => one - other);
    const highest = [NONE, NONE];
    return sorted.every((node, at) => {
      const isDisturbed = SIDES.map((side) => orders[side][at] !== node || highest[side] > node);
      for (const side of SIDES) highest[side] = Math.max(highest[side], orders[side][at]);
      return !(isDisturbed[OURS] && isDisturbed[THEIRS]);
    });
  }

  /** The `ignored` side's reordering is taken as not done. */
  private arrange(ignored?: Side): Child[] {
    const { merge } = this;
    const isMoved = (side: Side, node: number): boolean =>
      merge.moved[side].has(node) && (side !== ignored || merge.isReparented(side, node));
    const skeleton = this.olds.filter(
      (node) => !SIDES.some((side) => isMoved(side, node)) && merge.fate(merge.ofBase(node)) !== "gone",
    );
    const placed = SIDES.map((side) => this.placedBy(side, isMoved));
    const gaps = SIDES.map((side) => {
      const byGap = new Map<number, Placed[]>();
      for (const item of placed[side])
        append(
          byGap,
          firstIndex(skeleton.length, (at) => (this.indexes.get(skeleton[at]) ?? 0) >= item.slot),
          item,
        );
      return byGap;
    });
    const absorbed = this.reconcile(placed, gaps);
    const children: Child[] = [];
    for (let gap = 0; gap <= skeleton.length; gap++) {
      const [ours, theirs] = gaps.map((byGap) => byGap.get(gap) ?? []);
      if (ours.length + theirs.length > 0) {
        for (const child of this.fillGap(ours, theirs, absorbed, gap < skeleton.length)) children.push(child);
      }
      if (gap === skeleton.length) break;
      const triple = merge.ofBase(skeleton[gap]);
      children.push(merge.fate(triple) === "contested" ? deletionConflict(merge, triple) : triple);
    }
    return children;
  }

  private placedBy(side: Side, isMoved: (side: Side, node: number) => boolean): Placed[] {
    const { merge, indexes } = this;
    const other = otherSide(side);
    const placed: Placed[] = [];
    let [previous, run] = [-1, [] as Triple[]];
    const endRun = (next: number): void => {
      const between = run.length > 0 ? this.olds.slice(previous + 1, Math.max(next, 0)) : [];
      const replaces = between.some((node) => merge.partner(side, node) === NONE);
      const neighbours = [this.olds[previous], this.olds[next]];
      const lostPrevious =
        previous >= 0 && isMoved(other, neighbours[0]) && !(next < this.olds.length && isMoved(other, neighbours[1]));
      const slot = lostPrevious ? next : previous + (replaces ? 1.5 : 1);
      const isStranded = neighbours.every((node) => node !== undefined && merge.partner(other, node) === NONE);
      for (const triple of run) placed.push({ side, node: triple.sides[side], triple, slot, replaces, isStranded });
      [previous, run] = [next, []];
    };
    for (const triple of this.lists[side]) {
      const { base } = triple;
      if (base !== NONE && indexes.has(base) && !isMoved(side, base)) endRun(indexes.get(base) ?? 0);
      else if (base === NONE ? !this.riders.isRider(side, triple.sides[side]) : this.arrives(side, triple))
        run.push(triple);
    }
    endRun(this.olds.length);
    return placed;
  }

  /** A move to another parent wins over a reordering. */
  private arrives(side: Side, triple: Triple): boolean {
    const { merge } = this;
    return (
      merge.fate(triple) !== "gone" &&
      (merge.isReparented(side, triple.base) || !merge.isReparented(otherSide(side), triple.base))
    );
  }

  /**
   * Finds what both sides placed: ours then stands for both, and theirs is returned as absorbed by it. What they placed
   * in ways that cannot both hold gets an objection.
   */
  private reconcile(placed: readonly Placed[][], gaps: readonly Map<number, Placed[]>[]): Map<Placed, Placed> {
    const { merge, keys } = this;
    const [ourTree, theirTree] = merge.trees;
    const absorbed = new Map<Placed, Placed>();
    const united = new Set<Placed>();
    const unite = (ours: Placed, theirs: Placed): void => {
      ours.triple = { base: ours.triple.base, sides: [ours.node, theirs.node] };
      absorbed.set(theirs, ours);
      united.add(ours).add(theirs);
    };
    const signature = ({ side, node, triple }: Placed): number =>
      triple.base === NONE ? merge.matchings[side].bHashes.of(node) : -triple.base;
    for (const [gap, ours] of gaps[OURS]) {
      const theirs = gaps[THEIRS].get(gap) ?? [];
      align(ours.map(signature), theirs.map(signature)).forEach((partner, at) => {
        if (
          partner >= 0 &&
          (ours[at].triple.base !== NONE || sameContent(ourTree, ours[at].node, theirTree, theirs[partner].node))
        )
          unite(ours[at], theirs[partner]);
      });
    }
    const byIdentity = this.newIdentities(THEIRS, united, placed[THEIRS]);
    for (const [identity, ours] of byIdentity.size > 0 ? this.newIdentities(OURS, united, placed[OURS]) : []) {
      const theirs = byIdentity.get(identity);
      if (!theirs || (ours.triple.base !== NONE && ours.triple.base === theirs.triple.base)) continue;
      const isContainer = (tree: Tree, node: number): boolean =>
        tree.isElement(node) && spacingOf(tree, node) === "formatting" && tree.children(node).length > 0;
      const areContainers =
        !keys.key(OURS, ours.node) && isContainer(ourTree, ours.node) && isContainer(theirTree, theirs.node);
      if (ours.triple.base !== NONE || theirs.triple.base !== NONE) this.hasKeyClash = true;
      else if (areContainers || sameContent(ourTree, ours.node, theirTree, theirs.node)) unite(ours, theirs);
      else
        for (const item of [ours, theirs])
          item.objection = merge.conflict(ours.triple, "both sides added it, with different contents");
    }
    const placedNodes = placed.map((items) => new Set(items.map(({ triple }) => triple.base)));
    for (const item of placed.flat().filter((candidate) => !united.has(candidate))) {
      const { side, node, triple, isStranded } = item;
      const movedTwice =
        triple.base !== NONE &&
        (placedNodes[otherSide(side)].has(triple.base) ||
          SIDES.every((mover) => merge.isReparented(mover, triple.base)));
      if (merge.fate(triple) === "contested") item.objection = deletionConflict(merge, triple).conflict;
      else if (movedTwice) item.objection = merge.conflict(triple, "the sides moved it to different places");
      else if (isStranded && merge.trees[side].isElement(node) && triple.base === NONE) {
        item.objection = merge.conflict(
          triple,
          `${SIDE_NAMES[side]} added it among nodes that ${SIDE_NAMES[otherSide(side)]} deleted`,
        );
      }
    }
    return absorbed;
  }

  /** The children whose identity is new in this parent: those that were added, moved in or given a new key. */
  private newIdentities(side: Side, united: ReadonlySet<Placed>, placed: readonly Placed[]): Map<string, Placed> {
    const { merge, keys } = this;
    const found = new Map<string, Placed>();
    if (this.parent.sides.includes(NONE)) return found;
    const byNode = new Map(placed.map((item) => [item.node, item]));
    for (const triple of this.lists[side]) {
      const node = triple.sides[side];
      const item = byNode.get(node) ?? { side, node, triple, slot: 0, replaces: false, isStranded: false };
      const isNew = this.indexes.has(triple.base)
        ? !merge.base.sameBytes(triple.base, merge.trees[side], node) && keys.hasNewKey(side, node)
        : byNode.has(node);
      const identity = isNew && !united.has(item) ? keys.identity(side, node) : undefined;
      if (identity !== undefined) found.set(identity, item);
    }
    return found;
  }

  private isIdentified({ side, node, triple }: Placed): boolean {
    const tree = this.merge.trees[side];
    const isUnordered = this.merge.rules.isUnordered(tree, tree.parents[node]);
    return (
      isUnordered ||
      triple.base !== NONE ||
      tree.kinds[node] === Kind.Comment ||
      this.keys.identity(side, node) !== undefined
    );
  }

  private fillGap(
    ours: readonly Placed[],
    theirs: readonly Placed[],
    absorbed: ReadonlyMap<Placed, Placed>,
    isFollowed: boolean,
  ): Child[] {
    const children: Child[][] = [];
    const places = new Map(ours.map((item, at) => [item, at]));
    let [from, pending] = [0, [] as Placed[]];
    for (const item of theirs) {
      const twin = absorbed.get(item);
      const at = twin ? (places.get(twin) ?? -1) : -1;
      if (!twin) pending.push(item);
      if (at < from) continue;
      children.push(this.combine(ours.slice(from, at), pending, true), [ours[at].triple]);
      [from, pending] = [at + 1, []];
    }
    return [...children, this.combine(ours.slice(from), pending, isFollowed)].flat();
  }

  /** What the two sides put in one place, ours first. */
  private combine(ours: readonly Placed[], theirs: readonly Placed[], isFollowed: boolean): Child[] {
    const { merge } = this;
    const alone = ({ side, triple, objection }: Placed): Child =>
      objection ? oneSided(side, triple, objection) : triple;
    if (ours.length === 0 || theirs.length === 0) return [...ours, ...theirs].map(alone);
    const isComment = ({ side, node }: Placed): boolean => merge.trees[side].kinds[node] === Kind.Comment;
    const [ourNodes, theirNodes] = [ours, theirs].map((items) =>
      items.filter((item) => !isComment(item) && !(item.triple.base === NONE && !item.triple.sides.includes(NONE))),
    );

    const slots = new Set(ourNodes.map(({ slot }) => slot));
    const areUnknown =
      theirNodes.some(({ slot }) => slots.has(slot)) &&
      ![...ourNodes, ...theirNodes].every((item) => this.isIdentified(item));
    const areAtOdds =
      ourNodes.length > 0 &&
      theirNodes.length > 0 &&
      [...ourNodes, ...theirNodes].some(({ replaces, triple }) => replaces && triple.base === NONE);
    if (areAtOdds || areUnknown) {
      const reason = areAtOdds
        ? "one side replaced nodes where the other put its own"
        : "both sides added nodes here, and no key tells whether they are the same";
      const conflict =
        ourNodes.find(({ objection }) => objection)?.objection ?? merge.conflict(ourNodes[0].triple, reason);
      return [{ sides: [ours.map(({ triple }) => triple), theirs.map(({ triple }) => triple)], conflict }];
    }
    const ranks = new Map([...ours, ...theirs].map((item) => [item, this.keys.rank(item.side, item.node)]));
    if (![...ranks.values()].includes(undefined))
      return [...ranks].sort(([, one = 0], [, other = 0]) => one - other).map(([item]) => alone(item));
    // Comments at the end of ours are about the element that follows, so they stay next to it.
    const own = isFollowed ? ours.findLastIndex((item) => !isComment(item)) + 1 : ours.length;
    const theirOwn = theirs.findLastIndex((item) => !isComment(item)) + 1;
    const inOrder = [...ours.slice(0, own), ...theirs.slice(0, theirOwn)].sort((one, other) => one.slot - other.slot);
    return [...inOrder, ...ours.slice(own), ...theirs.slice(theirOwn)].map(alone);
  }
}

function disputeBetween(ours: readonly Child[], theirs: readonly Child[], conflict: Conflict): Child[] {
  const isSame = (one: Child | undefined, other: Child | undefined): boolean =>
    !!one &&
    !!other &&
    !isDispute(one) &&
    !isDispute(other) &&
    SIDES.every((side) => one.sides[side] === other.sides[side]);
  let [head, tail] = [0, 0];
  while (isSame(ours[head], theirs[head])) head++;
  while (head + tail < Math.min(ours.length, theirs.length) && isSame(ours.at(-1 - tail), theirs.at(-1 - tail))) tail++;
  const middle = (children: readonly Child[], side: Side): Triple[] =>
    children.slice(head, children.length - tail).flatMap((child) => (isDispute(child) ? child.sides[side] : [child]));
  return [
    ...ours.slice(0, head),
    { sides: [middle(ours, OURS), middle(theirs, THEIRS)], conflict },
    ...ours.slice(ours.length - tail),
  ];
}
