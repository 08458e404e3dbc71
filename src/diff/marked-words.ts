// Two versions of a paragraph as one sequence of words and tags. The words are compared by themselves, and the tags are
// then put back among them, so markup that is put around words never makes the words look changed.

import type { Matching } from "../match/matching.js";
import { align } from "../util/align.js";
import { collapseSpace, isVerbatim, sameName } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { NONE, type Tree } from "../xml/tree.js";
import { replacedRanges } from "./lines.js";
import { diffWords, type WordChange } from "./words.js";

/** Events `from` up to `to`. */
export type EventRange = readonly [from: number, to: number];

export interface Piece extends WordChange {
  /** A start tag with its attributes, or an end tag. */
  readonly isTag: boolean;
  /** A whole element, of which only the name is given. It counts as a tag. */
  readonly isElided: boolean;
  /** The event that it lies in, in each tree; NONE in the one that lacks it. */
  readonly x: number;
  readonly y: number;
  /** In the new tree, unless it was removed. */
  readonly line: number;
}

/** A tag, or the words of one event on one line. */
interface Token {
  readonly text: string;
  readonly event: number;
  readonly line: number;
  /** Set for a tag. Two tags with one key are the same tag. */
  readonly key?: string;
  readonly isElided?: boolean;
}

/** Says which elements to leave out of the comparison. */
type Elides = (tree: Tree, element: number) => boolean;

/** `partnerKey` names an element that both trees have. */
function tokensOf(
  tree: Tree,
  [from, to]: EventRange,
  partnerKey: (element: number) => string | undefined,
  elides: Elides | undefined,
): Token[] {
  const tokens: Token[] = [];
  let followsSpace = true;
  const addWords = (event: number, start: number, end: number): void => {
    const [first, keepsSpace] = [tree.lineAt(start), isVerbatim(tree, event)];
    for (const [at, raw] of tree
      .slice(start, end)
      .split(/(?<=\n)/)
      .entries()) {
      const collapsed = keepsSpace ? raw.replace(/\r\n$/, "\n") : collapseSpace(raw);
      const text: string = followsSpace && !keepsSpace ? collapsed.replace(/^ /, "") : collapsed;
      if (text === "") continue;
      tokens.push({ text, event, line: first + at });
      followsSpace = /[ \n]$/.test(text);
    }
  };
  for (let event = from; event < to; event++) {
    const kind = tree.kinds[event];
    if (kind === Kind.Attribute) continue;
    const [lead, start] = [tree.offsets[event], tree.start(event)];
    if (event > from && lead < start) addWords(event, lead, start);
    if (kind !== Kind.Start && kind !== Kind.End) addWords(event, start, tree.offsets[event + 1]);
    else {
      const isElided = kind === Kind.Start && event > from && elides?.(tree, event) === true;
      const element = kind === Kind.Start ? event : tree.parents[event];
      const text = isElided ? `<${tree.name(event)}>…</${tree.name(event)}>` : tagText(tree, event);
      tokens.push({ text, event, line: tree.lineAt(start), key: `${kind} ${partnerKey(element) ?? text}`, isElided });
      if (isElided) event = tree.ends[event];
      // The space before a tag and the space after it are two, but those before the first word are only layout.
      followsSpace &&= tokens.every((token) => token.key !== undefined);
    }
  }
  return withoutLastSpace(tree, tokens);
}

function tagText(tree: Tree, event: number): string {
  return collapseSpace(
    tree.slice(tree.start(event), tree.offsets[tree.isElement(event) ? tree.contentStart(event) : event + 1]),
  );
}

/** The space before an end tag that stands on a line of its own is layout. */
function withoutLastSpace(tree: Tree, tokens: Token[]): Token[] {
  const at = tokens.findLastIndex(({ key }) => key === undefined);
  const endsContent = tokens.slice(at + 1).every(({ event }) => tree.kinds[event] === Kind.End);
  if (at >= 0 && endsContent && !isVerbatim(tree, tokens[at].event))
    tokens[at] = { ...tokens[at], text: tokens[at].text.replace(/ $/, "") };
  return tokens.filter(({ text }) => text !== "");
}

class TokenReader {
  private at = 0;
  private used = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  get words(): string {
    return this.tokens.map(({ key, text }) => (key === undefined ? text : "")).join("");
  }

  /** How many characters come before the next tag or line. */
  get available(): number {
    return this.tokens[this.at].text.length - this.used;
  }

  /** At most `available` characters. */
  characters(count: number): Token {
    const token = this.tokens[this.at];
    const text = token.text.slice(this.used, this.used + count);
    this.used += count;
    if (this.used === token.text.length) [this.at, this.used] = [this.at + 1, 0];
    return { ...token, text };
  }

  /** The next characters, with the tags before, among and after them. */
  withTags(count: number): Token[] {
    const taken: Token[] = [];
    for (let left = count; left > 0 || this.tokens[this.at]?.key !== undefined; ) {
      if (this.tokens[this.at].key !== undefined) taken.push(this.tokens[this.at++]);
      else {
        const words = this.characters(Math.min(left, this.available));
        left -= words.text.length;
        taken.push(words);
      }
    }
    return taken;
  }
}

function pieceOf(old: Token | undefined, now: Token | undefined): Piece {
  const { text, line, key, isElided = false } = (now ?? old) as Token;
  const kind = old && now ? "same" : now ? "added" : "removed";
  return { kind, text, line, isTag: key !== undefined, isElided, x: old?.event ?? NONE, y: now?.event ?? NONE };
}

/** Some old tokens gave way to new ones. Tags can be common to both, and so can what lies between two tags. */
function addReplaced(pieces: Piece[], olds: readonly Token[], news: readonly Token[]): void {
  if (olds.length + news.length === 0) return;
  const keys = (tokens: readonly Token[]): string[] => tokens.map(({ key, text }) => key ?? `words ${text}`);
  const partners = align(keys(olds), keys(news));
  let done = 0;
  const addKept = (until: number): void => {
    for (; done < until; done++) pieces.push(pieceOf(olds[done], news[partners[done]]));
  };
  for (const { oldFrom, oldTo, newFrom, newTo } of replacedRanges(partners, news.length)) {
    addKept(oldFrom);
    for (; done < oldTo; done++) pieces.push(pieceOf(olds[done], undefined));
    for (const token of news.slice(newFrom, newTo)) pieces.push(pieceOf(undefined, token));
  }
  addKept(olds.length);
}

export function markWords(
  { a, b, forward, backward }: Matching,
  oldRange: EventRange,
  newRange: EventRange,
  elides?: Elides,
): Piece[] {
  const keyOf = (x: number, y: number): string | undefined =>
    x !== NONE && y !== NONE && sameName(a, x, b, y) ? `#${y}` : undefined;
  const old = new TokenReader(tokensOf(a, oldRange, (x) => keyOf(x, forward[x]), elides));
  const now = new TokenReader(tokensOf(b, newRange, (y) => keyOf(backward[y], y), elides));
  const pieces: Piece[] = [];
  const pending = { removed: 0, added: 0 };
  const addPending = (): void => {
    addReplaced(pieces, old.withTags(pending.removed), now.withTags(pending.added));
    [pending.removed, pending.added] = [0, 0];
  };
  for (const { kind, text } of diffWords(old.words, now.words)) {
    if (kind !== "same") pending[kind] += text.length;
    for (let left = kind === "same" ? text.length : 0; left > 0; ) {
      addPending();
      const count = Math.min(left, old.available, now.available);
      pieces.push(pieceOf(old.characters(count), now.characters(count)));
      left -= count;
    }
  }
  addPending();
  return pieces;
}

/** Neighbours that are alike, as one. */
export function joinAlike<Words extends WordChange>(
  parts: readonly Words[],
  isAlike: (one: Words, other: Words) => boolean = () => true,
): Words[] {
  const joined: Words[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (last?.kind === part.kind && isAlike(last, part))
      joined[joined.length - 1] = { ...last, text: last.text + part.text };
    else joined.push(part);
  }
  return joined;
}
