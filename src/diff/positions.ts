// XPath steps by position, such as `item[3]`. In an excerpt, counting the siblings means reading the pages that hold them.
import { type Events, isSpace, Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";

const TEXT_TEST = "text()";

/** A child as XPath counts it. `node` is NONE for whitespace, and for a node of a page that was not read. */
export interface Sibling {
  readonly test: string;
  readonly node: number;
}

/** What a tree that was put together from only some pages has to be told about the others. */
export interface UnreadPages {
  /** The children of `parent` that this event stands in for; undefined for an event that is real. */
  siblingsAt(parent: number, event: number): Iterable<Sibling> | undefined;
  linesBefore(event: number): number;
  /** Whether an event only stands in for pages that were not read. */
  isUnread(event: number): boolean;
}

const TESTS: Readonly<Record<number, string>> = {
  [Kind.Text]: TEXT_TEST,
  [Kind.CData]: TEXT_TEST,
  [Kind.Comment]: "comment()",
  [Kind.Instruction]: "processing-instruction()",
};

/** The siblings that an event begins: its lead, if it has one, and its node. */
export function siblingsOfEvent(
  { bytes, kinds, offsets }: Events,
  event: number,
  name: string,
  node: number,
): Sibling[] {
  const kind = kinds[event];
  const test = kind === Kind.Start ? name : TESTS[kind];
  const own = test ? [{ test, node }] : [];
  const isSelfClosing = kind === Kind.End && bytes[offsets[event + 1] - 2] === 0x2f;
  return test !== TEXT_TEST && !isSelfClosing && isSpace(bytes[offsets[event]])
    ? [{ test: TEXT_TEST, node: NONE }, ...own]
    : own;
}

/** Numbers an element's children, no further than it has to. */
export class ChildPositions {
  private readonly uncounted: Iterator<Sibling>;
  private readonly counts = new Map<string, number>();
  private readonly places = new Map<number, { test: string; position: number }>();
  private lastTest = "";

  constructor(tree: Tree, parent: number, unread: UnreadPages | undefined) {
    this.uncounted = childrenOf(tree, parent, unread);
  }

  /** "" for what is no node of XPath's. */
  step(node: number): string {
    while (!this.places.has(node) && this.countNext());
    const place = this.places.get(node);
    if (!place) return "";
    // The only child of its kind needs no number.
    while (this.counts.get(place.test) === 1 && this.countNext());
    return this.counts.get(place.test) === 1 ? place.test : `${place.test}[${place.position}]`;
  }

  /** False once all are counted. */
  private countNext(): boolean {
    const { done, value } = this.uncounted.next();
    if (done) return false;
    const { test, node } = value;
    const continuesText = test === TEXT_TEST && this.lastTest === TEXT_TEST;
    const position = (this.counts.get(test) ?? 0) + Number(!continuesText);
    this.counts.set(test, position);
    if (node !== NONE) this.places.set(node, { test, position });
    this.lastTest = test;
    return true;
  }
}

function* childrenOf(tree: Tree, parent: number, unread: UnreadPages | undefined): Generator<Sibling> {
  for (const event of [...tree.children(parent), ...(parent === DOCUMENT ? [] : [tree.ends[parent]])])
    yield* unread?.siblingsAt(parent, event) ?? siblingsOfEvent(tree, event, tree.name(event), event);
}
