import { wordsOf } from "../util/bytes.js";
import { zeroedInt32, zeroedUint8 } from "../util/zeroed.js";
import { canonicalValue } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import type { Tree } from "../xml/tree.js";

const LOW_PRIME = 0x01000193;
const HIGH_PRIME = 0x5bd1e995;

const Role = { Counted: 0, Skipped: 1, Reference: 2 } as const;
const ROLES = new Uint8Array(256);
for (const byte of Buffer.from(" \t\r\n\"'>")) ROLES[byte] = Role.Skipped;
ROLES[0x26] = Role.Reference;

function scramble(value: number): number {
  const mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) ^ (mixed >>> 16);
}

/**
 * A 53-bit hash of a subtree that is blind to whitespace, quotes, references and attribute order, worked out on first
 * use. It only proposes pairs: nothing is stored, reported or merged on the strength of a hash alone.
 */
export class SubtreeHashes {
  private readonly lows: Int32Array;
  private readonly highs: Int32Array;
  private readonly isKnown: Uint8Array;
  private words: DataView | undefined;

  constructor(private readonly tree: Tree) {
    this.lows = zeroedInt32(tree.count);
    this.highs = zeroedInt32(tree.count);
    this.isKnown = zeroedUint8(tree.count);
  }

  of(node: number): number {
    if (!this.isKnown[node]) this.compute(node);
    return (this.highs[node] >>> 11) * 2 ** 32 + (this.lows[node] >>> 0);
  }

  /** A hash of an element less one of its attributes or children. It leaves out the name too, so it cannot be compared with `of`. */
  without(element: number, part: number): number {
    const { tree, lows, highs } = this;
    this.of(element);
    let [low, high] = [0, 0];
    for (let node = element + 1; node < tree.ends[element]; node = tree.ends[node] + 1) {
      if (node === part) continue;
      const ordered = tree.kinds[node] !== Kind.Attribute;
      low = ((ordered ? Math.imul(low, LOW_PRIME) : low) + scramble(lows[node])) | 0;
      high = ((ordered ? Math.imul(high, HIGH_PRIME) : high) + scramble(highs[node])) | 0;
    }
    return (high >>> 11) * 2 ** 32 + (low >>> 0);
  }

  /** One pass in document order. When a node is complete, its hash is folded into its parent's. */
  private compute(top: number): void {
    const { isKnown } = this;
    const { kinds, parents, ends } = this.tree;
    for (let event = top; event <= ends[top]; event++) {
      const kind = kinds[event];
      const node = kind === Kind.End ? parents[event] : event;
      if (kind !== Kind.End && isKnown[event]) event = ends[event];
      else if (kind !== Kind.End) {
        this.hashEvent(event);
        if (kind === Kind.Start) continue;
      }
      if (node === top) break;
      this.foldIntoParent(node);
    }
  }

  private hashEvent(event: number): void {
    const { tree } = this;
    const kind = tree.kinds[event];
    // The first event may begin with a byte order mark, and what the XML declaration says is not content.
    const from = event === 1 ? tree.start(event) : tree.offsets[event];
    const to = kind === Kind.Declaration ? from : tree.offsets[event + 1];
    if (kind === Kind.Line) this.hashLine(event, from, to);
    else if (this.hashBytes(event, tree.bytes, from, to) && (kind === Kind.Text || kind === Kind.Attribute)) {
      const canonical = Buffer.from((kind === Kind.Text ? "" : `${tree.name(event)}=`) + canonicalValue(tree, event));
      this.hashBytes(event, canonical, 0, canonical.length);
    }
    this.isKnown[event] = 1;
  }

  /** Attributes are summed, so their order does not count. Children are multiplied in, so theirs does. */
  private foldIntoParent(node: number): void {
    const { lows, highs, tree } = this;
    const parent = tree.parents[node];
    const ordered = tree.kinds[node] !== Kind.Attribute;
    lows[parent] = (ordered ? Math.imul(lows[parent], LOW_PRIME) : lows[parent]) + scramble(lows[node]);
    highs[parent] = (ordered ? Math.imul(highs[parent], HIGH_PRIME) : highs[parent]) + scramble(highs[node]);
  }

  /** Every byte of a raw file's line counts, so they can be taken four at a time. */
  private hashLine(event: number, from: number, to: number): void {
    const { bytes } = this.tree;
    this.words ??= wordsOf(bytes);
    let low = to - from;
    let high = ~low;
    for (let at = from; at < to; ) {
      const isWhole = at + 4 <= to;
      const word = isWhole ? this.words.getInt32(at, true) : bytes[at];
      low = Math.imul(low ^ (low >>> 13) ^ word, LOW_PRIME);
      high = Math.imul(high ^ (high >>> 15) ^ word, HIGH_PRIME);
      at += isWhole ? 4 : 1;
    }
    this.lows[event] = low;
    this.highs[event] = high;
  }

  /** Sets the event's own hash, and returns whether the bytes hold a reference. */
  private hashBytes(event: number, bytes: Buffer, from: number, to: number): boolean {
    const kind = this.tree.kinds[event];
    let low = kind;
    let high = ~kind;
    let seen = 0;
    for (let at = from; at < to; at++) {
      const byte = bytes[at];
      const role = ROLES[byte];
      if (role === Role.Skipped) continue;
      seen |= role;
      low = Math.imul(low ^ byte, LOW_PRIME);
      high = Math.imul(high ^ (high >>> 15) ^ byte, HIGH_PRIME);
    }
    this.lows[event] = low;
    this.highs[event] = high;
    return seen !== Role.Counted;
  }
}

const newHashes = (tree: Tree): SubtreeHashes => new SubtreeHashes(tree);

export function hashesOf(tree: Tree): SubtreeHashes {
  return tree.memo(newHashes);
}
