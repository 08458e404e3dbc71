import type { Code } from "../../labels/code.js";
import { childLabel, codeBits, END_TAG_BITS } from "../../labels/vlei.js";
import { toUtf8 } from "../../xml/encoding.js";
import { type Events, Kind, scanLines } from "../../xml/events.js";
import { scanXml } from "../../xml/scan.js";
import type { Page } from "./page-codec.js";
import { decodeStructure, emptyMarks, type Marks, type OpenElement, openElements } from "./structure.js";

export interface LabelledEvent {
  readonly label: string;
  readonly kind: number;
  /** As written, with its lead. */
  readonly source: string;
  /** The name of the element, for a start or end tag. */
  readonly name: string;
  readonly birth: number;
}

export interface ScannedPage {
  readonly events: Events;
  readonly marks: Marks;
  readonly open: readonly OpenElement[];
}

/** One page, read without any other. */
export function scanPage({ source, structure }: Page, encoding: string | null, isFirstPage: boolean): ScannedPage {
  const events = encoding === null ? scanLines(source) : scanXml(toUtf8(source, encoding), { midFile: !isFirstPage });
  const marks = emptyMarks(events.count);
  decodeStructure(structure, { kinds: events.kinds, from: 1, to: events.count }, marks);
  return { events, marks, open: openElements(structure) };
}

/** The last step of an event's label. */
export function eventBits(kind: number, code: Code): string {
  return kind === Kind.End ? END_TAG_BITS : codeBits(code, kind === Kind.Attribute);
}

export function pageEvents(page: Page, encoding: string | null, isFirstPage: boolean): LabelledEvent[] {
  const { events, marks, open: openAtStart } = scanPage(page, encoding, isFirstPage);
  const { bytes, kinds, offsets, count } = events;
  const open = [{ label: "", name: "" }];
  for (const { name, code } of openAtStart) {
    open.push({ name, label: childLabel(open[open.length - 1].label, codeBits(code)) });
  }
  const found: LabelledEvent[] = [];
  for (let event = 1; event < count; event++) {
    const kind = kinds[event];
    const parent = open[open.length - 1];
    const text = bytes.toString("utf8", offsets[event], offsets[event + 1]);
    const label = childLabel(parent.label, eventBits(kind, marks.codes[event]));
    const name = kind === Kind.End ? parent.name : kind === Kind.Start ? startTagName(text) : "";
    found.push({ label, kind, name, source: text, birth: marks.births[event] });
    if (kind === Kind.Start) open.push({ label, name });
    else if (kind === Kind.End && open.length > 1) open.pop();
  }
  return found;
}

export function startTagName(source: string): string {
  return /<([^ \t\r\n>]*)/.exec(source)?.[1] ?? "";
}
