// Merges the rows of a sheet, which may have shifted, and the cells of a row, which go by their columns.
import { blankIn, isRow, placesIn, TAIL } from "../../office/grid.js";
import type { Item } from "../../office/item.js";
import { pairRows } from "../../office/pairing.js";
import { SIDES } from "../2-pair/sides.js";
import type { Trail, Versions } from "./conflict-log.js";
import type { ItemMerger } from "./merge-items.js";
import { ListMerger } from "./merge-list.js";
import { hasShiftedCells } from "./shifts.js";

function padded(list: Item, length: number): Item[] {
  const places = placesIn(list);
  return Array.from({ length }, (_, at) => places[at] ?? blankIn(list).with(blankIn(list).children));
}

/** The blank run that ends a list, from the side that changed it. */
function tailOf({ exact, result }: ItemMerger, lists: Versions<Item>): Item[] {
  const [base, ours, theirs] = lists.map((list) => list.items(TAIL));
  return (
    exact.listKey(ours) === exact.listKey(base) && exact.listKey(theirs) !== exact.listKey(base) ? theirs : ours
  ).map((tail) => result.copy(tail));
}

export function mergeRows(merger: ItemMerger, lists: Versions<Item>, trail: Trail): Item[] {
  const { comparer, essence, shifts } = merger;
  const [olds, ...sides] = lists.map(placesIn);
  if (shifts.movesColumns(lists[0]))
    return merger.whole(lists, trail, "one side shifted columns, and the other changed cells").items();
  const pairings = sides.map((news) => pairRows(olds, news, comparer));
  // Rows that a side filled in below the old ones were there all along, blank.
  const more = Math.max(0, ...SIDES.map((side) => sides[side].length - pairings[side].end));
  const partners = pairings.map(({ partners: own, end }) => [
    ...own,
    ...Array.from({ length: more }, (_, at) => end + at),
  ]);
  const rows: Versions<Item[]> = [
    padded(lists[0], olds.length + more),
    padded(lists[1], pairings[0].end + more),
    padded(lists[2], pairings[1].end + more),
  ];
  const keysOf = (items: readonly Item[]): Set<number> =>
    new Set(items.filter((row) => comparer.text(row).trim() !== "").map((row) => essence.key(row)));
  const [oldKeys, ...sideKeys] = [olds, ...sides].map(keysOf);
  const mergeKept = (kept: Versions<Item>, at: number): Item => {
    const [base, ...versions] = kept;
    const isChanged = versions.map((row) => merger.differs(base, row));
    // After a sort, the row at a place is another one.
    const isDoubtful = (side: number): boolean =>
      pairings[side].uncertain.has(at) ||
      (isChanged[side] &&
        (hasShiftedCells(essence, base, versions[side]) ||
          (sideKeys[side].has(essence.key(base)) && oldKeys.has(essence.key(versions[side])))));
    if (merger.differs(versions[0], versions[1]) && SIDES.some((side) => isChanged[1 - side] && isDoubtful(side)))
      return merger.conflict("one side changed it, and the other moved rows or cells here", kept, trail);
    return kept.every(isRow) ? mergeCells(merger, kept, trail) : merger.merge(kept, trail);
  };
  return [...new ListMerger(merger, rows, partners, trail).merge(mergeKept), ...tailOf(merger, lists)];
}

function mergeCells(merger: ItemMerger, rows: Versions<Item>, trail: Trail): Item {
  const { exact, shifts, result } = merger;
  const [base, ours, theirs] = rows;
  if (exact.key(theirs) === exact.key(base) && !shifts.hazardIn(rows)) return result.copy(ours);
  const width = Math.max(...rows.map((row) => placesIn(row).length));
  const [olds, ourCells, theirCells] = rows.map((row) => padded(row, width));
  const items = [ours, theirs, base, ...trail.items];
  const cells = olds.map((old, column) =>
    mergeCell(merger, [old, ourCells[column], theirCells[column]], { items, column }),
  );
  return merger.mergeTag(rows, [...cells, ...tailOf(merger, rows)], trail);
}

/** A cell's value and its style may come from different sides. */
function mergeCell(merger: ItemMerger, cells: Versions<Item>, trail: Trail): Item {
  const { result, log, exact, dialect } = merger;
  const [base, ours, theirs] = cells;
  const hazard = merger.shifts.hazardIn(cells);
  const winner = hazard ? undefined : merger.winner(cells);
  if (winner) return result.copy(winner);
  const style =
    cells.map((cell) => cell.attributeNamed("s") ?? cell.attributeNamed("style-name")).find((name) => name) ?? "s";
  const [oldValue, ourValue, theirValue] = cells.map((cell) => cell.with(cell.children).set(style, undefined));
  const [oldStyle, ourStyle, theirStyle] = cells.map((cell) => exact.meaning(cell, style));
  const value = hazard ? undefined : merger.winner([oldValue, ourValue, theirValue]);
  const styled = ourStyle === oldStyle ? theirs : theirStyle === oldStyle || theirStyle === ourStyle ? ours : undefined;
  const reason = hazard ?? (value ? "both sides changed its format" : "both sides changed it");
  const answer = value && styled ? "ours" : log.ask(reason, [[base], [ours], [theirs]], trail, ["text"]);
  const real = ours.name.startsWith("#") ? theirs : ours;
  if (typeof answer === "object" && dialect.typedCell) return dialect.typedCell(result.copy(real), answer.text);
  const chosen = answer === "theirs" ? theirs : ours;
  const [merged, look] = [result.copy(value ?? chosen), styled ?? chosen];
  const lookValue = look.attributes.has(style) ? result.valueOf(look, style) : undefined;
  return (merged.name.startsWith("#") && lookValue !== undefined ? real.sibling(real.local) : merged).set(
    style,
    lookValue,
  );
}
