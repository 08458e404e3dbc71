import { LIMITS } from "../limits.js";
import { newlineOffsets, sameRange } from "../util/bytes.js";
import { cached, firstIndex } from "../util/collections.js";
import { zeroedInt32 } from "../util/zeroed.js";
import { type Events, isSpace, Kind } from "./events.js";
import { decodeName } from "./names.js";
import { bomLength } from "./scan.js";

export const DOCUMENT = 0;
export const NONE = -1;

/** How many bytes open and close the value of each kind of node, as `<!--` and `-->` do. */
const DELIMITERS: Readonly<Record<number, readonly [number, number]>> = {
  [Kind.Comment]: [4, 3],
  [Kind.CData]: [9, 3],
  [Kind.Instruction]: [2, 2],
  [Kind.Declaration]: [2, 2],
};

/** Events with their nesting. A node is the index of its first event, and spans the events up to `ends[node]`. */
export class Tree implements Events {
  readonly bytes: Buffer;
  readonly count: number;
  readonly kinds: Uint8Array;
  readonly offsets: Uint32Array;
  private newlines: number[] | undefined;
  private lastLine = 1;
  private readonly memos = new Map<unknown, unknown>();

  private constructor(
    events: Events,
    /** The parent of an attribute or end tag is its element. */
    readonly parents: Int32Array,
    readonly ends: Int32Array,
  ) {
    this.bytes = events.bytes;
    this.count = events.count;
    this.kinds = events.kinds;
    this.offsets = events.offsets;
  }

  /** Undefined where the events do not cover the bytes, do not balance or nest too deep. Names are not compared. */
  static from(events: Events): Tree | undefined {
    const { count, kinds, offsets, bytes } = events;
    const [parents, ends] = [zeroedInt32(count), zeroedInt32(count)];
    parents[DOCUMENT] = NONE;
    ends[DOCUMENT] = count - 1;
    const isWhole = offsets[count] === bytes.length && linkEvents(kinds, parents, ends) === 0;
    return isWhole ? new Tree(events, parents, ends) : undefined;
  }

  /** Works something out once for this tree. A WeakMap would do, but it keeps a tree alive until a full collection. */
  memo<Value>(make: (tree: Tree) => Value): Value {
    return cached(this.memos, make, () => make(this)) as Value;
  }

  isElement(node: number): boolean {
    return this.kinds[node] === Kind.Start;
  }

  isText(node: number): boolean {
    return this.kinds[node] === Kind.Text || this.kinds[node] === Kind.CData;
  }

  contains(ancestor: number, event: number): boolean {
    return ancestor <= event && event <= this.ends[ancestor];
  }

  /** The number of events in the node. */
  size(node: number): number {
    return this.ends[node] - node + 1;
  }

  /** The first event after the node's attributes. */
  contentStart(node: number): number {
    let event = node + 1;
    while (event < this.count && this.kinds[event] === Kind.Attribute) event++;
    return event;
  }

  attributes(node: number): number[] {
    const found: number[] = [];
    for (let event = node + 1; event < this.count && this.kinds[event] === Kind.Attribute; event++) found.push(event);
    return found;
  }

  children(node: number): number[] {
    const found: number[] = [];
    const stop = node === DOCUMENT ? this.count : this.ends[node];
    for (let child = this.contentStart(node); child < stop; child = this.ends[child] + 1) found.push(child);
    return found;
  }

  /** NONE for a first child. */
  previousSibling(node: number): number {
    const kind = this.kinds[node - 1];
    if (kind === Kind.End) return this.parents[node - 1];
    return kind === Kind.Start || kind === Kind.Attribute || kind === Kind.Document ? NONE : node - 1;
  }

  /** The node's ancestors below the document, outermost first, and then the node. */
  path(node: number): number[] {
    const nodes: number[] = [];
    for (let step = node; step > DOCUMENT; step = this.parents[step]) nodes.push(step);
    return nodes.reverse();
  }

  /** The elements that are open just before an event. */
  openBefore(event: number): number[] {
    return event < this.count ? this.path(this.parents[event]) : [];
  }

  /** The offset at which the event's own bytes begin, after its lead. */
  start(event: number): number {
    let at = this.offsets[event];
    const kind = this.kinds[event];
    if (kind === Kind.Text || kind === Kind.Line || kind === Kind.Document) return at;
    if (at === 0) at = bomLength(this.bytes);
    const end = this.offsets[event + 1];
    while (at < end && isSpace(this.bytes[at])) at++;
    return at;
  }

  /** The offset just past the whole node. */
  end(node: number): number {
    return this.offsets[this.ends[node] + 1];
  }

  nameStart(node: number): number {
    const kind = this.kinds[node];
    return this.start(node) + (kind === Kind.Attribute ? 0 : kind === Kind.Start ? 1 : 2);
  }

  nameEnd(node: number): number {
    const { bytes } = this;
    const end = this.offsets[node + 1];
    let at = this.nameStart(node);
    while (at < end && bytes[at] > 0x20 && (bytes[at] < 0x3d || bytes[at] > 0x3f)) at++;
    return at;
  }

  /** The name of an element or attribute, or the target of a processing instruction; else "". */
  name(node: number): string {
    const kind = this.kinds[node];
    if (kind !== Kind.Start && kind !== Kind.Attribute && kind !== Kind.Instruction) return "";
    return decodeName(this.bytes, this.nameStart(node), this.nameEnd(node));
  }

  /** For an element or attribute, `name(node)` compared with some UTF-8, without making a string. */
  hasName(node: number, name: Buffer): boolean {
    const { bytes } = this;
    const from = this.nameStart(node);
    for (let at = 0; at < name.length; at++) if (bytes[from + at] !== name[at]) return false;
    return this.nameEnd(node) === from + name.length;
  }

  localName(node: number): string {
    const name = this.name(node);
    return name.slice(name.indexOf(":") + 1);
  }

  valueStart(node: number): number {
    const kind = this.kinds[node];
    if (kind === Kind.Text || kind === Kind.Line) return this.offsets[node];
    if (kind !== Kind.Attribute) return this.start(node) + (DELIMITERS[kind]?.[0] ?? 0);
    let at = this.offsets[node];
    while (this.bytes[at] !== 0x22 && this.bytes[at] !== 0x27) at++;
    return at + 1;
  }

  valueEnd(node: number): number {
    const kind = this.kinds[node];
    let at = this.offsets[node + 1];
    if (kind === Kind.Text || kind === Kind.Line) return at;
    if (kind !== Kind.Attribute) return at - (DELIMITERS[kind]?.[1] ?? 0);
    do at--;
    while (this.bytes[at] !== 0x22 && this.bytes[at] !== 0x27);
    return at;
  }

  /** What stands between the delimiters of a node other than an element, references unexpanded. */
  rawValue(node: number): string {
    return this.slice(this.valueStart(node), this.valueEnd(node));
  }

  /** The offset just past the node's own markup: for an attribute, that leaves out the `>` that it may hold. */
  markupEnd(node: number): number {
    return this.kinds[node] === Kind.Attribute ? this.valueEnd(node) + 1 : this.end(node);
  }

  /** The node as it is written, without its lead. */
  source(node: number): string {
    return this.slice(this.start(node), this.markupEnd(node));
  }

  lead(event: number): string {
    return this.slice(this.offsets[event], this.start(event));
  }

  slice(from: number, to: number): string {
    return this.bytes.toString("utf8", from, to);
  }

  attribute(element: number, name: string): number {
    for (let event = element + 1; event < this.count && this.kinds[event] === Kind.Attribute; event++) {
      if (this.name(event) === name) return event;
    }
    return NONE;
  }

  /** True where two nodes are the same bytes, leads included. */
  sameBytes(node: number, other: Tree, otherNode: number): boolean {
    const [from, otherFrom] = [this.offsets[node], other.offsets[otherNode]];
    return sameRange(this.bytes, from, this.end(node), other.bytes, otherFrom, other.end(otherNode));
  }

  /** The line, from 1, on which a byte offset lies. */
  lineAt(offset: number): number {
    this.newlines ??= newlineOffsets(this.bytes);
    const newlines = this.newlines;
    // Blame asks about every line in turn.
    const isNext = newlines[this.lastLine - 1] < offset && offset <= newlines[this.lastLine];
    this.lastLine = 1 + (isNext ? this.lastLine : firstIndex(newlines.length, (index) => newlines[index] >= offset));
    return this.lastLine;
  }

  eventAt(offset: number): number {
    return firstIndex(this.count, (event) => this.offsets[event + 1] > offset);
  }
}

/** Fills in each event's parent and end. Returns how many elements stay open, or -1 where the nesting is unsound. */
function linkEvents(kinds: Uint8Array, parents: Int32Array, ends: Int32Array): number {
  let open = DOCUMENT;
  let depth = 0;
  for (let event = 1; event < parents.length; event++) {
    parents[event] = open;
    ends[event] = event;
    if (kinds[event] === Kind.Start) {
      if (++depth > LIMITS.nesting) return -1;
      open = event;
    } else if (kinds[event] === Kind.End) {
      if (--depth < 0) return -1;
      ends[open] = event;
      open = parents[open];
    }
  }
  return depth;
}
