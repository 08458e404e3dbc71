import { append } from "../util/collections.js";
import { zeroedInt32 } from "../util/zeroed.js";
import { Kind } from "../xml/events.js";
import type { Tree } from "../xml/tree.js";

/** The hashed words of a subtree's values, sorted. */
export type Features = Int32Array;

/** A large subtree is judged by its start, which bounds the cost of comparing it. */
const MAX_FEATURES = 600;
const MAX_EVENTS = 1500;
const PRIME = 0x01000193;
/** UTF-8 lead bytes from here up are mostly Chinese and Japanese, which put no spaces between words. */
const IDEOGRAPH_LEAD = 0xe3;

function isWordByte(byte: number): boolean {
  const letter = byte | 0x20;
  return byte >= 0x80 || (letter >= 0x61 && letter <= 0x7a) || (byte >= 0x30 && byte <= 0x39);
}

function addWords(bytes: Buffer, from: number, to: number, seed: number, words: number[]): void {
  for (let at = from; at < to && words.length < MAX_FEATURES; ) {
    if (!isWordByte(bytes[at])) {
      at++;
      continue;
    }
    let hash = seed;
    do hash = Math.imul(hash ^ bytes[at++], PRIME);
    while (at < to && isWordByte(bytes[at]) && bytes[at] < IDEOGRAPH_LEAD);
    words.push(hash);
  }
}

/** Element names are left out, since look-alike siblings all share them. So are the nodes in `without`. */
export function featuresOf(tree: Tree, node: number, without: readonly number[] = []): Features {
  const words: number[] = [];
  const last = Math.min(tree.ends[node], node + MAX_EVENTS);
  for (let event = node; event <= last && words.length < MAX_FEATURES; event++) {
    const kind = tree.kinds[event];
    if (without.includes(event)) event = tree.ends[event];
    else if (kind !== Kind.Start && kind !== Kind.End) {
      // The "1" of x="1" must differ from that of y="1". The last two bytes of the name are enough to tell them apart.
      const nameEnd = kind === Kind.Attribute ? tree.nameEnd(event) : 0;
      const seed = kind === Kind.Attribute ? tree.bytes[nameEnd - 1] * 256 + (tree.bytes[nameEnd - 2] | 0x20) : 1;
      addWords(tree.bytes, tree.valueStart(event), tree.valueEnd(event), seed * 256, words);
    }
  }
  const features = zeroedInt32(words.length);
  features.set(words);
  return features.sort();
}

/** The Dice coefficient, from 0 to 1. */
export function similarity(a: Features, b: Features): number {
  let shared = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    if (a[i] < b[j]) i++;
    else if (a[i] > b[j]) j++;
    else {
      shared++;
      i++;
      j++;
    }
  }
  return shared === 0 ? 0 : (2 * shared) / (a.length + b.length);
}

/** Up to 40 by 40 nodes, every pair is compared. */
const MAX_ALL_PAIRS = 1600;
/** A word that more nodes than this have says little about which is which. */
const MAX_SHARERS = 6;
/** The true partner shares the most rare words, so a few candidates are enough. */
const CANDIDATES_EACH = 3;

/** For each of `a`, which of `b` to compare it with: all while that is cheap, else those that share rare words. */
export function likelyPartners(a: readonly Features[], b: readonly Features[]): (readonly number[])[] {
  if (a.length * b.length <= MAX_ALL_PAIRS) return new Array<number[]>(a.length).fill([...b.keys()]);
  const sharers = new Map<number, number[]>();
  b.forEach((features, index) => {
    for (const word of new Set(features)) {
      if ((sharers.get(word)?.length ?? 0) <= MAX_SHARERS) append(sharers, word, index);
    }
  });
  return a.map((features) => {
    const votes = new Map<number, number>();
    for (const word of features) {
      const indexes = sharers.get(word);
      if (!indexes || indexes.length > MAX_SHARERS) continue;
      for (const index of indexes) votes.set(index, (votes.get(index) ?? 0) + 1);
    }
    const ranked = [...votes].sort((one, other) => other[1] - one[1]);
    return ranked.slice(0, CANDIDATES_EACH).map(([index]) => index);
  });
}
