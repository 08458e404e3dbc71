import { textOfNode } from "../formats/patterns.js";
import type { FileRules, Rules } from "../formats/rules.js";
import { longestIncreasing } from "../util/align.js";
import { cached } from "../util/collections.js";
import { zeroedInt32, zeroedUint8 } from "../util/zeroed.js";
import { attributesByName, sameName } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import { hashesOf, type SubtreeHashes } from "./hashes.js";
import { fieldNode, type Key, ownKey } from "./keys.js";

/** Why two nodes were paired. The first two are facts; the others are guesses, which a merge weighs before it acts. */
export const Evidence = {
  /** They are the same but for formatting and a running number. Which of several such copies is which is a guess. */
  Identical: 0,
  /** They are the only two siblings with a configured or conventional key. */
  Key: 1,
  /** They have the same running number, and no sibling shows that the numbers shifted. */
  Number: 2,
  /** They have words, children or a field's value in common. */
  Likeness: 3,
  /** They stand in the same place, or are the only children of their name. */
  Place: 4,
} as const;

export type Evidence = (typeof Evidence)[keyof typeof Evidence];

const EVENTS_OF_EMPTY_ELEMENT = 2;

/** Which event of tree `a` is which event of tree `b`. Throughout, x is a node of `a` and y a node of `b`. */
export class Matching {
  readonly rules: Rules;
  readonly forward: Int32Array;
  readonly backward: Int32Array;
  /** For each paired node of `a`. */
  readonly evidence: Uint8Array;
  readonly aHashes: SubtreeHashes;
  readonly bHashes: SubtreeHashes;
  /** Paired elements of `a` whose children have not been looked at yet. */
  readonly unexplored: number[] = [DOCUMENT];
  /** For `a` and for `b`, by parent and then by local name. */
  private readonly runningFields = [new Map<number, Map<string, string>>(), new Map<number, Map<string, string>>()];
  private readonly keyedByNumber = [new Set<number>(), new Set<number>()];

  /** For each event of `b` that `linkRun` paired, where its run ends. */
  private runEnds: Int32Array | undefined;

  constructor(
    readonly a: Tree,
    readonly b: Tree,
    rules: FileRules,
  ) {
    this.rules = rules.forDocuments(a, b);
    this.forward = zeroedInt32(a.count).fill(NONE);
    this.backward = zeroedInt32(b.count).fill(NONE);
    this.evidence = zeroedUint8(a.count);
    this.aHashes = hashesOf(a);
    this.bHashes = hashesOf(b);
    this.link(DOCUMENT, DOCUMENT);
  }

  /** The attribute or child that numbers an element among its siblings, where the matcher found one; else NONE. */
  runningNumberOf(tree: Tree, element: number): number {
    const side = tree === this.a ? 0 : 1;
    const field = this.runningFields[side].get(tree.parents[element])?.get(tree.localName(element));
    return field === undefined || !tree.isElement(element) || this.keyedByNumber[side].has(element)
      ? NONE
      : fieldNode(tree, element, field);
  }

  /** The parts of a node that say nothing of which one it is: its running number, and its generated attributes and children. */
  noiseIn(tree: Tree, node: number): number[] {
    const { generated } = this.rules;
    const parts = generated.isEmpty || !tree.isElement(node) ? [] : [...tree.attributes(node), ...tree.children(node)];
    return [this.runningNumberOf(tree, node), ...parts.filter((part) => generated.has(tree, part))];
  }

  /** Notes that a field numbers two elements, and their siblings of the same name. */
  setRunningField(x: number, y: number, field: string): void {
    cached(this.runningFields[0], this.a.parents[x], () => new Map()).set(this.a.localName(x), field);
    cached(this.runningFields[1], this.b.parents[y], () => new Map()).set(this.b.localName(y), field);
  }

  /** Makes the numbers of some elements count as keys again. */
  trustNumbers(olds: readonly number[], news: readonly number[]): void {
    for (const x of olds) this.keyedByNumber[0].add(x);
    for (const y of news) this.keyedByNumber[1].add(y);
  }

  /** An element's own key, unless that is a running number. */
  keyOf(tree: Tree, node: number): Key | undefined {
    const key = ownKey(tree, node, this.rules);
    return key?.nodes[0] === this.runningNumberOf(tree, node) ? undefined : key;
  }

  hasNewKey(x: number, y: number): boolean {
    const [before, after] = [this.keyOf(this.a, x), this.keyOf(this.b, y)];
    if (!before || !after || before.text === after.text) return false;
    // An element that gains an id keeps the name that it was known by so far.
    const rule = this.rules.key(this.a, x);
    return before.fields[0] === after.fields[0] || (rule !== undefined && rule === this.rules.key(this.b, y));
  }

  isFree(x: number, y: number): boolean {
    return this.forward[x] === NONE && this.backward[y] === NONE;
  }

  /** Pairs two nodes of one kind, with their attributes and end tags, unless either is taken or the format forbids it. */
  pair(x: number, y: number, evidence: Evidence): void {
    const { a, b } = this;
    if (!this.isFree(x, y) || a.kinds[x] !== b.kinds[y] || this.areOfOtherUnits(x, y)) return;
    this.link(x, y);
    this.evidence[x] = evidence;
    if (!a.isElement(x)) return;
    this.link(a.ends[x], b.ends[y]);
    this.pairAttributes(x, y);
    if (!this.pairIdenticalContent(x, y)) this.unexplored.push(x);
  }

  /** Pairs two elements that are known to be the same one, though parts of them may be paired already. */
  pin(x: number, y: number): void {
    this.link(x, y);
    this.link(this.a.ends[x], this.b.ends[y]);
    this.pairAttributes(x, y);
    this.unexplored.push(x);
  }

  link(x: number, y: number): void {
    this.forward[x] = y;
    this.backward[y] = x;
  }

  /** Pairs two runs of events that are known to be the same bytes. */
  linkRun(oldFrom: number, newFrom: number, count: number): void {
    const { forward, backward } = this;
    this.runEnds ??= zeroedInt32(this.b.count);
    const { runEnds } = this;
    for (let at = 0; at < count; at++) {
      forward[oldFrom + at] = newFrom + at;
      backward[newFrom + at] = oldFrom + at;
      runEnds[newFrom + at] = newFrom + count;
    }
  }

  /** Whether all of a node of `b` lies in one such run, so that nothing in it can have changed. */
  isShared(y: number): boolean {
    return this.runEnds !== undefined && this.b.ends[y] < this.runEnds[y];
  }

  unpairedChildren(x: number): [number[], number[]] {
    return [
      this.a.children(x).filter((child) => this.forward[child] === NONE),
      this.b.children(this.forward[x]).filter((child) => this.backward[child] === NONE),
    ];
  }

  /**
   * The nodes of `b` that have another parent than before, or are out of order among their siblings. `mayStay` can
   * rule a pair out of keeping its place.
   */
  movedNodes(mayStay?: (x: number, y: number) => boolean): Set<number> {
    const { a, b, backward } = this;
    const moved = new Set<number>();
    const disordered = new Set<number>();
    const lastChildren: number[] = [NONE];
    for (let y = 1; y < b.count; y++) {
      const x = backward[y];
      if (b.kinds[y] === Kind.End) {
        lastChildren.pop();
        continue;
      }
      if (x !== NONE) {
        const depth = lastChildren.length - 1;
        if (a.parents[x] !== backward[b.parents[y]] || mayStay?.(x, y) === false) moved.add(y);
        else if (x < lastChildren[depth]) disordered.add(b.parents[y]);
        else lastChildren[depth] = x;
      }
      if (this.isShared(y)) y = b.ends[y];
      else if (b.kinds[y] === Kind.Start) lastChildren.push(NONE);
    }
    for (const parent of disordered) {
      const siblings = [...b.attributes(parent), ...b.children(parent)];
      const kept = siblings.filter((y) => backward[y] !== NONE && !moved.has(y));
      const inOrder = new Set(longestIncreasing(kept.map((y) => backward[y])));
      for (let at = 0; at < kept.length; at++) if (!inOrder.has(at)) moved.add(kept[at]);
    }
    return moved;
  }

  private areOfOtherUnits(x: number, y: number): boolean {
    const { a, b, rules } = this;
    const [before, after] = [rules.unitOf(a, x), rules.unitOf(b, y)];
    if (!before || !after) return before !== after;
    // A value of another type is another value, unless its name is all that it says.
    const isRetyped = a.name(x) !== b.name(y) && a.size(x) + b.size(y) > 2 * EVENTS_OF_EMPTY_ELEMENT;
    return isRetyped || textOfNode(a, before.head) !== textOfNode(b, after.head);
  }

  private pairAttributes(x: number, y: number): void {
    const { a, b } = this;
    let byName: Map<string, number> | undefined;
    for (let attribute = x + 1; a.kinds[attribute] === Kind.Attribute; attribute++) {
      let partner: number | undefined = y + attribute - x;
      if (b.kinds[partner] !== Kind.Attribute || b.parents[partner] !== y || !sameName(a, attribute, b, partner)) {
        byName ??= attributesByName(b, y);
        partner = byName.get(a.name(attribute));
      }
      if (partner !== undefined && this.isFree(attribute, partner)) this.link(attribute, partner);
    }
  }

  /** Pairs all that is inside two elements, event by event, if they hash alike and nothing in them is taken. */
  private pairIdenticalContent(x: number, y: number): boolean {
    const { a, b } = this;
    if (a.size(x) !== b.size(y) || this.aHashes.of(x) !== this.bHashes.of(y)) return false;
    const [first, end, shift] = [a.contentStart(x), a.ends[x], y - x];
    for (let event = first; event < end; event++) {
      if (a.kinds[event] !== b.kinds[event + shift] || !this.isFree(event, event + shift)) return false;
    }
    for (let event = first; event < end; event++) {
      // Only an attribute that is not where it was needs its name looked at.
      if (a.kinds[event] !== Kind.Attribute || this.aHashes.of(event) === this.bHashes.of(event + shift))
        this.link(event, event + shift);
      else if (this.forward[event] === NONE) this.pairAttributes(a.parents[event], a.parents[event] + shift);
    }
    return true;
  }
}
