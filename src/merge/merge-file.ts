import { isBinary } from "../diff/sides.js";
import { hasCode } from "../errors.js";
import { givenRules } from "../formats/read-rules.js";
import type { RuleSet } from "../formats/rule-set.js";
import type { FileRules } from "../formats/rules.js";
import { folderFiles } from "../schemas/folder-files.js";
import { sha256 } from "../util/hash.js";
import { tryParseDocument, type XmlDocument } from "../xml/document.js";
import { encodeLike, lineEndOf } from "../xml/encode.js";
import { decode, evidentEncoding, isUtf16, LATIN1, UTF8 } from "../xml/encoding.js";
import { claimsXml, mayBeXml } from "../xml/file-types.js";
import { layOut } from "./7-mark/lay-out.js";
import { type MarkerStyle, type Padding, writeMarkers } from "./7-mark/markers.js";
import { mergeAbridged } from "./abridged/merge-abridged.js";
import { type Conflict, conflictsOf, type Draft, pick, type SideName, textOf } from "./draft.js";
import { mergeLines } from "./merge-lines.js";
import { type MergePart, packageMerge } from "./merge-package.js";
import { mergeXml } from "./merge-xml.js";
import { type Decide, decideDraft } from "./questions.js";
import { type MergeSchemas, sameSchemasForAll, validatorFor } from "./schema-check.js";
import type { Resolution } from "./values/two-values.js";

interface MergeChoices extends MarkerStyle {
  /** Settle every conflict this side's way. */
  readonly favor?: SideName | undefined;
  /** The file's name, for messages and for telling whether it should be XML. */
  readonly name?: string | undefined;
}

export interface MergeFileOptions extends MergeChoices {
  /** As one entry of `.xvcrules.json`. The path of a `schema` is from the current folder. */
  readonly rules?: RuleSet | undefined;
}

export interface MergedFile {
  /** With conflict markers, if there are conflicts; for a binary file, ours. A package has our side of each conflict. */
  readonly content: Buffer;
  readonly conflicts: readonly Conflict[];
  readonly method: "xml" | "parts" | "lines" | "binary" | "trivial";
  /** Why lines were merged in place of nodes. */
  readonly fallback?: string;
  /** What `resolve` rules settled, if anything. */
  readonly resolved?: readonly Resolution[];
}

/** What a merge knows beyond the three files. */
export interface MergeKnowledge {
  readonly rules: FileRules;
  readonly schemas?: MergeSchemas | undefined;
}

/** A marked block, once for each conflict that it shows. */
export type BlockRecord = readonly [xpath: string, fingerprint: string, ...padding: Padding[]];

export interface DetailedMerge extends MergedFile {
  /** How to decode the content, markers and all. */
  readonly encoding: string;
  readonly blocks: readonly BlockRecord[];
  readonly markerSize?: number;
  /** The content with every conflict settled one way. */
  settled(side: SideName | "base"): Buffer;
  /** The content with each conflict settled in its own way. */
  readonly decide: Decide;
}

export function blockFingerprint({ ours, theirs }: { ours: string; theirs: string }): string {
  return sha256(`${ours}\0${theirs}`).slice(0, 16);
}

/** A three-way merge of one file. An empty base means that both sides added it. */
export function mergeFile(ours: Buffer, base: Buffer, theirs: Buffer, options: MergeFileOptions = {}): MergedFile {
  const { content, conflicts, method, fallback, resolved } = mergeInDetail(ours, base, theirs, options, {
    rules: givenRules(options.rules, options.name ?? ""),
    schemas: sameSchemasForAll(folderFiles(".")),
  });
  return { content, conflicts, method, ...(fallback && { fallback }), ...(resolved && { resolved }) };
}

function asItIs(content: Buffer, method: MergedFile["method"], conflicts: readonly Conflict[] = []): DetailedMerge {
  return {
    content,
    conflicts,
    method,
    encoding: LATIN1,
    blocks: [],
    settled: () => content,
    decide: () => ({ content, questions: [] }),
  };
}

/** One conflict, for which a whole side must be taken. */
function eitherSide(
  [base, ours, theirs]: readonly Buffer[],
  reason: string,
  favor: SideName | undefined,
): DetailedMerge {
  const conflicts = [{ xpath: "/", reason }];
  const questions = [{ conflicts, base: "", ours: "", theirs: "", can: [] }];
  return {
    ...asItIs(favor === "theirs" ? theirs : ours, "binary", favor ? [] : conflicts),
    settled: (side) => ({ base, ours, theirs })[side],
    decide: ([answer]) => ({ content: answer === "theirs" ? theirs : ours, questions }),
  };
}

/** Undefined if the files are no packages. */
function mergePackages(
  inputs: readonly Buffer[],
  { name = "the file", favor }: MergeChoices,
  knowledge: MergeKnowledge,
): DetailedMerge | undefined {
  const mergePart: MergePart = (part, base, ours, theirs) =>
    mergeUnpacked([base, ours, theirs], { name: `${name}/${part}` }, { rules: knowledge.rules.forPart(part) }).decide;
  try {
    const decide = packageMerge(inputs, name, mergePart);
    if (!decide) return undefined;
    const { content, questions } = decide([]);
    const settled = (side: SideName | "base"): Buffer =>
      side === "theirs" && questions.length > 0 ? decide(questions.map(() => side)).content : content;
    const conflicts = favor ? [] : questions.flatMap((question) => question.conflicts);
    return { ...asItIs(settled(favor ?? "ours"), "parts", conflicts), settled, decide };
  } catch (error) {
    if (!hasCode(error, "bad-package")) throw error;
    return eitherSide(inputs, `both sides changed it, and it is treated as binary, since ${error.message}`, favor);
  }
}

export function mergeInDetail(
  ours: Buffer,
  base: Buffer,
  theirs: Buffer,
  options: MergeChoices,
  knowledge: MergeKnowledge,
): DetailedMerge {
  if (ours.equals(base) || ours.equals(theirs)) return asItIs(theirs, "trivial");
  if (theirs.equals(base)) return asItIs(ours, "trivial");
  const inputs = [base, ours, theirs];
  return mergePackages(inputs, options, knowledge) ?? mergeUnpacked(inputs, options, knowledge);
}

function mergeUnpacked(inputs: readonly Buffer[], options: MergeChoices, knowledge: MergeKnowledge): DetailedMerge {
  const [{ name = "the file", favor }, [base]] = [options, inputs];
  if (inputs.some(isBinary)) return eitherSide(inputs, "both sides changed a binary file", favor);
  const abridged = inputs.every((bytes) => mayBeXml(name, bytes)) ? mergeAbridged(inputs, knowledge.rules) : undefined;
  if (abridged) return { ...asItIs(abridged, "xml"), encoding: UTF8 };
  const versions = ["base", "ours", "theirs"];
  const parsed = inputs.map((bytes, at) =>
    mayBeXml(name, bytes) ? tryParseDocument(bytes, `${name} (${versions[at]})`) : `${name} is not XML`,
  );
  const [old, our, their] = parsed;
  const hasNoBase = /^[\s\0\xef\xbb\xbf\xfe\xff]*$/.test(base.length < 1024 ? base.toString("latin1") : "x");
  if (typeof our !== "string" && typeof their !== "string" && (typeof old !== "string" || hasNoBase)) {
    return mergeDocuments(typeof old === "string" ? undefined : old, our, their, options, knowledge);
  }
  const cause = parsed.find(
    (document, at): document is string => typeof document === "string" && !(at === 0 && hasNoBase),
  );
  const fallback = inputs.some((bytes) => claimsXml(name, bytes)) ? cause : `${name} is not XML`;
  return {
    ...mergeByLines(inputs, options, typeof our !== "string" && typeof their !== "string"),
    ...(fallback && { fallback }),
  };
}

function finish(
  draft: Draft,
  method: MergedFile["method"],
  encoding: string,
  encode: (text: string) => Buffer,
  options: MergeChoices,
): DetailedMerge {
  const settled = (side: SideName | "base"): Buffer => encode(textOf(draft, side));
  const decide: Decide = (answers) => {
    const { text, questions } = decideDraft(layOut(draft), answers);
    return { content: encode(text), questions };
  };
  const conflicts = options.favor ? [] : conflictsOf(draft);
  if (conflicts.length === 0)
    return { content: settled(options.favor ?? "ours"), conflicts, method, encoding, blocks: [], settled, decide };
  const { text, blocks, markerSize } = writeMarkers(draft, lineEndOf(textOf(draft, "ours")) ?? "\n", options);
  const fingerprints = blocks.flatMap((block) =>
    block.conflicts.map(({ xpath }) => [xpath, blockFingerprint(block), ...block.padding] as const),
  );
  return { content: encode(text), conflicts, method, encoding, blocks: fingerprints, markerSize, settled, decide };
}

const BOM = "\ufeff";

function mergeDocuments(
  base: XmlDocument | undefined,
  ours: XmlDocument,
  theirs: XmlDocument,
  options: MergeChoices,
  { rules, schemas }: MergeKnowledge,
): DetailedMerge {
  const texts = [base, ours, theirs].map((document) => document?.tree.bytes.toString() ?? "");
  const [old, our, their] = texts.map((text) => (text.startsWith(BOM) ? text.slice(1) : text));
  const hasBom = texts.map((text) => text.startsWith(BOM));
  const encoding = pick(base?.encoding, ours.encoding, theirs.encoding);
  const bom =
    ours.encoding === theirs.encoding
      ? pick(base && hasBom[0], hasBom[1], hasBom[2])
      : hasBom[encoding === ours.encoding ? 1 : 2];
  const originals = [ours, theirs, base].flatMap((document) =>
    document?.encoding === encoding ? [document.original] : [],
  );
  const encode = (text: string): Buffer => encodeLike((bom ? BOM : "") + text, encoding, originals, ours.file);
  let reason = "the sides disagree about the encoding";
  const { draft, resolutions } = mergeXml(old, our, their, rules, {
    validatorFor: ({ set }) =>
      set.schema && schemas ? validatorFor(schemas, set.schema, options.name ?? "", [our, their]) : undefined,
  });
  try {
    const resolved = resolutions.length > 0 && { resolved: resolutions };
    const merged = { ...finish(draft, "xml", encoding, encode, options), ...resolved };
    const isSound = (bytes: Buffer): boolean => (tryParseDocument(bytes, "") as XmlDocument).encoding === encoding;
    if (ours.encoding === theirs.encoding || isSound(merged.settled("ours"))) return merged;
  } catch (error) {
    if (!hasCode(error, "invalid-argument")) throw error;
    reason = "one side wrote characters that the other side's encoding lacks";
  }
  return eitherSide([ours.original, ours.original, theirs.original], reason, options.favor);
}

/** Bytes are merged as they are, whatever they mean. Only UTF-16 has to be decoded to find its lines. */
export function mergeByLines(inputs: readonly Buffer[], options: MergeChoices, mustBeXml: boolean): DetailedMerge {
  const encodings = inputs.map((bytes) =>
    isUtf16(evidentEncoding(bytes) ?? "") ? (evidentEncoding(bytes) ?? LATIN1) : LATIN1,
  );
  const encoding = encodings[1];
  const isLossless = (bytes: Buffer, at: number): boolean =>
    bytes.length === 0 || (encodings[at] === encoding && encode(decode(bytes, encoding)).equals(bytes));
  const encode = (text: string): Buffer =>
    encoding === LATIN1 ? Buffer.from(text, "latin1") : encodeLike(text, encoding, [], "");
  if (!inputs.every(isLossless))
    return eitherSide(inputs, "the versions are saved in different encodings", options.favor);
  const [base, ours, theirs] = inputs.map((bytes) => decode(bytes, encoding));
  let draft = mergeLines(base, ours, theirs);
  if (
    mustBeXml &&
    conflictsOf(draft).length === 0 &&
    typeof tryParseDocument(encode(textOf(draft, "ours")), "") === "string"
  ) {
    draft = [
      { base, ours, theirs, conflicts: [{ xpath: "/", reason: "together, the changed lines are not well-formed" }] },
    ];
  }
  const labels =
    encoding === LATIN1 ? options.labels?.map((label) => Buffer.from(label).toString("latin1")) : options.labels;
  return finish(draft, "lines", encoding, encode, { ...options, labels });
}
