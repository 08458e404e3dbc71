// Pairs the blocks of two versions of a document. The changes and the page that shows them are both made from this.
import { columnName } from "../../office/grid.js";
import { type Comparer, pairInOrder, pairRows, UNPAIRED } from "../../office/pairing.js";
import { type Block, block, isBlank, wholeText } from "../../office/reading/block.js";
import { type Place, placeOfRoot, placesWithin } from "../../office/reading/places.js";
import { cached, groupBy } from "../../util/collections.js";
import { pairColumns } from "./pair-columns.js";

export interface BlockPair {
  readonly before?: Block | undefined;
  readonly after?: Block | undefined;
  /** In the new version, or in the old one for what was deleted. */
  readonly place: Place;
  readonly state: "same" | "changed" | "inserted" | "deleted" | "moved here" | "moved away";
  /** For a moved block, its place on the other side. */
  readonly otherPlace?: Place | undefined;
  /** Only for a block that changed. */
  readonly children: readonly BlockPair[];
  /** For a sheet, the columns that were inserted or deleted, each as a row of its cells. */
  readonly columns?: readonly BlockPair[] | undefined;
}

const NO_CELL = block("cell", undefined);
const NO_ROW = block("row", undefined);

class BlockComparer implements Comparer<Block> {
  private readonly numbers = new Map<string, number>();
  private readonly keys = new Map<Block, number>();
  private readonly texts = new Map<Block, string>();

  readonly key = (own: Block): number =>
    cached(this.keys, own, () => {
      const spans = own.spans.map(({ text, format }) => `${text}\x01${format}`);
      const said = [own.kind, own.name, own.level, own.format, spans.join("\0"), own.children.map(this.key)].join(
        "\x02",
      );
      return cached(this.numbers, said, () => this.numbers.size);
    });

  readonly kind = ({ kind }: Block): string => (kind === "heading" ? "p" : kind);
  readonly text = (own: Block): string => cached(this.texts, own, () => wholeText(own).replaceAll(" | ", " "));
  readonly identity = ({ kind, name }: Block): string | undefined =>
    name && kind !== "comment" && kind !== "slide" ? `${kind} ${name}` : undefined;

  pair(before: Block, after: Block, oldPlace: Place, place: Place, columns?: Int32Array): BlockPair {
    const common = { before, after, place };
    if (this.key(before) === this.key(after)) return { ...common, state: "same", children: [] };
    if (after.kind === "sheet")
      return { ...common, state: "changed", ...this.pairSheet(before, after, oldPlace, place) };
    const partners = columns ? Array.from(columns) : pairInOrder(before.children, after.children, this);
    const width = (own: Block, least: number): Block => ({
      ...own,
      children: Array.from({ length: Math.max(least, own.children.length) }, (_, at) => own.children[at] ?? NO_CELL),
    });
    const [old, now] = columns
      ? [width(before, partners.length), width(after, Math.max(...partners) + 1)]
      : [before, after];
    const children = this.pairLists(old, now, partners, oldPlace, place);
    // The cells of a new column are told of once, for the whole sheet.
    return {
      ...common,
      state: "changed",
      children: columns ? children.filter((own) => own.before && own.after) : children,
    };
  }

  private pairLists(
    before: Block,
    after: Block,
    partners: readonly number[],
    oldPlace: Place,
    place: Place,
    columns?: Int32Array,
  ): BlockPair[] {
    const [olds, news] = [before.children, after.children];
    const [oldPlaces, places] = [placesWithin(before, oldPlace), placesWithin(after, place)];
    const kept = new Set(partners);
    const arrivals = groupBy(
      [...news.keys()].filter((at) => !kept.has(at) && !isBlank(news[at])),
      (at) => this.key(news[at]),
    );
    const destinations = partners.map((partner, at) =>
      partner === UNPAIRED ? arrivals.get(this.key(olds[at]))?.shift() : undefined,
    );
    const origins = new Map(destinations.map((destination, at) => [destination, at]));
    const pairs: BlockPair[] = [];
    let next = 0;
    const addNewUpTo = (end: number): void => {
      for (; next < end; next++) {
        const origin = origins.get(next);
        const otherPlace = origin === undefined ? undefined : oldPlaces[origin];
        pairs.push({
          after: news[next],
          place: places[next],
          state: otherPlace ? "moved here" : "inserted",
          otherPlace,
          children: [],
        });
      }
    };
    for (const [at, partner] of partners.entries()) {
      const otherPlace = places[destinations[at] ?? UNPAIRED];
      if (partner === UNPAIRED)
        pairs.push({
          before: olds[at],
          place: oldPlaces[at],
          state: otherPlace ? "moved away" : "deleted",
          otherPlace,
          children: [],
        });
      else {
        addNewUpTo(partner);
        pairs.push(
          this.pair(
            olds[at],
            news[next++],
            oldPlaces[at],
            places[partner],
            olds[at].kind === "row" ? columns : undefined,
          ),
        );
      }
    }
    addNewUpTo(news.length);
    return pairs;
  }

  private pairSheet(
    before: Block,
    after: Block,
    oldPlace: Place,
    place: Place,
  ): Pick<BlockPair, "children" | "columns"> {
    const [olds, news] = [before, after].map(({ children }) => children.filter(({ kind }) => kind === "row"));
    const { partners, end } = pairRows(olds, news, this);
    // Below the last row that both have, a row that was filled or cleared is told of as one thing.
    const rowPartners = partners.map((partner, at) =>
      partner < news.length && isBlank(olds[at]) === isBlank(news[partner] ?? NO_ROW) ? partner : UNPAIRED,
    );
    const paired = rowPartners.flatMap((partner, at) => (partner === UNPAIRED ? [] : [[olds[at], news[partner]]]));
    const { partners: columnPartners, changed } = pairColumns(paired);
    const columns = changed.map(
      ({ state, at, cells }): BlockPair => ({
        [state === "inserted" ? "after" : "before"]: block("row", undefined, { children: cells }),
        place: {
          xpath: `${place.xpath}/row/cell[${at + 1}]`,
          label: `${place.label}!${columnName(at)}:${columnName(at)}`,
        },
        state,
        children: [],
      }),
    );
    // A blank row that came or went is told of only if it shifted those below it.
    const kept = new Set(partners);
    const shifting = new Set([
      ...olds.filter((_row, at) => partners[at] === UNPAIRED),
      ...news.filter((_row, at) => at < end && !kept.has(at)),
    ]);
    const isTold = (row: Block): boolean => !isBlank(row) || shifting.has(row);
    const rows = this.pairLists(
      { ...before, children: olds },
      { ...after, children: news },
      rowPartners,
      oldPlace,
      place,
      columnPartners,
    );
    const [oldShapes, shapes] = [before, after].map((sheet) => ({
      ...sheet,
      children: sheet.children.filter(({ kind }) => kind !== "row"),
    }));
    const drawings = this.pairLists(
      oldShapes,
      shapes,
      pairInOrder(oldShapes.children, shapes.children, this),
      oldPlace,
      place,
    );
    return {
      columns,
      children: [
        ...rows.filter((pair) => (pair.before && pair.after) || isTold(pair.after ?? pair.before ?? NO_ROW)),
        ...drawings,
      ],
    };
  }
}

export function compareBlocks(before: Block, after: Block): BlockPair {
  return new BlockComparer().pair(before, after, placeOfRoot(before), placeOfRoot(after));
}
