// Checks a merged document against its three inputs, knowing nothing of how it was made.

import type { Rules } from "../../formats/rules.js";
import { treeOf } from "../../xml/document.js";
import type { Tree } from "../../xml/tree.js";
import { checkConservation } from "./conservation.js";
import { checkEntities, checkPrefixes, parseResult } from "./declarations.js";
import { blendsOf, type Documents, documentsOf, type Finding } from "./documents.js";
import { checkOrder } from "./order.js";
import { checkReferences } from "./references.js";
import { checkCounts, checkTables } from "./shape.js";
import { checkUniqueValues } from "./unique-values.js";
import { checkUniqueAttributes, checkUniqueChildren } from "./uniqueness.js";
import { checkValidity, type Validate } from "./validity.js";

export interface AuditInputs {
  /** The base, ours and theirs. */
  readonly trees: readonly Tree[];
  readonly rules: Rules;
  /** Turns text that was made from the trees into the text that will be written. */
  unwrap(text: string): string;
  readonly isAbridged: boolean;
  readonly validate?: Validate | undefined;
}

/** What is wrong with a result that has no conflicts. */
export function auditClean(inputs: AuditInputs, text: string): Finding[] {
  const { documents, faults } = read(inputs, text);
  if (!documents) return faults;
  const findings = [...faults, ...checkInvariants(documents)];
  if (findings.length > 0) return findings;
  const losses = checkConservation(documents);
  return losses.length > 0 || !inputs.validate
    ? losses
    : checkValidity(documents, inputs.unwrap(text), inputs.validate);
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
function read(
  { trees, rules, unwrap, isAbridged }: AuditInputs,
  text: string,
): { documents?: Documents; faults: Finding[] } {
  const parsed = parseResult(unwrap(text));
  if ("fault" in parsed) return { faults: [{ reason: parsed.fault, involved: [], isFault: true }] };
  const result = treeOf(Buffer.from(text), "");
  const documents = documentsOf([...trees, result], rules.forDocuments(result), isAbridged);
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
    ...(documents.rules.set.unique ?? []).flatMap((rule) => checkUniqueValues(documents, rule)),
    ...checkUniqueAttributes(documents),
    ...checkReferences(documents),
    ...blendsOf(documents).flatMap((blend) => withinElements.flatMap((check) => check(documents, blend))),
  ];
}
