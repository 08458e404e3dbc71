// A sheet is read as a grid in which every row and cell up to the last is present, so that its place is its position.
// An inserted row is then one new item, and no change to the addresses of all the rest.
import { LIMITS, limitText } from "../limits.js";
import { unreadable } from "../packages/package.js";
import { Item } from "./item.js";

/** The names of xvc's own containers: a sheet's rows, and the long run of blank rows or cells that may end a list. */
export const [ROWS, TAIL] = ["#rows", "#tail"];
/** A row or cell that the file leaves out. */
export const [NO_ROW, NO_CELL] = ["#row", "#cell"];

const KINDS = new Map([
  ...["row", "table-row"].map((local) => [local, NO_ROW] as const),
  ...["c", "table-cell"].map((local) => [local, NO_CELL] as const),
]);

/** An item's name, except that a row or cell is the same whether or not the file spells it out. */
export function kindOf({ local }: Item): string {
  return KINDS.get(local) ?? local;
}

export function isRow(item: Item): boolean {
  return kindOf(item) === NO_ROW;
}

/** The rows or cells in a list, without its tail. */
export function placesIn(list: Item): Item[] {
  return list.items().filter(({ name }) => name !== TAIL);
}

/** What stands in a list beyond its last place. */
export function blankIn(list: Item): Item {
  return list.child(TAIL)?.items()[0] ?? new Item(list.part, list.name === ROWS ? NO_ROW : NO_CELL);
}

/** Refuses a sheet whose few cells lie so far apart that the grid would fill the memory. */
export class GridBudget {
  private places = 0;

  spend(count: number): number {
    this.places += count;
    if (!(this.places <= LIMITS.gridPlaces)) throw unreadable(limitText("gridPlaces"));
    return count;
  }
}

/** From 0: `A`, `B`, … `Z`, `AA`. */
export function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}

export function columnIndex(name: string): number {
  return [...name.toUpperCase()].reduce((index, letter) => index * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}
