import { FIRST_CODE } from "../../labels/code.js";
import { type Events, Kind } from "../../xml/events.js";
import { startTagName } from "../pages/page-events.js";
import { pageKey } from "../pages/page-key.js";
import { PAGE_BYTES } from "../pages/page-sizes.js";
import type { PageWriter } from "../pages/page-writer.js";
import { encodeNewStructure, type OpenElement } from "../pages/structure.js";
import { cutAt, type OriginalBytes } from "./paginate.js";

/** Numbers the events of a new document in order, and cuts them into pages. */
export class Paginator {
  private open: readonly OpenElement[] = [];
  /** For the document and each open element, the code that its next child gets. */
  private readonly nextCodes: number[] = [FIRST_CODE];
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

  /** Counts a page's nodes, and returns its floor. */
  private advance({ bytes, kinds, offsets }: Events, from: number, to: number): number {
    const { nextCodes } = this;
    const starts: number[] = [];
    let depth = this.open.length;
    let floor = depth;
    for (let event = from; event < to; event++) {
      const kind = kinds[event];
      if (kind === Kind.Attribute) continue;
      if (kind !== Kind.End) nextCodes[depth]++;
      // More end tags than start tags are for saxes to refuse.
      else if (depth > 0 && --depth < floor) floor = depth;
      if (kind !== Kind.Start) continue;
      starts[depth] = event;
      nextCodes[++depth] = FIRST_CODE;
    }
    const opened = starts.slice(floor, depth).map((event, at) => ({
      name: startTagName(bytes.toString("utf8", offsets[event], offsets[event + 1])),
      code: nextCodes[floor + at] - 1,
    }));
    this.open = [...this.open.slice(0, floor), ...opened];
    return floor;
  }
}
