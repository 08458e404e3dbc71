import { officeDocuments } from "../office/open-document.js";
import { openPackages } from "../packages/open.js";
import { type Package, unreadable } from "../packages/package.js";
import { NO_BYTES } from "../util/bytes.js";
import { mergeOffice } from "./office/merge-office.js";
import type { Decide, Decided, Question } from "./questions.js";

const SIGNATURE = /^(_xmlsignatures\/|META-INF\/(document)?signatures\.xml$)/;

/** Merges one part, as any file of that name would be. */
export type MergePart = (name: string, base: Buffer, ours: Buffer, theirs: Buffer) => Decide;

function mergeParts(
  [base, ours, theirs]: readonly Package[],
  mergePart: MergePart,
  answers: Parameters<Decide>[0],
): Decided {
  const parts = new Map<string, Buffer>();
  const questions: Question[] = [];
  const isSame = (one: Buffer | undefined, other: Buffer | undefined): boolean =>
    one && other ? one.equals(other) : one === other;
  for (const part of new Set([...ours.parts.keys(), ...theirs.parts.keys()])) {
    const [old, our, their] = [base, ours, theirs].map((own) => own.parts.get(part));
    let merged = isSame(old, our) ? their : our;
    const isContested = !isSame(old, our) && !isSame(old, their) && !isSame(our, their);
    if (isContested && our && their) {
      const decided = mergePart(part, old ?? NO_BYTES, our, their)(answers.slice(questions.length));
      questions.push(
        ...decided.questions.map((own) => ({
          ...own,
          conflicts: own.conflicts.map((conflict) => ({ ...conflict, part })),
        })),
      );
      merged = decided.content;
    } else if (isContested) {
      if (answers[questions.length] === "theirs") merged = their;
      const conflicts = [
        { xpath: "/", part, reason: `${our ? "theirs" : "ours"} deleted the part, and the other side changed it` },
      ];
      questions.push({ conflicts, base: "", ours: our ? part : "", theirs: their ? part : "", can: [] });
    }
    if (merged) parts.set(part, merged);
  }
  return { content: ours.rebuilt(parts), questions };
}

/** `inputs` are the base, ours and theirs. Undefined if they are no packages. Throws `bad-package` if one cannot be merged. */
export function packageMerge(inputs: readonly Buffer[], name: string, mergePart: MergePart): Decide | undefined {
  const hasBase = inputs[0].length > 0;
  const opened = openPackages(hasBase ? inputs : inputs.slice(1), name);
  if (!opened) return undefined;
  if (opened.some(({ parts }) => [...parts.keys()].some((part) => SIGNATURE.test(part))))
    throw unreadable("it is signed, and no merge would be");
  if (!hasBase && officeDocuments(opened)) throw unreadable("both sides added it");
  const packages = hasBase ? opened : [{ ...opened[0], parts: new Map() }, ...opened];
  return (answers) => {
    const documents = officeDocuments(packages);
    return documents ? mergeOffice(documents, answers) : mergeParts(packages, mergePart, answers);
  };
}
