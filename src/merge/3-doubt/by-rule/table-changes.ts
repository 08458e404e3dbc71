// What one side did to a table as a whole. Its rows are matched one by one, which cannot show that a column has moved.
import { type Pattern, patternOf } from "../../../formats/patterns.js";
import type { TableRule } from "../../../formats/rule-set.js";
import { hashesOf } from "../../../match/hashes.js";
import type { Matching } from "../../../match/matching.js";
import { align, uniquePartners } from "../../../util/align.js";
import { groupBy } from "../../../util/collections.js";
import { NONE, type Tree } from "../../../xml/tree.js";
import { isReordered } from "../../4-arrange/reorderings.js";
import { scopeOf } from "./new-values.js";

export type TablePatterns = Readonly<Record<keyof TableRule, Pattern>>;

export function tablePatterns({ table, cells, address, repeats, formulas }: TableRule): TablePatterns {
  return {
    table: patternOf(table),
    cells: patternOf(cells),
    address: patternOf(address),
    repeats: patternOf(repeats),
    formulas: patternOf(formulas),
  };
}

/** One version of a table. */
export class Grid {
  /** Each row with its cells. */
  readonly rows: ReadonlyMap<number, readonly number[]>;
  /** For each row and cell, how many come before it, repeats included. */
  readonly positions = new Map<number, number>();
  readonly widths = new Map<number, number>();

  constructor(
    readonly tree: Tree,
    table: number,
    private readonly patterns: TablePatterns,
  ) {
    const cells = patterns.cells.select(tree, table).filter((cell) => scopeOf(tree, cell, patterns.table) === table);
    this.rows = groupBy(cells, (cell) => tree.parents[cell]);
    this.count(this.rows.keys());
    for (const [row, own] of this.rows) this.widths.set(row, this.count(own));
  }

  attribute(node: number, pattern: Pattern): number {
    return this.tree.attributes(node).find((attribute) => pattern.has(this.tree, attribute)) ?? NONE;
  }

  isBlank(cell: number): boolean {
    return this.tree.contentStart(cell) === this.tree.ends[cell];
  }

  private count(nodes: Iterable<number>): number {
    let position = 0;
    for (const node of nodes) {
      this.positions.set(node, position);
      const repeats = this.attribute(node, this.patterns.repeats);
      position += repeats === NONE ? 1 : Number(this.tree.rawValue(repeats)) || 1;
    }
    return position;
  }
}

/** For a table whose cells state their places: whether some content now has another address. */
export function hasNewAddresses(before: Grid, after: Grid, { address }: TablePatterns): boolean {
  const [olds, news] = [before, after].map((grid) => {
    const addressOf = (node: number): string => {
      const attribute = grid.attribute(node, address);
      return attribute === NONE ? String(grid.positions.get(node)) : grid.tree.rawValue(attribute);
    };
    const contentOf = (cell: number): number => hashesOf(grid.tree).without(cell, grid.attribute(cell, address));
    const filled = [...grid.rows].map(([row, cells]) => ({ row, cells: cells.filter((cell) => !grid.isBlank(cell)) }));
    const rows = filled.filter(({ cells }) => cells.length > 0);
    const cells = rows.flatMap((row) => row.cells);
    return {
      rows: {
        contents: rows.map((row) => String(row.cells.map(contentOf))),
        addresses: rows.map(({ row }) => addressOf(row)),
      },
      cells: { contents: cells.map(contentOf), addresses: cells.map(addressOf) },
    };
  });
  const hasMoved = (kind: "rows" | "cells", partners: ArrayLike<number>): boolean => {
    const now = new Map(news[kind].addresses.map((own, at): [string, unknown] => [own, news[kind].contents[at]]));
    return olds[kind].addresses.some(
      (own, at) =>
        partners[at] >= 0 && news[kind].addresses[partners[at]] !== own && now.get(own) !== olds[kind].contents[at],
    );
  };
  return (
    hasMoved("cells", uniquePartners(olds.cells.contents, news.cells.contents)) ||
    hasMoved("rows", align(olds.rows.contents, news.rows.contents))
  );
}

export interface ColumnChanges {
  /** Columns were added, removed or moved. */
  readonly areChanged: boolean;
  readonly areReordered: boolean;
  /** Some cell that holds anything has another row or column. */
  readonly shiftsCells: boolean;
  /** Each old column's new index, where its content tells; else negative. */
  readonly partners: readonly number[];
  /** The content of the new columns in the rows that were kept. */
  readonly contents: readonly string[];
}

function commonestLength(rows: readonly (readonly number[])[]): number {
  const groups = [...groupBy(rows, (cells) => cells.length).values()];
  return groups.reduce((most, group) => (group.length > most.length ? group : most), [])[0]?.length ?? 0;
}

export function columnChanges({ forward }: Matching, before: Grid, after: Grid): ColumnChanges {
  const kept = [...before.rows].flatMap(([row, olds]) => {
    const news = after.rows.get(forward[row]);
    return news ? [{ row, cells: [olds, news] }] : [];
  });
  const lengths = [0, 1].map((version) => commonestLength(kept.map(({ cells }) => cells[version])));
  const full = kept.filter(({ cells }) => cells.every((own, version) => own.length === lengths[version]));
  const [olds, contents] = [before, after].map(({ tree }, version) =>
    Array.from({ length: full.length > 0 ? lengths[version] : 0 }, (_column, at) =>
      String(full.map(({ cells }) => hashesOf(tree).of(cells[version][at]))),
    ),
  );
  const partners = uniquePartners(olds, contents);
  const hasMoved = (node: number): boolean =>
    after.positions.has(forward[node]) && after.positions.get(forward[node]) !== before.positions.get(node);
  const hasMovedCell = ({ cells }: (typeof kept)[number]): boolean =>
    cells[0].some((cell) => !before.isBlank(cell) && hasMoved(cell));
  const disturbed = kept.filter(
    (own) => before.widths.get(own.row) !== after.widths.get(forward[own.row]) || hasMovedCell(own),
  );
  const areReordered = isReordered(partners.filter((partner) => partner >= 0));
  const shiftsRows = kept.some(({ row, cells }) => hasMoved(row) && cells[0].some((cell) => !before.isBlank(cell)));
  return {
    areChanged: areReordered || disturbed.length * 2 > kept.length,
    areReordered,
    shiftsCells: areReordered || shiftsRows || kept.some(hasMovedCell),
    partners,
    contents,
  };
}
