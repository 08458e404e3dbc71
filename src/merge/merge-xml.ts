// The stages of a merge, in order. docs/architecture.md explains them.

import type { FileRules, Rules } from "../formats/rules.js";
import type { Matching } from "../match/matching.js";
import { treeOf } from "../xml/document.js";
import { NONE, type Tree } from "../xml/tree.js";
import { wrapEntityReferences } from "./1-prepare/entities.js";
import { withAgreedLineEnds } from "./1-prepare/line-ends.js";
import { followPrefixRenames, usesInValues } from "./1-prepare/prefixes.js";
import { withoutWrappers, wrapUnits } from "./1-prepare/units.js";
import { HeldChanges } from "./2-pair/held-changes.js";
import { SIDE_NAMES, SIDES } from "./2-pair/sides.js";
import { ThreeWay } from "./2-pair/three-way.js";
import { holdByRules } from "./3-doubt/by-rule/hold-by-rules.js";
import { holdDoubtfulChanges } from "./3-doubt/doubt.js";
import { Combiner } from "./5-combine/combine.js";
import { holdBrokenMoves } from "./5-combine/moves.js";
import { type AuditInputs, auditClean, auditResolutions } from "./6-audit/audit.js";
import type { Finding } from "./6-audit/documents.js";
import type { Validate } from "./6-audit/validity.js";
import { type Conflict, conflictsOf, type Draft, isBlock, textOf, withJoinedText } from "./draft.js";
import { withAgreedGeneratedValues } from "./values/generated.js";
import { type Resolution, ValueSettler } from "./values/two-values.js";

/** Holding back one change can make it necessary to hold another, but seldom more than twice over. */
const MAX_ROUNDS = 10;

export interface MergedXml {
  readonly draft: Draft;
  readonly resolutions: readonly Resolution[];
}

interface MergeXmlOptions {
  readonly validatorFor?: (rules: Rules) => Validate | undefined;
  /** Much that the three share is left out. Wherever that might speak against a change, it is taken to. */
  readonly isAbridged?: boolean;
}

/** Merges three well-formed texts without BOMs. The base may be empty. */
export function mergeXml(
  base: string,
  ours: string,
  theirs: string,
  fileRules: FileRules,
  { validatorFor, isAbridged = false }: MergeXmlOptions = {},
): MergedXml {
  const texts = withAgreedLineEnds([base, ours, theirs]);
  const renamed = followPrefixRenames(texts.map((text) => treeOf(Buffer.from(text), "")));
  const rules = fileRules.forDocuments(...renamed.trees);
  const entities = wrapEntityReferences(renamed.trees);
  const units = wrapUnits(entities.trees, rules);
  const unwrap = (text: string): string => entities.unwrap(units.unwrap(text));
  const { merge, held, resolutions } = pairAndSettle(units.trees, rules, unwrap);
  const trees = [merge.base, ...merge.trees];
  const outcome = combineAndAudit(merge, held, { trees, rules, unwrap, isAbridged, validate: validatorFor?.(rules) });
  const wholeFile = (conflicts: readonly Conflict[]): MergedXml => ({
    draft: [{ base: texts[0], ours: texts[1], theirs: texts[2], conflicts: conflicts.map(withoutWrappers) }],
    resolutions: [],
  });
  if (isAbridged && hasNewKeyAroundChange(merge)) return wholeFile([{ xpath: "/", reason: "a key has changed" }]);
  if ("conflicts" in outcome) return wholeFile(outcome.conflicts);
  const draft = withJoinedText(outcome).map((part) => {
    if (!isBlock(part)) return unwrap(part);
    const conflicts = part.conflicts.map(withoutWrappers);
    return { ...part, base: unwrap(part.base), ours: unwrap(part.ours), theirs: unwrap(part.theirs), conflicts };
  });
  const isStale = (prefix: string): boolean =>
    SIDE_NAMES.some(
      (side) =>
        usesInValues(textOf(draft, side), prefix) > Math.min(usesInValues(ours, prefix), usesInValues(theirs, prefix)),
    );
  const stale = renamed.retired.find(isStale);
  if (stale === undefined) return { draft, resolutions };
  return wholeFile([{ xpath: "/", reason: `one side renamed the prefix ${stale}, and the other uses it in a value` }]);
}

/** Whether such an element is still the same one is judged against all of its siblings. */
function hasNewKeyAroundChange({ base, matchings }: ThreeWay): boolean {
  for (let node = 1; node < base.count; node++) {
    const isChangedBy = ({ b, forward }: Matching): boolean =>
      forward[node] !== NONE && !base.sameBytes(node, b, forward[node]);
    if (!base.isElement(node) || !matchings.every(isChangedBy)) node = base.ends[node];
    else if (matchings.some((matching) => matching.hasNewKey(node, matching.forward[node]))) return true;
  }
  return false;
}

/** Whenever settling some values has rewritten the trees, they are paired again. */
function pairAndSettle(
  trees: readonly Tree[],
  rules: Rules,
  unwrap: (text: string) => string,
): { merge: ThreeWay; held: HeldChanges; resolutions: readonly Resolution[] } {
  const paired = ([base, ...sides]: readonly Tree[], earlier?: ThreeWay): ThreeWay =>
    earlier?.base === base && SIDES.every((side) => earlier.trees[side] === sides[side])
      ? earlier
      : new ThreeWay(base, sides, rules);
  const doubted = (merge: ThreeWay): HeldChanges => {
    const held = new HeldChanges(merge);
    holdByRules(merge, held);
    holdDoubtfulChanges(merge, held);
    return held;
  };
  const asGiven = paired(trees);
  const agreed = paired(withAgreedGeneratedValues(asGiven), asGiven);
  const held = doubted(agreed);
  const settler = new ValueSettler(agreed, held, unwrap);
  const merge = paired(settler.settle(), agreed);
  return { merge, held: merge === agreed ? held : doubted(merge), resolutions: settler.resolutions };
}

/**
 * Combines the trees, holds back whatever turns out to be unsafe, and starts again until nothing is. Only conflicts come
 * back where that does not help, and then all that differs between the sides has to be marked.
 */
function combineAndAudit(merge: ThreeWay, held: HeldChanges, inputs: AuditInputs): Draft | { conflicts: Conflict[] } {
  for (let round = 1; ; round++) {
    const heldBefore = held.size;
    const combiner = new Combiner(merge, held);
    const draft = combiner.document();
    const brokenMove = holdBrokenMoves(combiner);
    const findings = brokenMove === undefined && held.size === heldBefore ? audit(inputs, draft) : [];
    for (const finding of findings) holdInvolved(merge, held, finding);
    const isSettled = held.size === heldBefore;
    if (!isSettled && round < MAX_ROUNDS) continue;
    const conflicts = conflictsOf(draft);
    const isNew = (reason: string): boolean => !conflicts.some((conflict) => conflict.reason === reason);
    const unmarked = findings.filter(({ reason, isFault }) => isFault || isNew(reason)).map(({ reason }) => reason);
    if (isSettled && brokenMove === undefined && unmarked.length === 0) return draft;
    const reasons = unmarked.length > 0 ? unmarked : [brokenMove ?? "the changes depend on each other"];
    return {
      conflicts: [...conflicts, ...[...new Set(reasons)].filter(isNew).map((reason) => ({ xpath: "/", reason }))],
    };
  }
}

function audit(inputs: AuditInputs, draft: Draft): Finding[] {
  if (conflictsOf(draft).length === 0) return auditClean(inputs, textOf(draft, "ours"));
  return auditResolutions(
    inputs,
    SIDE_NAMES.map((side) => textOf(draft, side)),
  );
}

function holdInvolved(merge: ThreeWay, held: HeldChanges, { reason, involved }: Finding): void {
  const nodes = SIDES.flatMap((side) => (involved[side] ?? []).map((node) => ({ side, node })));
  const changed = nodes.flatMap(({ side, node }) => held.changeAt(side, node) ?? []);
  if (changed.length === 0) return;
  // A DOCTYPE has no XPath, so another of the nodes names the place.
  const named = changed.find(({ triple }) => merge.conflict(triple, reason).xpath !== "/") ?? changed[0];
  const conflict = merge.conflict(named.triple, reason);
  for (const change of changed) held.hold(change, conflict);
}
