// Some programs write a file's records in another order at every save. Each page then differs wholly from what it was,
// though the document holds nothing new. A stocked pack has every piece of such pages once, and each row as a recipe.
import { damaged } from "../../errors.js";
import { ByteReader, ByteWriter } from "../../util/bytes.js";
import { cached } from "../../util/collections.js";
import { isInsideTag, Kind } from "../../xml/events.js";
import { scanXml } from "../../xml/scan.js";
import { MAX_PAGE_BYTES, type Page } from "./page-codec.js";
import { PAGE_BYTES } from "./page-sizes.js";

/** A larger element is more likely a list than one of its records. */
const MAX_PIECE_BYTES = PAGE_BYTES / 8;

/** Cuts a page into its largest small elements, and the events around them. Any cuts would give the page back. */
function piecesOf(source: Buffer): Buffer[] {
  const events = scanXml(source, { midFile: true });
  const { kinds, offsets, count } = events;
  const ends: number[] = [];
  const open: { start: number; endsBefore: number }[] = [];
  for (let event = 1; event < count; event++) {
    if (kinds[event] === Kind.Start) open.push({ start: offsets[event], endsBefore: ends.length });
    const element = kinds[event] === Kind.End ? open.pop() : undefined;
    if (element && offsets[event + 1] - element.start <= MAX_PIECE_BYTES) ends.length = element.endsBefore;
    if (!isInsideTag(events, event + 1)) ends.push(offsets[event + 1]);
  }
  if (ends.at(-1) !== source.length) ends.push(source.length);
  return ends.map((end, at) => source.subarray(ends[at - 1] ?? 0, end));
}

/** Collects the pages of one pack. Like numbers stand together, since they compress better that way. */
export class StockWriter {
  private readonly ids = new Map<string, number>();
  private readonly lengths = new ByteWriter();
  private readonly pieces = new ByteWriter();
  private readonly structures = new ByteWriter();
  private readonly runCounts = new ByteWriter();
  private readonly runLengths = new ByteWriter();
  /** The id of each run's first piece, as its lowest byte and the rest. */
  private readonly lowBytes = new ByteWriter();
  private readonly highParts = new ByteWriter();
  pageCount = 0;

  get size(): number {
    return this.sections().reduce((sum, section) => sum + section.length, 0);
  }

  /** Returns the page's index in the pack. */
  add({ source, structure }: Page): number {
    const ids = piecesOf(source).map((piece) => this.idOf(piece));
    const starts = [...ids.keys()].filter((at) => ids[at] !== ids[at - 1] + 1);
    this.structures.sized(structure);
    this.runCounts.unsigned(starts.length);
    for (const [run, start] of starts.entries()) this.runLengths.unsigned((starts[run + 1] ?? ids.length) - start);
    for (const start of starts) this.highParts.unsigned(ids[start] >> 8);
    this.lowBytes.raw(Buffer.from(starts.map((start) => ids[start] & 0xff)));
    return this.pageCount++;
  }

  finish(): Buffer {
    return this.sections()
      .reduce((pack, section) => pack.sized(section.finish()), new ByteWriter())
      .finish();
  }

  private sections(): ByteWriter[] {
    return [this.lengths, this.pieces, this.structures, this.runCounts, this.runLengths, this.lowBytes, this.highParts];
  }

  private idOf(piece: Buffer): number {
    return cached(this.ids, piece.toString("latin1"), () => {
      this.lengths.unsigned(piece.length);
      this.pieces.raw(piece);
      return this.ids.size;
    });
  }
}

interface Recipe {
  readonly structure: Buffer;
  /** Where each run of pieces starts and ends, in turn. */
  readonly bounds: number[];
}

/** Reads what StockWriter wrote. */
export class Stock {
  private readonly pieces: Buffer;
  private readonly recipes: Recipe[] = [];

  constructor(pack: Buffer) {
    const sections = new ByteReader(pack);
    const [lengths, pieces, structures, runCounts, runLengths, lowBytes, highParts] = Array.from(
      { length: 7 },
      () => new ByteReader(sections.sized()),
    );
    this.pieces = pieces.rest();
    const offsets = [0];
    while (!lengths.done) offsets.push(offsets[offsets.length - 1] + lengths.unsigned());
    while (!runCounts.done) {
      const bounds: number[] = [];
      for (const low of lowBytes.raw(runCounts.unsigned())) {
        const first = highParts.unsigned() * 0x100 + low;
        const after = first + runLengths.unsigned();
        if (after >= offsets.length) throw unfit();
        bounds.push(offsets[first], offsets[after]);
      }
      this.recipes.push({ structure: structures.sized(), bounds });
    }
  }

  page(index: number): Page {
    if (index >= this.recipes.length) throw unfit();
    const { structure, bounds } = this.recipes[index];
    const source = new ByteWriter();
    for (let at = 0; at < bounds.length; at += 2) {
      if (bounds[at + 1] > this.pieces.length || source.length > MAX_PAGE_BYTES) throw unfit();
      source.raw(this.pieces, bounds[at], bounds[at + 1]);
    }
    return { structure, source: source.finish() };
  }
}

function unfit(): Error {
  return damaged("a page's recipe does not fit its pack");
}
