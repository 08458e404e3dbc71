// Merges text word by word, or code line by line. Inline nodes take part as single words, and wrapping as formatting.
import { splitUnspaced } from "../../util/words.js";
import { canonicalReferences, normalizeLineEnds } from "../../xml/references.js";
import type { Triple } from "../2-pair/sides.js";
import { type Chunk, diff3, sameItems } from "../diff3.js";
import { type Block, type Draft, pick } from "../draft.js";

/** "exact words" are words whose spaces count too. */
export type Grain = "words" | "exact words" | "lines";

export interface Word {
  /** Equal for words that say the same. */
  readonly key: string;
  readonly raw: string;
  readonly node?: Triple;
  /** For a line of code, the text and the inline nodes that it is made of. */
  readonly parts?: readonly Word[];
}

/** The base, ours and theirs. */
export type Versions = readonly (readonly Word[])[];

const SPACE = " ";
const PLAIN_SPACE: Word = { key: SPACE, raw: SPACE };
/** A shorter text is a value, such as `10 MB`, whose parts cannot change apart. */
const MIN_WORDS = 3;

export function sameWordsReason(grain: Grain): string {
  return `both sides changed the same ${grain === "lines" ? "lines of code" : "words"}`;
}

/** Adds a text's words to `words`. One runs from space to space, so `2.3.1` is one, and two bumps of it conflict. */
export function splitText(text: string, grain: Grain, words: Word[] = []): Word[] {
  if (grain === "lines") {
    for (const raw of text.match(/[^\n]*\n|[^\n]+/g) ?? []) words.push({ key: normalizeLineEnds(raw), raw });
    return words;
  }
  const isPlain = !/[&\u0080-\uffff]/.test(text);
  for (const run of text.match(/[ \t\r\n]+|[^ \t\r\n]+/g) ?? []) {
    if (run === SPACE) words.push(PLAIN_SPACE);
    else if (run[0] <= SPACE) words.push({ key: grain === "words" ? SPACE : normalizeLineEnds(run), raw: run });
    else if (isPlain) words.push({ key: run, raw: run });
    else for (const raw of splitUnspaced(run)) words.push({ key: canonicalReferences(raw), raw });
  }
  return words;
}

/** What is merged as a whole: each word, or each line with the inline nodes in it. */
export function toUnits(words: readonly Word[], grain: Grain): readonly Word[] {
  if (grain !== "lines") return words;
  const lines: Word[][] = [[]];
  for (const word of words) {
    lines[lines.length - 1].push(word);
    if (word.key.endsWith("\n")) lines.push([]);
  }
  return lines
    .filter((parts) => parts.length > 0)
    .map((parts) => ({ key: parts.map(({ key }) => key).join("\0"), raw: rawText(parts), parts }));
}

function withoutLines(units: readonly Word[]): readonly Word[] {
  return units[0]?.parts ? units.flatMap((unit) => unit.parts ?? []) : units;
}

export function rawText(words: readonly Word[]): string {
  return words.map(({ raw }) => raw).join("");
}

export interface WordWriter {
  /** Writes a word that is an inline node. `other` is the same word on the other side, if that has it here too. */
  write(word: Word, other?: Word): Draft;
  /** Whether a word of the base may go, because one side took it away. */
  mayDrop(word: Word): boolean;
  block(base: readonly Word[], ours: readonly Word[], theirs: readonly Word[]): Block;
}

/** A stretch of the three versions, and what becomes of it. */
interface Step {
  readonly versions: Versions;
  readonly outcome: "unchanged" | "ours" | "theirs" | "agreed" | "conflict";
}

function keysOf(words: readonly Word[]): string[] {
  return words.map(({ key }) => key);
}

function isSpace({ key }: Word): boolean {
  return key.trim() === "";
}

/** The space at each end of a text is its indentation, which is picked and never merged. */
function withoutEdges(words: readonly Word[]): { atStart: string; body: readonly Word[]; atEnd: string } {
  const from = words[0]?.key === SPACE && words.length > 1 ? 1 : 0;
  const to = words.length > from + 1 && words[words.length - 1].key === SPACE ? words.length - 1 : words.length;
  return { atStart: from > 0 ? words[0].raw : "", body: words.slice(from, to), atEnd: words[to]?.raw ?? "" };
}

function planSteps(versions: Versions, grain: Grain, mayDrop: WordWriter["mayDrop"]): Step[] {
  const [base, ours, theirs] = versions.map(keysOf);
  const isValue =
    grain !== "lines" &&
    versions[0].filter((word) => !isSpace(word)).length < MIN_WORDS &&
    versions[0].every(({ node }) => node === undefined);
  if (isValue && !sameItems(ours, theirs) && !sameItems(base, ours) && !sameItems(base, theirs))
    return [{ versions, outcome: "conflict" }];
  const stepFor = (chunk: Chunk): Step => {
    const slices = [chunk.base, chunk.ours, chunk.theirs].map((range, at) => versions[at].slice(...range));
    const [old, our, their] = slices;
    if (chunk.changedBy === "neither") return { versions: slices, outcome: "unchanged" };
    const taken = new Set(keysOf(withoutLines(chunk.changedBy === "theirs" ? their : our)));
    const dropsTooMuch = withoutLines(old).some((word) => !taken.has(word.key) && !mayDrop(word));
    const disagree = chunk.changedBy === "both" && !sameItems(keysOf(our), keysOf(their));
    const outcome = chunk.changedBy === "both" ? "agreed" : chunk.changedBy;
    return { versions: slices, outcome: disagree || dropsTooMuch ? "conflict" : outcome };
  };
  return withMovesAgainstDeletions(diff3(base, ours, theirs, SPACE).map(stepFor));
}

/** Words that both sides took from one place may have been deleted by one, and put somewhere else by the other. */
function withMovesAgainstDeletions(steps: readonly Step[]): Step[] {
  const pairsIn = (words: readonly Word[]): string[] => {
    const keys = keysOf(words.filter((word) => !isSpace(word)));
    return keys.slice(1).map((key, at) => `${keys[at]} ${key}`);
  };
  const takenByBoth = steps
    .filter(({ outcome }) => outcome === "agreed")
    .map(({ versions: [old, now] }) => ({ old: pairsIn(old), kept: new Set(pairsIn(now)) }))
    .map(({ old, kept }) => old.filter((pair) => !kept.has(pair)))
    .filter((pairs) => pairs.length > 0);
  return steps.map((step) => {
    if (takenByBoth.length === 0 || (step.outcome !== "ours" && step.outcome !== "theirs")) return step;
    const inserted = new Set(pairsIn(step.versions[step.outcome === "ours" ? 1 : 2]));
    const bringsBack = takenByBoth.some(
      (pairs) => pairs.filter((pair) => inserted.has(pair)).length * 3 > pairs.length,
    );
    return bringsBack ? { ...step, outcome: "conflict" } : step;
  });
}

export function combinesCleanly(versions: Versions, grain: Grain, mayDrop: WordWriter["mayDrop"]): boolean {
  const bodies = versions.map((words) => withoutEdges(words).body);
  return planSteps(bodies, grain, mayDrop).every(({ outcome }) => outcome !== "conflict");
}

export function combineWords(versions: Versions, grain: Grain, writer: WordWriter): Draft {
  const [old, our, their] = versions.map(withoutEdges);
  const draft: Draft = [pick(old.atStart, our.atStart, their.atStart)];
  for (const step of planSteps([old.body, our.body, their.body], grain, writer.mayDrop)) writeStep(step, writer, draft);
  draft.push(pick(old.atEnd, our.atEnd, their.atEnd));
  return draft;
}

function writeStep({ versions, outcome }: Step, writer: WordWriter, draft: Draft): void {
  const [olds, ours, theirs] = versions.map(withoutLines);
  if (outcome === "conflict") {
    draft.push(writer.block(olds, ours, theirs));
    return;
  }
  const isOnBothSides = outcome === "unchanged" || outcome === "agreed";
  for (const [at, word] of (outcome === "theirs" ? theirs : ours).entries()) {
    if (word.node) for (const part of writer.write(word, isOnBothSides ? theirs[at] : undefined)) draft.push(part);
    else draft.push(outcome === "unchanged" ? pick(olds[at].raw, word.raw, theirs[at].raw) : word.raw);
  }
}
