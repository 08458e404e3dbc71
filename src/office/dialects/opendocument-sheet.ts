// OpenDocument's runs of repeated rows and cells, to a grid and back.
import { cached } from "../../util/collections.js";
import { GridBudget, NO_CELL, NO_ROW, placesIn, ROWS, TAIL } from "../grid.js";
import { Item, setOf } from "../item.js";

const ROW_GROUPS = setOf("table-header-rows table-row-group table-rows");
const [ROWS_REPEATED, COLUMNS_REPEATED] = ["table:number-rows-repeated", "table:number-columns-repeated"];
/** A blank run that is longer than this, with nothing after it, only fills the sheet to its edge. */
const MAX_LAID_OUT_RUN = 200;

/** The place at which a tail starts. */
export const TAIL_START = "xvc-start";

function repeatsOf(item: Item, attribute: string): number {
  return Math.max(1, Number(item.attributes.get(attribute) ?? 1) || 1);
}

function isBlank(item: Item): boolean {
  return item.local.endsWith("cell")
    ? item.children.length === 0 && !item.get("value-type") && !item.get("formula")
    : item.items().every(isBlank);
}

/** `each` gives what stands at one place of a run. */
function laidOut(
  runs: readonly Item[],
  attribute: string,
  budget: GridBudget,
  each: (run: Item, place: number) => Item,
): Item[] {
  const lastFilled = runs.findLastIndex((run) => !isBlank(run));
  const firstLong = runs.findIndex((run, at) => at > lastFilled && repeatsOf(run, attribute) > MAX_LAID_OUT_RUN);
  const list: Item[] = [];
  for (const run of firstLong < 0 ? runs : runs.slice(0, firstLong))
    for (let left = budget.spend(repeatsOf(run, attribute)); left > 0; left--) list.push(each(run, list.length));
  const tail = new Item(runs[0]?.part, TAIL, new Map([[TAIL_START, String(list.length)]]), runs.slice(firstLong));
  tail.standing = "cached";
  return firstLong < 0 ? list : [...list, tail];
}

function isRowOrGroup({ local }: Item): boolean {
  return local === "table-row" || ROW_GROUPS.has(local);
}

export function toGrid(table: Item): void {
  const budget = new GridBudget();
  // A save makes the commonest style of a column its default, and then leaves it off the cells. Here each cell has its own.
  const defaults = table
    .find("table-column")
    .flatMap((column) =>
      new Array<string | undefined>(budget.spend(repeatsOf(column, COLUMNS_REPEATED))).fill(
        column.get("default-cell-style-name"),
      ),
    );
  const styled = new Map<Item, Map<string | undefined, Item>>();
  const layOutRows = (holder: Item): void => {
    const runs = holder.items().filter(isRowOrGroup);
    for (const run of runs) {
      if (ROW_GROUPS.has(run.local)) layOutRows(run);
      else {
        run.children = laidOut(run.items(), COLUMNS_REPEATED, budget, (cell, column) => {
          const style = cell.get("style-name") ?? run.get("default-cell-style-name") ?? defaults[column];
          return cached(
            cached(styled, cell, () => new Map()),
            style,
            () => cell.with(cell.children).set("table:style-name", style),
          );
        });
      }
    }
    const rows = new Item(
      holder.part,
      ROWS,
      new Map(),
      laidOut(runs, ROWS_REPEATED, budget, (row) => row),
    );
    const others = holder
      .items()
      .filter((child) => child.local !== "soft-page-break" && (child === runs[0] || !isRowOrGroup(child)));
    holder.children = others.map((child) => (child === runs[0] ? rows : child));
  };
  layOutRows(table);
}

/** Equal neighbours become one run again, and a tail gives up the places that were filled. */
function asRuns(list: Item, attribute: string, written: (item: Item) => Item): Item[] {
  const runs: { item: Item; text: string; count: number }[] = [];
  for (const item of placesIn(list).map(written)) {
    const [last, text] = [runs.at(-1), item.set(attribute, undefined).write()];
    if (last?.text === text && !ROW_GROUPS.has(item.local)) last.count++;
    else runs.push({ item, text, count: 1 });
  }
  let overlap = placesIn(list).length - Number(list.child(TAIL)?.get(TAIL_START));
  for (const run of list.child(TAIL)?.items() ?? []) {
    const count = repeatsOf(run, attribute) - overlap;
    overlap = Math.max(0, -count);
    if (count > 0) runs.push({ item: written(run), text: "", count });
  }
  return runs.map(({ item, count }) => item.set(attribute, count > 1 ? count : undefined));
}

export function fromGrid(holder: Item): void {
  const real = (item: Item, filler: string, local: string): Item =>
    item.name === filler ? holder.sibling(local) : item.with(item.children);
  const writeRow = (row: Item): Item => {
    const written = real(row, NO_ROW, "table-row");
    if (ROW_GROUPS.has(row.local)) fromGrid(written);
    else written.children = asRuns(row, COLUMNS_REPEATED, (cell) => real(cell, NO_CELL, "table-cell"));
    return written.children.length > 0 ? written : written.with([holder.sibling("table-cell")]);
  };
  holder.children = holder.children.flatMap((child) =>
    typeof child !== "string" && child.name === ROWS ? asRuns(child, ROWS_REPEATED, writeRow) : [child],
  );
}
