import { cached } from "../util/collections.js";
import { canonicalValue } from "../xml/content.js";
import { isSpace, Kind } from "../xml/events.js";
import type { Tree } from "../xml/tree.js";

const LOW_PRIME = 0x01000193;
const HIGH_PRIME = 0x5bd1e995;
const AMPERSAND = 0x26;

function scramble(value: number): number {
  const mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) ^ (mixed >>> 16);
}

/**
 * A 53-bit hash of every subtree that is blind to whitespace, quotes, references and attribute order. It only
 * proposes pairs: nothing is stored, reported or merged on the strength of a hash alone.
 */
export class SubtreeHashes {
  private readonly lows: Int32Array;
  private readonly highs: Int32Array;
  // The running hash lives in fields so that the hot loop returns no pair.
  private low = 0;
  private high = 0;

  constructor(private readonly tree: Tree) {
    const { count, kinds, parents } = tree;
    const lows = new Int32Array(count);
    const highs = new Int32Array(count);
    for (let event = 1; event < count; event++) {
      const kind = kinds[event];
      const node = kind === Kind.End ? parents[event] : event;
      if (kind !== Kind.End) {
        this.hashEvent(event);
        lows[event] = this.low;
        highs[event] = this.high;
      }
      if (kind === Kind.Start) continue;
      const parent = parents[node];
      // Attributes are summed, so their order does not count; children are folded in, so theirs does.
      const ordered = kind !== Kind.Attribute;
      lows[parent] = (ordered ? Math.imul(lows[parent], LOW_PRIME) : lows[parent]) + scramble(lows[node]);
      highs[parent] = (ordered ? Math.imul(highs[parent], HIGH_PRIME) : highs[parent]) + scramble(highs[node]);
    }
    this.lows = lows;
    this.highs = highs;
  }

  of(node: number): number {
    return (this.highs[node] >>> 11) * 2 ** 32 + (this.lows[node] >>> 0);
  }

  private hashEvent(event: number): void {
    const { tree } = this;
    const { bytes } = tree;
    const kind = tree.kinds[event];
    this.low = kind;
    this.high = ~kind;
    if (kind === Kind.Start || kind === Kind.Attribute) this.add(bytes, tree.nameStart(event), tree.nameEnd(event));
    if (kind === Kind.Start || kind === Kind.Declaration) return;
    const { low, high } = this;
    const hasReference = this.add(bytes, tree.valueStart(event), tree.valueEnd(event), kind === Kind.Line);
    if (!hasReference || (kind !== Kind.Text && kind !== Kind.Attribute)) return;
    this.low = low;
    this.high = high;
    const canonical = Buffer.from(canonicalValue(tree, event));
    this.add(canonical, 0, canonical.length);
  }

  /** Returns whether the bytes hold an ampersand. */
  private add(bytes: Buffer, from: number, to: number, withSpace = false): boolean {
    let { low, high } = this;
    let hasReference = false;
    for (let at = from; at < to; at++) {
      const byte = bytes[at];
      if (byte <= AMPERSAND) {
        if (byte === AMPERSAND) hasReference = true;
        else if (!withSpace && isSpace(byte)) continue;
      }
      low = Math.imul(low ^ byte, LOW_PRIME);
      high = Math.imul(high ^ (high >>> 15) ^ byte, HIGH_PRIME);
    }
    this.low = scramble(low);
    this.high = scramble(high);
    return hasReference;
  }
}

const known = new WeakMap<Tree, SubtreeHashes>();

export function hashesOf(tree: Tree): SubtreeHashes {
  return cached(known, tree, () => new SubtreeHashes(tree));
}
