// Excel's sparse rows and cells, to a grid and back.
import { groupBy } from "../../util/collections.js";
import { columnIndex, columnName, GridBudget, NO_CELL, NO_ROW, placesIn, ROWS } from "../grid.js";
import { Item } from "../item.js";

/** xvc keeps the number of a cell's shared string in this attribute, so that it is a reference like any other. */
export const STRING_NUMBER = "xvc-string";

/** A quoted text or name, which is left alone; or a cell, a range of columns or a range of rows. */
const REFERENCE =
  /"[^"]*"|'[^']*'|\[[^\]]*\]|(?<![\w.$])(\$?[A-Z]{1,3}\$?\d+|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+)(?![\w(!.])/g;

/** A formula as it reads when it is filled into a cell further down or to the right. */
function filled(formula: string, down: number, right: number): string {
  const shift = (part: string): string =>
    part.startsWith("$") ? part : /\d/.test(part) ? String(Number(part) + down) : columnName(columnIndex(part) + right);
  return formula.replace(
    REFERENCE,
    (whole, reference?: string) => reference?.replace(/\$?([A-Z]+|\d+)/g, shift) ?? whole,
  );
}

interface PlacedCell {
  readonly cell: Item;
  readonly row: number;
  readonly column: number;
}

function placedCells(rows: Item): PlacedCell[] {
  return placesIn(rows).flatMap((own, row) =>
    placesIn(own).flatMap((cell, column) => (cell.name === NO_CELL ? [] : { cell, row, column })),
  );
}

/** The formulas as Excel wrote them, for cells that shared one. */
const sharedFormulas = new WeakMap<Item, Item>();

/** Gives each cell that shares another's formula its own, so that it means the same wherever it ends up. */
function spellOutFormulas(rows: Item): void {
  const firsts = new Map<string | undefined, PlacedCell & { formula: string }>();
  for (const placed of placedCells(rows)) {
    const formula = placed.cell.child("f");
    if (formula?.get("t") !== "shared") continue;
    if (formula.children.length > 0) firsts.set(formula.get("si"), { ...placed, formula: formula.text() });
    const first = firsts.get(formula.get("si"));
    if (!first) continue;
    const own = formula.sibling("f", [filled(first.formula, placed.row - first.row, placed.column - first.column)]);
    placed.cell.children[placed.cell.children.indexOf(formula)] = own;
    sharedFormulas.set(placed.cell, formula);
  }
}

function prepareCell(cell: Item): void {
  const value = cell.child("v");
  if (value && cell.child("f")) value.standing = "noise";
  else if (value && cell.get("t") === "s") {
    cell.put(STRING_NUMBER, value.text().trim());
    cell.children = cell.children.filter((child) => child !== value);
  }
}

export function toGrid(sheetData: Item): void {
  const budget = new GridBudget();
  const dense = (items: readonly Item[], indexOf: (address: string) => number, filler: string): Item[] => {
    const [list, blank]: [Item[], Item] = [[], new Item(sheetData.part, filler)];
    for (const item of items) {
      const address = item.get("r");
      for (let gap = budget.spend(address ? indexOf(address) - list.length + 1 : 1) - 1; gap > 0; gap--)
        list.push(blank);
      list.push(item);
    }
    return list;
  };
  for (const row of sheetData.items()) {
    row.items("c").forEach(prepareCell);
    row.children = dense(row.items("c"), (address) => columnIndex(address.replace(/\d+/, "")), NO_CELL);
  }
  const rows = new Item(
    sheetData.part,
    ROWS,
    new Map(),
    dense(sheetData.items(), (address) => Number(address) - 1, NO_ROW),
  );
  spellOutFormulas(rows);
  sheetData.children = [rows];
}

/** Where all the cells that shared a formula on one side still have it, they share it again. */
function shareFormulas(cells: readonly PlacedCell[], sides: readonly Item[]): void {
  const unshared = new Map(
    cells.filter(({ cell }) => cell.child("f")).map(({ cell, row, column }) => [`${row} ${column}`, cell]),
  );
  let number = 0;
  for (const rows of sides) {
    const sharers = placedCells(rows).filter(({ cell }) => sharedFormulas.has(cell));
    for (const group of groupBy(sharers, ({ cell }) => sharedFormulas.get(cell)?.get("si")).values()) {
      const pairs = group.map(({ cell, row, column }) => ({
        cell,
        place: `${row} ${column}`,
        merged: unshared.get(`${row} ${column}`),
      }));
      if (!pairs.every(({ cell, merged }) => merged?.child("f")?.text() === cell.child("f")?.text())) continue;
      for (const { cell, place, merged } of pairs) {
        const original = sharedFormulas.get(cell);
        if (merged && original) merged.children = [original.with(original.children).set("si", number)];
        unshared.delete(place);
      }
      number++;
    }
  }
}

/** Formulas lose their cached values, which the merge may have made wrong. Any program then works them out again. */
export function fromGrid(sheet: Item, sides: readonly Item[]): void {
  const [sheetData, rows] = [sheet.child("sheetData"), sheet.child("sheetData", ROWS)];
  if (!sheetData || !rows) return;
  const cells = placedCells(rows);
  for (const { cell, row, column } of cells) {
    const number = cell.attributes.get(STRING_NUMBER);
    cell.set("r", `${columnName(column)}${row + 1}`).set(STRING_NUMBER, undefined);
    if (number !== undefined) cell.children.unshift(cell.sibling("v", [number]));
    if (cell.child("f")) cell.set("t", undefined).children = cell.items().filter(({ local }) => local !== "v");
  }
  shareFormulas(
    cells,
    sides.flatMap((side) => side.child("sheetData", ROWS) ?? []),
  );
  sheetData.children = placesIn(rows).flatMap((row, at) => {
    const own = placesIn(row).filter(({ name }) => name !== NO_CELL);
    if (row.name === NO_ROW && own.length === 0) return [];
    return (row.name === NO_ROW ? sheetData.sibling("row", own) : row.with(own))
      .set("r", at + 1)
      .set("spans", undefined);
  });
  const width = cells.reduce((most, { column }) => Math.max(most, column), 0);
  sheet.child("dimension")?.set("ref", `A1:${columnName(width)}${(cells.at(-1)?.row ?? 0) + 1}`);
}
