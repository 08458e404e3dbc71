// A side's new reference to "the third item" is wrong once the other side has changed what comes before that item.

import { type Pattern, patternOf, textOfNode } from "../../../formats/patterns.js";
import type { PositionRule } from "../../../formats/rule-set.js";
import { hashesOf } from "../../../match/hashes.js";
import { cached, groupBy, once } from "../../../util/collections.js";
import { DOCUMENT, NONE, type Tree } from "../../../xml/tree.js";
import type { HeldChanges } from "../../2-pair/held-changes.js";
import { otherSide, SIDE_NAMES, SIDES, type Side, type Triple } from "../../2-pair/sides.js";
import type { ThreeWay } from "../../2-pair/three-way.js";
import { childElements, quoted } from "../../6-audit/documents.js";
import { holderOfValue, newValues, scopeOf } from "./new-values.js";
import { NumberedList } from "./numbered-list.js";

/** An item that a value refers to, or that lies on the way to one. */
interface Target {
  readonly items: NumberedList;
  readonly index: number;
}

export function holdShiftedReferences(merge: ThreeWay, held: HeldChanges, rule: PositionRule): void {
  const references = new References(merge, rule);
  for (const side of SIDES) {
    const [other, tree] = [otherSide(side), merge.trees[side]];
    const heldLists = new Set<NumberedList>();
    for (const node of newValues(merge.matchings[side], references.pattern)) {
      const isShared = references.isAlsoOn(other, node);
      const shifted = references
        .targetsOf(side, node)
        .find((target) => target.items.isShifted(side, target.index, isShared));
      if (!shifted && (isShared || !references.isVacated(side, node))) continue;
      const reason = `${SIDE_NAMES[side]} refers to the position ${quoted(textOfNode(tree, node))}, where ${SIDE_NAMES[other]} may have put something else`;
      // If both sides gave the reference the same new value, only the items differ.
      const use = held.changeAt(side, holderOfValue(tree, node));
      if (!use && shifted && heldLists.has(shifted.items)) continue;
      if (!use && shifted) heldLists.add(shifted.items);
      const changes = use
        ? [use]
        : (shifted?.items.sides[side] ?? []).flatMap((item) => held.changeAt(side, item) ?? []);
      for (const change of changes) held.hold(change, merge.conflict(change.triple, reason));
    }
  }
}

class References {
  readonly pattern: Pattern;
  private readonly scopes: Pattern;
  /** For the base, ours and theirs, by scope. */
  private readonly items: (() => Map<number, number[]>)[];
  private readonly oldReferences: () => Map<string, number[]>;
  private readonly lists = new Map<string, NumberedList>();
  private readonly newReferrers = new Map<Side, Set<number>>();

  constructor(
    private readonly merge: ThreeWay,
    private readonly rule: PositionRule,
  ) {
    const { base, trees } = merge;
    this.pattern = patternOf(rule.from);
    this.scopes = patternOf(rule.within);
    this.items = [base, ...trees].map((tree) =>
      once(() => groupBy(patternOf(rule.to).select(tree), (item) => scopeOf(tree, item, this.scopes))),
    );
    this.oldReferences = once(() =>
      groupBy(this.pattern.select(base), (node) => `${scopeOf(base, node, this.scopes)} ${textOfNode(base, node)}`),
    );
  }

  targetsOf(side: Side, node: number): Target[] {
    const tree = this.merge.trees[side];
    const value = textOfNode(tree, node);
    if (this.rule.step !== undefined)
      return value.split(" ").flatMap((path) => this.along(side, path, this.rule.step ?? ""));
    const { base, sides } = this.merge.ofSide(side, scopeOf(tree, node, this.scopes));
    if (!/^\d+$/.test(value) || sides.includes(NONE)) return [];
    const items = this.list(`${sides}`, () =>
      [base, ...sides].map((scope, version) => this.items[version]().get(scope) ?? []),
    );
    return [{ items, index: Number(value) }];
  }

  /** Whether `other` made the very same reference as the side that has `node`. */
  isAlsoOn(other: Side, node: number): boolean {
    const { merge } = this;
    const [tree, otherTree] = [merge.trees[otherSide(other)], merge.trees[other]];
    const twin = merge.ofSide(otherSide(other), node).sides[other];
    if (twin !== NONE) return textOfNode(otherTree, twin) === textOfNode(tree, node);
    const hashOfReferrer = (own: Tree, value: number): number =>
      hashesOf(own).of(own.isElement(value) ? value : own.parents[value]);
    return cached(
      this.newReferrers,
      other,
      () => new Set(newValues(merge.matchings[other], this.pattern).map((value) => hashOfReferrer(otherTree, value))),
    ).has(hashOfReferrer(tree, node));
  }

  /** Whether the other side renumbered all that had this number. Among equal items, nothing else shows an insertion. */
  isVacated(side: Side, node: number): boolean {
    const { merge } = this;
    if (this.rule.step !== undefined) return false;
    const [tree, other] = [merge.trees[side], otherSide(side)];
    const value = textOfNode(tree, node);
    const olds =
      this.oldReferences().get(`${merge.ofSide(side, scopeOf(tree, node, this.scopes)).base} ${value}`) ?? [];
    const kept = olds.map((old) => merge.partner(other, old)).filter((partner) => partner !== NONE);
    return kept.length > 0 && kept.every((partner) => textOfNode(merge.trees[other], partner) !== value);
  }

  private list(id: string, versions: () => number[][]): NumberedList {
    return cached(this.lists, id, () => new NumberedList(this.merge, versions()));
  }

  /** The items on a way down such as `//@states.2/@exits.0`. One that starts with a file's name lies elsewhere. */
  private along(side: Side, path: string, template: string): Target[] {
    const { merge } = this;
    const [opening, beforeIndex] = template.split(/\{name\}|\{index\}/);
    const [start, ...steps] = path.split(opening);
    if (!/^#?\/\d*$/.test(start)) return [];
    const targets: Target[] = [];
    let parent: Triple | undefined = merge.ofSide(side, childElements(merge.trees[side], DOCUMENT)[0]);
    // A number at the start chooses among all the children of the root.
    for (const step of /\d/.test(start) ? [beforeIndex + start.replace(/\D/g, ""), ...steps] : steps) {
      if (!parent || parent.sides.includes(NONE)) break;
      const [name, index = "0"] = step.split(beforeIndex);
      const holders: number[] = [parent.base, ...parent.sides];
      const items = this.list(`${holders} ${name}`, () =>
        [merge.base, ...merge.trees].map((tree, at): number[] =>
          holders[at] === NONE
            ? []
            : childElements(tree, holders[at]).filter((child) => name === "" || tree.name(child) === name),
        ),
      );
      const item: number | undefined = items.sides[side][Number(index)];
      if (item !== undefined) targets.push({ items, index: Number(index) });
      parent = item === undefined ? undefined : merge.ofSide(side, item);
    }
    return targets;
  }
}
