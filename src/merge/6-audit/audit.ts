// Checks a merged document against its three inputs, knowing nothing of how it was made or of its vocabulary.
import type { Rules } from "../../formats/rules.js";
import { treeOf } from "../../xml/document.js";
import type { Tree } from "../../xml/tree.js";
import { checkConservation } from "./conservation.js";
import { checkEntities, checkPrefixes, parseResult } from "./declarations.js";
import { blendsOf, type Documents, documentsOf, type Finding } from "./documents.js";
import { checkOrder } from "./order.js";
import { checkReferences } from "./references.js";
import { checkCounts, checkTables } from "./shape.js";
import { checkUniqueAttributes, checkUniqueChildren } from "./uniqueness.js";

export interface AuditInputs {
  /** The base, ours and theirs. */
  readonly trees: readonly Tree[];
  readonly rules: Rules;
  /** Turns text that was made from the trees into the text that will be written. */
  unwrap(text: string): string;
}

/** What is wrong with a result that has no conflicts. */
export function auditClean(inputs: AuditInputs, text: string): Finding[] {
  const { documents, faults } = read(inputs, text);
  if (!documents) return faults;
  const findings = [...faults, ...checkInvariants(documents)];
  return findings.length > 0 ? findings : checkConservation(documents);
}

/**
 * What is wrong with a result that has conflicts, given as its two resolutions. Each must be well-formed. A broken
 * invariant counts if both break it, since then no choice among the conflicts so far would mend it.
 */
export function auditResolutions(inputs: AuditInputs, texts: readonly string[]): Finding[] {
  const [ours, theirs] = texts.map((text) => read(inputs, text));
  const broken = ours.documents ? checkInvariants(ours.documents) : [];
  const alsoBroken = broken.length > 0 && theirs.documents ? checkInvariants(theirs.documents) : [];
  const reasons = new Set(alsoBroken.map(({ reason }) => reason));
  return [...ours.faults, ...theirs.faults, ...broken.filter(({ reason }) => reasons.has(reason))];
}

/** `faults` are what keeps the text from being well-formed, with its prefixes and entities declared. */
function read({ trees, rules, unwrap }: AuditInputs, text: string): { documents?: Documents; faults: Finding[] } {
  const parsed = parseResult(unwrap(text));
  if ("fault" in parsed) return { faults: [{ reason: parsed.fault, involved: [], isFault: true }] };
  const documents = documentsOf([...trees, treeOf(Buffer.from(text), "")], rules);
  const undeclaredOnSides =
    parsed.undeclaredEntities.length === 0
      ? []
      : documents.sides.flatMap(({ tree }) => {
          const side = parseResult(unwrap(tree.bytes.toString()));
          return "fault" in side ? [] : side.undeclaredEntities;
        });
  const undeclared = parsed.undeclaredEntities.filter((name) => !undeclaredOnSides.includes(name));
  const faults = [...checkPrefixes(documents), ...checkEntities(documents, undeclared)];
  return { documents, faults: faults.map((finding) => ({ ...finding, isFault: true })) };
}

function checkInvariants(documents: Documents): Finding[] {
  const withinElements = [checkUniqueChildren, checkOrder, checkCounts, checkTables];
  return [
    ...checkUniqueAttributes(documents),
    ...checkReferences(documents),
    ...blendsOf(documents).flatMap((blend) => withinElements.flatMap((check) => check(documents, blend))),
  ];
}
