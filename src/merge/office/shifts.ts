// A formula names cells by their places. When one side inserts rows, its program adjusts the formulas that it has, but
// not those that the other side writes meanwhile. Such a formula is a conflict.
import type { OfficeDocument } from "../../office/document.js";
import { placesIn, ROWS } from "../../office/grid.js";
import type { Item } from "../../office/item.js";
import type { NormalForm } from "../../office/normal-form.js";
import { type Comparer, pairInOrder, pairRows } from "../../office/pairing.js";
import { cached } from "../../util/collections.js";
import { otherSide, SIDE_NAMES, SIDES, type Side } from "../2-pair/sides.js";
import type { Versions } from "./conflict-log.js";
import type { PartPairs } from "./part-pairs.js";

interface Sheet {
  readonly name: string;
  readonly item: Item;
  readonly rows: Item | undefined;
}

function sheetsOf({ main }: OfficeDocument): Sheet[] {
  const root = main.root();
  return (root?.child("sheets")?.items() ?? root?.child("body", "spreadsheet")?.items("table") ?? []).map((entry) => {
    const item = main.linkOf(entry)?.target?.root() ?? entry;
    return { name: entry.get("name") ?? "", item, rows: item.child(ROWS) ?? item.child("sheetData", ROWS) };
  });
}

/** Whether what one of a row's cells held has turned up in another column instead. */
export function hasShiftedCells(form: NormalForm, before: Item, after: Item): boolean {
  const [olds, news] = [before, after].map((row) =>
    placesIn(row).map((cell) => (cell.children.length > 0 || cell.get("t") ? form.key(cell) : undefined)),
  );
  const arrived = new Set(news.filter((key, at) => key !== olds[at]));
  const moved = olds.filter((key, at) => key !== undefined && key !== news[at] && arrived.has(key));
  const filled = olds.filter((key) => key !== undefined);
  return moved.length > 0 && (moved.length > 1 || olds.length !== news.length || filled.length === 1);
}

export class Shifts {
  /** For each side, the names that the sheets it shifted, renamed or deleted have on the other side or had in the base. */
  private readonly shiftedNames = [new Set<string>(), new Set<string>()];
  /** The lists of rows in the base whose columns a side shifted. */
  private readonly withMovedColumns = new Set<Item | undefined>();
  private readonly sheetNames = new Map<Item, string>();
  private readonly oldFormulas = new Set<string>();
  private readonly hazards = new Map<Item, boolean>();

  constructor(
    documents: readonly (OfficeDocument | undefined)[],
    pairs: PartPairs,
    private readonly form: NormalForm,
    private readonly comparer: Comparer<Item>,
  ) {
    const [olds, ...sides] = documents.map((document) => (document ? sheetsOf(document) : []));
    for (const side of SIDES) {
      const inOrder = pairInOrder(
        olds.map(({ item }) => item),
        sides[side].map(({ item }) => item),
        comparer,
      );
      for (const [at, old] of olds.entries()) {
        const isOwnPart = old.item === old.item.part.root();
        const now = isOwnPart
          ? sides[side].find(({ item }) => pairs.of(item.part) === pairs.of(old.item.part))
          : sides[side][inOrder[at]];
        if (now?.name !== old.name || this.shiftsCells(old, now)) this.shiftedNames[side].add(old.name);
        // A name may be limited to a sheet by that sheet's position.
        if (now && sides[side].indexOf(now) !== at) this.shiftedNames[side].add("");
        now?.item.walk(
          (item) => item.part.document.dialect.addresses?.(item) !== undefined && this.sheetNames.set(item, old.name),
        );
      }
    }
    const isAnyShifted = this.shiftedNames.some((names) => names.size > 0);
    for (const part of isAnyShifted ? (documents[0]?.allParts() ?? []) : [])
      part
        .root()
        ?.walk(
          (item) =>
            item.part.document.dialect.addresses?.(item) !== undefined && this.oldFormulas.add(this.formulaKey(item)),
        );
  }

  movesColumns(oldRows: Item): boolean {
    return this.withMovedColumns.has(oldRows);
  }

  /** Why some versions of an item cannot be merged as they are, if they cannot. */
  hazardIn([, ...sides]: Versions<Item>): string | undefined {
    return this.hazardOf(0, sides[0]) ?? this.hazardOf(1, sides[1]);
  }

  hazardOf(side: Side, item: Item): string | undefined {
    const names = this.shiftedNames[otherSide(side)];
    if (names.size === 0 || !this.holdsNewFormula(item, names)) return undefined;
    return `${SIDE_NAMES[side]} wrote a formula or range here, and ${SIDE_NAMES[otherSide(side)]} shifted the cells or sheets that it may name`;
  }

  private formulaKey(item: Item): string {
    return `${item.local} ${item.part.document.dialect.addresses?.(item)}`;
  }

  private holdsNewFormula(item: Item, names: ReadonlySet<string>): boolean {
    return cached(this.hazards, item, () => {
      const text = item.part.document.dialect.addresses?.(item);
      if (text === undefined)
        return item.items().some((child) => child.standing === "content" && this.holdsNewFormula(child, names));
      const sheet = this.sheetNames.get(item);
      const mayName = (name: string): boolean =>
        name === ""
          ? item.get("localSheetId") !== undefined
          : name === sheet || text.includes(name.replaceAll("'", "''"));
      const isOfUnknownSheet = sheet === undefined && !/[!.]/.test(text) && !/^(c|table-cell)$/.test(item.local);
      return !this.oldFormulas.has(this.formulaKey(item)) && (isOfUnknownSheet || [...names].some(mayName));
    });
  }

  private shiftsCells(old: Sheet, now: Sheet | undefined): boolean {
    const { form, comparer } = this;
    if (!old.rows || !now?.rows || form.key(old.rows) === form.key(now.rows)) return false;
    const [olds, news] = [placesIn(old.rows), placesIn(now.rows)];
    const { partners } = pairRows(olds, news, comparer);
    const filled = [...olds.keys()].filter((at) => comparer.text(olds[at]).trim() !== "");
    const disturbed = filled.filter((at) => news[partners[at]] && hasShiftedCells(form, olds[at], news[partners[at]]));
    if (disturbed.length * 2 >= filled.length && disturbed.length > 0) this.withMovedColumns.add(old.rows);
    return disturbed.length > 0 || filled.some((at) => partners[at] !== at);
  }
}
