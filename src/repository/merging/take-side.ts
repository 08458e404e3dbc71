import { type MarkedBlock, type Padding, readMarkers } from "../../merge/7-mark/markers.js";
import type { Conflict, SideName } from "../../merge/draft.js";
import { type BlockRecord, blockFingerprint } from "../../merge/merge-file.js";
import { groupBy } from "../../util/collections.js";
import { checkWellFormed, treeOf } from "../../xml/document.js";
import { encodeLike } from "../../xml/encode.js";
import { decodeStrictly, LATIN1 } from "../../xml/encoding.js";
import { DomNode } from "../../xpath/dom.js";
import { evaluate } from "../../xpath/evaluate.js";
import type { UnsettledFile } from "./merge-state.js";

type MarkedFile = Pick<UnsettledFile, "path" | "marks">;

/** The conflicts whose blocks are still in the bytes as they were written. */
export function openConflicts(
  bytes: Buffer,
  { path, marks, conflicts }: MarkedFile & Pick<UnsettledFile, "conflicts">,
): readonly Conflict[] {
  if (!marks) return conflicts;
  const blocks = readMarkers(decodeStrictly(bytes, marks.encoding, path), marks.size).filter(
    (part) => typeof part !== "string",
  );
  const fingerprints = new Set(blocks.map(blockFingerprint));
  const open = conflicts.filter(({ xpath }) =>
    marks.blocks.some(([own, fingerprint]) => own === xpath && fingerprints.has(fingerprint)),
  );
  return open.length > 0 || blocks.length === 0 ? open : conflicts;
}

export function takeSide(
  bytes: Buffer,
  { path, marks }: MarkedFile,
  side: SideName,
  xpath: string | undefined,
): { content: Buffer; isDone: boolean; count: number } {
  const encoding = marks?.encoding ?? LATIN1;
  const parts = readMarkers(decodeStrictly(bytes, encoding, path), marks?.size);
  const blocks = parts.filter((part) => typeof part !== "string");
  const records = marks?.blocks ?? [];
  const taken = new Set(xpath === undefined ? blocks : blocksFor(parts, records, xpath, path));
  const texts: string[] = [];
  for (const part of parts) {
    if (typeof part === "string" || !taken.has(part)) {
      texts.push(typeof part === "string" ? part : part.source);
      continue;
    }
    // The line breaks that were added only for the markers go with them.
    const own = records.filter(([, fingerprint]) => fingerprint === blockFingerprint(part));
    const without = (place: Padding, text: string): string =>
      own.length > 0 && own.every(([, , ...padding]) => padding.includes(place)) ? text.replace(/\r?\n$/, "") : text;
    texts.push(without("before", texts.pop() ?? ""), without(side, part[side]));
  }
  const text = texts.join("");
  const content = encoding === LATIN1 ? Buffer.from(text, "latin1") : encodeLike(text, encoding, [bytes], path);
  return { content, isDone: taken.size === blocks.length, count: taken.size };
}

/** The blocks of the conflict that was reported at an XPath, or else of the conflicts in or around what it selects. */
function blocksFor(
  parts: readonly (string | MarkedBlock)[],
  records: readonly BlockRecord[],
  xpath: string,
  path: string,
): MarkedBlock[] {
  const byFingerprint = groupBy(
    parts.filter((part) => typeof part !== "string"),
    blockFingerprint,
  );
  const blocksOf = (reported: string): MarkedBlock[][] => {
    const fingerprints = new Set(records.flatMap(([own, fingerprint]) => (own === reported ? [fingerprint] : [])));
    return [...fingerprints].map((fingerprint) => byFingerprint.get(fingerprint) ?? []);
  };
  // Equal blocks share a fingerprint, so then the XPath has to tell them apart.
  const named = blocksOf(xpath);
  if (named.some((blocks) => blocks.length === 1) && named.every((blocks) => blocks.length <= 1)) return named.flat();
  // One conflict can have several blocks, such as a start tag and its end tag, which must be settled alike.
  const overlapping = blocksAt(parts, xpath, path);
  const fingerprints = new Set(overlapping.map(blockFingerprint).filter((own) => byFingerprint.get(own)?.length === 1));
  const conflicts = new Set(
    records.flatMap(([reported, fingerprint]) => (fingerprints.has(fingerprint) ? [reported] : [])),
  );
  return [...overlapping, ...[...conflicts].flatMap(blocksOf).flatMap((blocks) => (blocks.length === 1 ? blocks : []))];
}

/** The blocks that overlap what an XPath selects in the document as either side would have it. */
function blocksAt(parts: readonly (string | MarkedBlock)[], xpath: string, path: string): MarkedBlock[] {
  return (["ours", "theirs"] as const).flatMap((side) => {
    const texts = parts.map((part) => (typeof part === "string" ? part : part[side]));
    checkWellFormed(texts.join(""), `${path} (with ${side} taken)`);
    const ranges = evaluate(xpath, treeOf(Buffer.from(texts.join("")), path), path).flatMap((item) =>
      item instanceof DomNode ? [item.range] : [],
    );
    let end = 0;
    return parts.filter((part, at): part is MarkedBlock => {
      const start = end;
      end += Buffer.byteLength(texts[at]);
      return typeof part !== "string" && ranges.some(([from, to]) => from < end && start < to);
    });
  });
}
