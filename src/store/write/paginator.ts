import { LIMITS } from "../../limits.js";
import { type Events, Kind } from "../../xml/events.js";
import { startTagName } from "../pages/page-events.js";
import { pageKey } from "../pages/page-key.js";
import { PAGE_BYTES } from "../pages/page-sizes.js";
import type { PageWriter } from "../pages/page-writer.js";
import { encodeNewStructure, type OpenElement } from "../pages/structure.js";
import { cutAt, type OriginalBytes } from "./paginate.js";

const KINDS = Object.values(Kind);
const IS_CHILD = Int8Array.from(KINDS, (kind) => Number(kind !== Kind.Attribute && kind !== Kind.End));
const NESTS = Int8Array.from(KINDS, (kind) => Number(kind === Kind.Start) - Number(kind === Kind.End));

/** Numbers the events of a new document in order, and cuts them into pages. */
export class Paginator {
  private open: readonly OpenElement[] = [];
  /** By depth, the code that the next child gets, and the last event. For an open element that is its start tag. */
  private readonly nextCodes = new Int32Array(LIMITS.nesting + 2);
  private readonly lastEvents = new Int32Array(LIMITS.nesting + 2);
  private depth = 0;
  private pageCount = 0;

  constructor(
    private readonly writer: PageWriter,
    private readonly birth: number,
    private readonly onPage: (source: Buffer) => void,
  ) {}

  get openNames(): string[] {
    return this.open.map(({ name }) => name);
  }

  /** Writes full pages, and the rest too if `isLast`. Returns how many of the original bytes it took. */
  add(events: Events, { bytes, offsets }: OriginalBytes, isLast: boolean): number {
    const { kinds, count } = events;
    let from = 1;
    while (from < count && (isLast || offsets[count] - offsets[from] >= PAGE_BYTES)) {
      const to = cutAt(events, offsets, offsets[from] + PAGE_BYTES, count);
      const source = bytes.subarray(offsets[from], offsets[to]);
      this.onPage(source);
      const firstCode = this.nextCodes[this.open.length];
      const structure = encodeNewStructure(this.open, { kinds, from, to }, firstCode, this.birth);
      this.writer.put(pageKey(this.pageCount++), { source, structure, floor: this.advance(events, from, to) });
      from = to;
    }
    return offsets[from];
  }

  /** Moves past a page, and returns its floor. */
  private advance({ bytes, kinds, offsets }: Events, from: number, to: number): number {
    const { nextCodes, lastEvents } = this;
    const floor = this.countNodes(kinds.subarray(0, to), from);
    const { depth } = this;
    const opened = Array.from(lastEvents.subarray(floor, depth), (event, at) => ({
      name: startTagName(bytes.toString("utf8", offsets[event], offsets[event + 1])),
      code: nextCodes[floor + at] - 1,
    }));
    this.open = [...this.open.slice(0, floor), ...opened];
    return floor;
  }

  /** The loop stands alone, since V8 would drop its compiled code after every page if more followed it. */
  private countNodes(kinds: Uint8Array, from: number): number {
    const { nextCodes, lastEvents } = this;
    let floor = this.depth;
    // Tables take the place of tests, since a processor cannot predict the kinds.
    for (let event = from, { depth } = this; event < kinds.length; event++) {
      const kind = kinds[event];
      nextCodes[depth] += IS_CHILD[kind];
      nextCodes[depth + 1] = 0;
      lastEvents[depth] = event;
      depth += NESTS[kind];
      floor = Math.min(floor, depth);
      this.depth = depth;
    }
    return floor;
  }
}
