// A side's new use of a name must still find what it meant, after what the other side did to the definition.
import { patternOf, textOfNode } from "../../../formats/patterns.js";
import type { ReferenceRule } from "../../../formats/rule-set.js";
import { append, once } from "../../../util/collections.js";
import { sameContent } from "../../../xml/content.js";
import { NONE, type Tree } from "../../../xml/tree.js";
import type { HeldChanges } from "../../2-pair/held-changes.js";
import { otherSide, SIDE_NAMES, SIDES } from "../../2-pair/sides.js";
import type { ThreeWay } from "../../2-pair/three-way.js";
import { quoted } from "../../6-audit/documents.js";
import { holderOfValue, newValues } from "./new-values.js";

/** The value as a whole, and each name in one such as `url(#a)`, `@id/a`, `{Resource a}` or `/a/b`. */
function namesIn(tree: Tree, node: number): string[] {
  const value = node === NONE ? "" : textOfNode(tree, node);
  return [...new Set([value, ...value.split(/[\s,;#/(){}=@$'"]+/)])].filter((name) => name !== "");
}

/** A definition such as `@+id/a` goes by its last part too. */
function definitionsIn(tree: Tree, pattern: string): Map<string, number[]> {
  const definitions = new Map<string, number[]>();
  for (const node of patternOf(pattern).select(tree)) {
    const value = textOfNode(tree, node);
    append(definitions, value.startsWith("@") ? value.slice(value.indexOf("/") + 1) : value, node);
  }
  return definitions;
}

export function holdBrokenReferences(merge: ThreeWay, held: HeldChanges, { from, to, temporary }: ReferenceRule): void {
  const { base, trees } = merge;
  const [inBase, ...onSides] = [base, ...trees].map((tree) => once(() => definitionsIn(tree, to)));
  for (const side of SIDES) {
    const [other, tree] = [otherSide(side), trees[side]];
    const fateOf = (name: string): string | undefined => {
      const [old] = inBase().get(name) ?? [];
      if (old === undefined || !onSides[side]().has(name)) return undefined;
      const [now] = onSides[other]().get(name) ?? [];
      if (now === undefined) return "removed or renamed";
      const meansTheSame = (own: Tree, node: number): boolean =>
        sameContent(own, own.parents[node], trees[other], trees[other].parents[now]);
      const isKept =
        !temporary ||
        meansTheSame(base, old) ||
        onSides[side]()
          .get(name)
          ?.some((own) => meansTheSame(tree, own));
      return isKept ? undefined : "gave to another element";
    };
    for (const node of newValues(merge.matchings[side], patternOf(from))) {
      const earlier = namesIn(base, merge.matchings[side].backward[node]);
      const name = namesIn(tree, node).find((used) => !earlier.includes(used) && fateOf(used));
      if (name === undefined) continue;
      const reason = `${SIDE_NAMES[side]} refers to ${quoted(name)}, which ${SIDE_NAMES[other]} ${fateOf(name)}`;
      const use = held.changeAt(side, holderOfValue(tree, node));
      if (!use) continue;
      const conflict = merge.conflict(use.triple, reason);
      held.hold(use, conflict);
      for (const definition of onSides[side]().get(name) ?? [])
        held.holdChangeAt(side, holderOfValue(tree, definition), conflict);
    }
  }
}
