// Merges text word by word. Inline nodes take part as single words, and wrapping as formatting.
import { splitUnspaced } from "../util/words.js";
import { canonicalReferences, normalizeLineEnds } from "../xml/references.js";
import { diff3, sameItems } from "./diff3.js";
import { type Clash, isClash, type Piece, pick } from "./pieces.js";

export interface Word<Node = never> {
  /** Equal for words that say the same. */
  readonly key: string;
  readonly raw: string;
  readonly node?: Node;
}

const SPACE = " ";
/** A shorter text is a value, such as `10 MB`, whose parts cannot change apart. */
const MIN_WORDS = 3;

const PLAIN_SPACE: Word = { key: SPACE, raw: SPACE };

/** Adds a text's words to `words`. One runs from space to space, so `2.3.1` is one, and two bumps of it conflict. */
export function wordsOf<Node = never>(text: string, isPreserved: boolean, words: Word<Node>[] = []): Word<Node>[] {
  const isPlain = !/[&\u0080-\uffff]/.test(text);
  for (const run of text.match(/[ \t\r\n]+|[^ \t\r\n]+/g) ?? []) {
    if (run === SPACE) words.push(PLAIN_SPACE);
    else if (run[0] <= SPACE) words.push({ key: isPreserved ? normalizeLineEnds(run) : SPACE, raw: run });
    else if (isPlain) words.push({ key: run, raw: run });
    else for (const raw of splitUnspaced(run)) words.push({ key: canonicalReferences(raw), raw });
  }
  return words;
}

export interface WordMerge<Node> {
  readonly base: readonly Word<Node>[];
  readonly ours: readonly Word<Node>[];
  readonly theirs: readonly Word<Node>[];
  /** Writes an inline node. `other` is the same word on the other side, if that has it here too. */
  node(node: Node, other?: Node): Piece[];
  /** Whether a word of the base may go, because one side took it away. */
  mayDrop(word: Word<Node>): boolean;
  clash(base: readonly Word<Node>[], ours: readonly Word<Node>[], theirs: readonly Word<Node>[]): Clash;
}

function withoutEdges<Node>(words: readonly Word<Node>[]): { head: string; body: readonly Word<Node>[]; tail: string } {
  const from = words[0]?.key === SPACE && words.length > 1 ? 1 : 0;
  const to = words.length > from + 1 && words[words.length - 1].key === SPACE ? words.length - 1 : words.length;
  return { head: from > 0 ? words[0].raw : "", body: words.slice(from, to), tail: words[to]?.raw ?? "" };
}

export function mergeWords<Node>(merge: WordMerge<Node>): Piece[] {
  const edges = [merge.base, merge.ours, merge.theirs].map(withoutEdges);
  const [base, ours, theirs] = edges.map(({ body }) => body);
  const keys = [base, ours, theirs].map((words) => words.map(({ key }) => key));
  const isValue =
    base.filter(({ key }) => key.trim() !== "").length < MIN_WORDS && base.every(({ node }) => node === undefined);
  const pieces: Piece[] = [pick(edges[0].head, edges[1].head, edges[2].head)];
  const write = (word: Word<Node>, other?: Word<Node>, raw: string = word.raw): void => {
    if (word.node === undefined) pieces.push(raw);
    else for (const piece of merge.node(word.node, other?.node)) pieces.push(piece);
  };
  const chunks = diff3(keys[0], keys[1], keys[2], SPACE);
  if (isValue && !sameItems(keys[1], keys[2]) && !sameItems(keys[0], keys[1]) && !sameItems(keys[0], keys[2])) {
    return [{ ...merge.clash(merge.base, merge.ours, merge.theirs), inText: true }];
  }
  for (const chunk of chunks) {
    const [old, our, their] = [base.slice(...chunk.base), ours.slice(...chunk.ours), theirs.slice(...chunk.theirs)];
    const taken = chunk.changedBy === "theirs" ? their : our;
    const takenKeys = new Set(taken.map(({ key }) => key));
    const agree = sameItems(keys[1].slice(...chunk.ours), keys[2].slice(...chunk.theirs));
    if (chunk.changedBy === "neither")
      for (const [at, word] of our.entries()) write(word, their[at], pick(old[at].raw, word.raw, their[at].raw));
    else if (
      (chunk.changedBy === "both" && !agree) ||
      !old.every((word) => takenKeys.has(word.key) || merge.mayDrop(word))
    )
      pieces.push(merge.clash(old, our, their));
    else for (const [at, word] of taken.entries()) write(word, agree ? their[at] : undefined);
  }
  pieces.push(pick(edges[0].tail, edges[1].tail, edges[2].tail));
  return pieces.map((piece) => (isClash(piece) ? { ...piece, inText: true } : piece));
}

export function rawText(words: readonly Word<unknown>[]): string {
  return words.map(({ raw }) => raw).join("");
}
