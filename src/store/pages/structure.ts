// A page's structure: the elements open where it starts, then its events' codes and births, in runs. Kinds and
// lengths are not stored, since scanning the source gives them. Within a run the birth is the same and each code
// follows the previous sibling's, so a page that was never edited is a single run.

import { damaged } from "../../errors.js";
import { type Code, codeFromParts, codeParts, compareCodes, FIRST_CODE, nextCode } from "../../labels/code.js";
import { ByteReader, ByteWriter } from "../../util/bytes.js";
import { zeroedInt32 } from "../../util/zeroed.js";
import { Kind } from "../../xml/events.js";

export interface OpenElement {
  readonly name: string;
  readonly code: Code;
}

/** What the store knows of each event beyond its bytes. An end tag's code is not used. */
export interface Marks {
  readonly codes: Code[];
  readonly births: Int32Array;
}

export function emptyMarks(count: number): Marks {
  return { codes: new Array<Code>(count).fill(FIRST_CODE), births: zeroedInt32(count) };
}

/** Given events in order, predicts each one's code as the one after its previous sibling's. Only other codes are stored. */
export class CodePredictor {
  /** For each open level, the code of the last child seen. */
  private readonly lastChildren: (Code | undefined)[];
  private lastAttribute: Code | undefined;
  depth: number;

  constructor(open: readonly OpenElement[]) {
    this.lastChildren = [...open.map(({ code }) => code), undefined];
    this.depth = open.length;
  }

  predict(kind: number): Code {
    const last = kind === Kind.Attribute ? this.lastAttribute : this.lastChildren[this.depth];
    return last === undefined ? FIRST_CODE : nextCode(last);
  }

  advance(kind: number, code: Code): void {
    if (kind === Kind.End) this.depth--;
    else if (kind === Kind.Attribute) this.lastAttribute = code;
    else this.lastChildren[this.depth] = code;
    if (kind !== Kind.Start) return;
    this.lastChildren[++this.depth] = undefined;
    this.lastAttribute = undefined;
  }

  /** Gives some events their predicted codes. The loop stands alone, since V8 compiles a small function much sooner. */
  fill(kinds: Uint8Array, codes: Code[], from: number, to: number): void {
    for (let event = from; event < to; event++) {
      codes[event] = this.predict(kinds[event]);
      this.advance(kinds[event], codes[event]);
    }
  }
}

function writeCode(writer: ByteWriter, code: Code): void {
  const parts = codeParts(code);
  parts.forEach((part, at) => {
    writer.signed(2 * part + (at < parts.length - 1 ? 1 : 0));
  });
}

function readCode(reader: ByteReader): Code {
  const parts: number[] = [];
  for (let more = true; more; ) {
    const value = reader.signed();
    more = value % 2 !== 0;
    parts.push(Math.floor(value / 2));
  }
  return codeFromParts(parts);
}

export interface EventRange {
  readonly kinds: Uint8Array;
  readonly from: number;
  readonly to: number;
}

function writeOpen(open: readonly OpenElement[]): ByteWriter {
  const writer = new ByteWriter().unsigned(open.length);
  for (const { name, code } of open) writeCode(writer.sized(Buffer.from(name)), code);
  return writer;
}

/** What `encodeStructure` gives for a page of a new document, where only the code of the first event can be a surprise. */
export function encodeNewStructure(
  open: readonly OpenElement[],
  { kinds, from, to }: EventRange,
  firstCode: Code,
  birth: number,
): Buffer {
  const needsCode = kinds[from] !== Kind.End && firstCode !== FIRST_CODE;
  const writer = writeOpen(open)
    .unsigned(2 * (to - from) + Number(needsCode))
    .unsigned(birth);
  if (needsCode) writeCode(writer, firstCode);
  return writer.finish();
}

/** The structure, and the page's floor: the fewest elements that are open anywhere in it. */
export function encodeStructure(
  open: readonly OpenElement[],
  { kinds, from, to }: EventRange,
  { codes, births }: Marks,
): { structure: Buffer; floor: number } {
  const writer = writeOpen(open);
  const predictor = new CodePredictor(open);
  let [floor, runStart, runHasCode] = [open.length, from, false];
  const endRun = (end: number): void => {
    if (end > runStart) writer.unsigned(2 * (end - runStart) + Number(runHasCode)).unsigned(births[runStart]);
    if (runHasCode) writeCode(writer, codes[runStart]);
  };
  for (let event = from; event < to; event++) {
    const kind = kinds[event];
    const needsCode = kind !== Kind.End && compareCodes(predictor.predict(kind), codes[event]) !== 0;
    if (needsCode || births[event] !== births[runStart]) {
      endRun(event);
      runStart = event;
      runHasCode = needsCode;
    }
    predictor.advance(kind, codes[event]);
    if (predictor.depth < floor) floor = predictor.depth;
  }
  endRun(to);
  return { structure: writer.finish(), floor };
}

function readOpen(reader: ByteReader): OpenElement[] {
  const open: OpenElement[] = [];
  for (let count = reader.unsigned(); count > 0; count--) {
    open.push({ name: reader.sized().toString(), code: readCode(reader) });
  }
  return open;
}

export function openElements(structure: Buffer): OpenElement[] {
  return readOpen(new ByteReader(structure));
}

/** Fills in the marks of the page's events. */
export function decodeStructure(structure: Buffer, { kinds, from, to }: EventRange, { codes, births }: Marks): void {
  const reader = new ByteReader(structure);
  const predictor = new CodePredictor(readOpen(reader));
  let event = from;
  while (!reader.done) {
    const header = reader.unsigned();
    const birth = reader.unsigned();
    const end = event + Math.floor(header / 2);
    if (end > to) throw misfit();
    births.fill(birth, event, end);
    const code = header % 2 === 1 ? readCode(reader) : undefined;
    if (code !== undefined && event < end) {
      codes[event] = code;
      predictor.advance(kinds[event++], code);
    }
    predictor.fill(kinds, codes, event, end);
    event = end;
  }
  if (event !== to) throw misfit();
}

function misfit(): Error {
  return damaged("a page's structure does not fit its source");
}
