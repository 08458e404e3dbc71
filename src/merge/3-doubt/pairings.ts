// How far one side's pairings among one parent's children can be trusted.

import { ownKey } from "../../match/keys.js";
import { familyOf } from "../../match/lists.js";
import type { Matching } from "../../match/matching.js";
import { MIN_TELLING_WORDS } from "../../match/thresholds.js";
import { countableWords } from "../../util/words.js";
import { Kind } from "../../xml/events.js";
import { NONE } from "../../xml/tree.js";
import { DELETED, type Item, reasonableReadings } from "./readings.js";
import { Recogniser, type Recognition } from "./recognition.js";
import { SiblingList } from "./sibling-lists.js";
import { overlap } from "./traits.js";

interface NodeItem extends Item {
  /** NONE for a word. */
  readonly node: number;
}

/** The children between two that are certain and stayed in place, with the ways in which they can be read. */
interface Stretch {
  readonly olds: readonly NodeItem[];
  readonly news: readonly NodeItem[];
  /** The event of the side at which it begins. */
  readonly newStart: number;
  readings?: (index: number) => number[];
}

export class Pairings {
  private readonly olds: SiblingList;
  private readonly news: SiblingList;
  private readonly recogniser: Recogniser;
  private readonly stretches = new Map<number, Stretch>();

  /** `parent` is a node of the base, and `moved` those of the base that the side put in another order. */
  constructor(
    private readonly matching: Matching,
    parent: number,
    private readonly moved: (x: number) => boolean,
  ) {
    this.olds = new SiblingList(matching, matching.a, parent);
    this.news = new SiblingList(matching, matching.b, matching.forward[parent]);
    this.recogniser = new Recogniser(matching, this.olds, this.news);
  }

  /** "by place" comes back only if the position does not settle it either. */
  recognise(x: number): Recognition {
    const recognition = this.recogniser.recognise(x);
    if (recognition === "certain") return this.leftLookAlikeBehind(x) ? "by place" : "certain";
    return recognition === "by place" && this.isFixedByPlace(x) ? "certain" : recognition;
  }

  /** Whether the position of a node allows only the fate that the matcher gave it. */
  isFixedByPlace(x: number): boolean {
    const [only, ...others] = this.readingsOf(x);
    return only === this.matching.forward[x] && others.length === 0;
  }

  /** Whether a node's partner has most of its traits, rare or not. */
  isBroadlyAlike(x: number): boolean {
    return overlap(this.olds.traits(x), this.news.traits(this.matching.forward[x])) >= 0.5;
  }

  /** Whether a node is one of several identical siblings, in the base or on the side. */
  hasCopies(x: number): boolean {
    const hash = this.olds.hash(x);
    return this.olds.withHash(hash).length > 1 || this.news.withHash(hash).length > 1;
  }

  /** Whether every reading makes the node one of some equal neighbours, so that deleting any of them comes to the same. */
  isOnlyDuplicated(x: number): boolean {
    const readings = this.readingsOf(x);
    const first = this.news.indexOf(readings[0]);
    return (
      readings.includes(this.matching.forward[x]) &&
      readings.every(
        (y, at) => y !== NONE && this.news.indexOf(y) === first + at && this.news.hash(y) === this.olds.hash(x),
      )
    );
  }

  /** For a node that seems deleted, an added one that may be the same node, edited. */
  possibleSuccessor(x: number): number | undefined {
    const { a, b, backward, rules } = this.matching;
    if (this.recogniser.loose(x).length === 0) return undefined;
    const { news, newStart } = this.stretchOf(x);
    const added = this.recogniser.loose(x, newStart).filter((y) => backward[y] === NONE);
    const isInPlace = (y: number): boolean =>
      y >= newStart && y <= (news.findLast(({ node }) => node !== NONE)?.node ?? NONE);
    const key = this.matching.keyOf(a, x);
    const keyParts = key?.text.split("\0") ?? [];
    return added.find((y) => {
      const { share, count } = this.recogniser.resemblance(x, y);
      if (!isInPlace(y)) return share > 0.5 && count > 1;
      const keepsPartOfKey = ownKey(b, y, rules)
        ?.text.split("\0")
        .some((part) => keyParts.includes(part));
      return key === undefined || (count > 0 && (share >= 0.5 || keepsPartOfKey));
    });
  }

  /** A node without a key seems to have moved, but a look-alike stands in its place, and may be the node itself. */
  private leftLookAlikeBehind(x: number): boolean {
    const { a, backward, forward } = this.matching;
    if (!this.moved(x) || this.matching.keyOf(a, x)) return false;
    const [own, { count }] = [this.olds.traits(x), this.recogniser.resemblance(x, forward[x])];
    const isLookAlike = (y: number): boolean =>
      overlap(own, this.news.traits(y)) > 0.5 &&
      (count < MIN_TELLING_WORDS || this.recogniser.resemblance(x, y).share > 0.5);
    const [family, { news }] = [familyOf(a, x), this.stretchOf(x)];
    return news.some((item) => item.family === family && backward[item.node] === NONE && isLookAlike(item.node));
  }

  /** The nodes that `x` may have become, going by its position; NONE stands for its deletion. */
  private readingsOf(x: number): number[] {
    const stretch = this.stretchOf(x);
    const index = stretch.olds.findIndex(({ node }) => node === x);
    if (index < 0) return [this.matching.forward[x]];
    stretch.readings ??= reasonableReadings(stretch.olds, stretch.news);
    return stretch.readings(index).map((at) => (at === DELETED ? NONE : stretch.news[at].node));
  }

  private isCertain(x: number): boolean {
    const { a, forward } = this.matching;
    const isHere = forward[x] !== NONE && this.news.indexOf(forward[x]) !== NONE && this.olds.indexOf(x) !== NONE;
    return isHere && a.kinds[x] !== Kind.Text && this.recogniser.recognise(x) === "certain";
  }

  private stretchOf(x: number): Stretch {
    const known = this.stretches.get(x);
    if (known) return known;
    const { forward, backward } = this.matching;
    const { nodes } = this.olds;
    const isAnchor = (node: number): boolean => !this.moved(node) && this.isCertain(node);
    let [from, to] = [this.olds.indexOf(x), this.olds.indexOf(x) + 1];
    while (from > 0 && !isAnchor(nodes[from - 1])) from--;
    while (to < nodes.length && !isAnchor(nodes[to])) to++;
    const newFrom = from > 0 ? this.news.indexOf(forward[nodes[from - 1]]) + 1 : 0;
    const newTo = to < nodes.length ? this.news.indexOf(forward[nodes[to]]) : this.news.nodes.length;
    const olds = nodes.slice(from, to);
    const stretch = {
      newStart: this.news.nodes[newFrom] ?? this.matching.b.count,
      olds: itemsOf(this.olds, olds, (node) => this.isCertain(node)),
      news: itemsOf(
        this.news,
        this.news.nodes.slice(newFrom, newTo),
        (y) => backward[y] !== NONE && this.isCertain(backward[y]),
      ),
    };
    for (const node of olds) if (!isAnchor(node)) this.stretches.set(node, stretch);
    return stretch;
  }
}

/**
 * In prose, the words around an inline element are what places it. A node that is known for certain, and is here because
 * it moved, gets a family of its own, so that no reading takes it for an edit of another.
 */
function itemsOf(list: SiblingList, nodes: readonly number[], isCertain: (node: number) => boolean): NodeItem[] {
  const { tree } = list;
  return nodes.flatMap((node): NodeItem[] => {
    if (tree.kinds[node] === Kind.Text)
      return countableWords(tree.rawValue(node)).map((value) => ({ value, family: "word", node: NONE }));
    if (!isCertain(node)) return [{ value: list.hash(node), family: familyOf(tree, node), node }];
    const identity = `node ${list.inBase(node)}`;
    return [{ value: identity, family: identity, node }];
  });
}
