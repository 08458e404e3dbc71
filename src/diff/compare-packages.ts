// Compares two zipped or compressed files: an office document as its author sees it, and any other by its parts.
import { officeDocuments } from "../office/open-document.js";
import { type Package, SOLE_PART } from "../packages/package.js";
import type { Change } from "./changes.js";
import type { Comparison } from "./compare.js";
import { blockChanges } from "./office/block-changes.js";
import { compareBlocks } from "./office/compare-blocks.js";
import { otherChanges } from "./office/other-parts.js";
import type { Side } from "./sides.js";

/** Compares one part, as any file would be. A side is undefined if it lacks the part. */
export type ComparePart = (part: string, before: Side | undefined, after: Side | undefined) => Comparison;

export function comparePackages(
  file: string,
  packages: readonly Package[],
  isExact: boolean,
  comparePart: ComparePart,
): Pick<Comparison, "changes" | "blocks" | "parts"> {
  const documents = isExact ? undefined : officeDocuments(packages);
  if (documents) {
    const [before, after] = documents.map((document) => document.dialect.read(document));
    const blocks = compareBlocks(before, after);
    return { blocks, changes: [...blockChanges(file, blocks), ...otherChanges(file, documents)] };
  }
  const names = new Set(packages.toReversed().flatMap(({ parts }) => [...parts.keys()]));
  const parts = [...names].flatMap((name) => {
    const [old, now] = packages.map((own) => own.parts.get(name));
    if (name.endsWith("/") || (old && now?.equals(old))) return [];
    const [before, after] = [old, now].map(
      (bytes) => bytes && { path: name === SOLE_PART ? file : `${file}/${name}`, read: () => bytes },
    );
    return { ...comparePart(name, before, after), part: name };
  });
  return {
    parts,
    changes: parts.flatMap(({ part, changes }) => changes.map((change): Change => ({ ...change, file, part }))),
  };
}
