// Children that line up across siblings: the cells of a table's rows, or the bars of a score's staves. What one side
// wrote for the old columns must not be combined with the other side's new ones.
import type { TableRule } from "../../../formats/rule-set.js";
import { sameContent } from "../../../xml/content.js";
import { NONE } from "../../../xml/tree.js";
import type { HeldChanges } from "../../2-pair/held-changes.js";
import {
  isOnBothSides,
  OURS,
  otherSide,
  SIDE_NAMES,
  SIDES,
  type Side,
  THEIRS,
  type Triple,
} from "../../2-pair/sides.js";
import type { ThreeWay } from "../../2-pair/three-way.js";
import { holderOfValue, newValues, touchedNodes } from "./new-values.js";
import {
  type ColumnChanges,
  columnChanges,
  Grid,
  hasNewAddresses,
  type TablePatterns,
  tablePatterns,
} from "./table-changes.js";

export function holdMisalignedChanges(merge: ThreeWay, held: HeldChanges, rule: TableRule): void {
  const patterns = tablePatterns(rule);
  const olds = merge.matchings.flatMap((matching) =>
    touchedNodes(matching, patterns.table).map((table) => matching.backward[table]),
  );
  const tables = [...new Set(olds)]
    .flatMap((table) => (table === NONE ? [] : merge.ofBase(table)))
    .filter(isOnBothSides);
  const shifters = new Set(tables.flatMap((table) => new TableJudge(merge, held, patterns, table).judge()));
  // A formula may name the cells of any table.
  for (const shifter of shifters) {
    const side = otherSide(shifter);
    const reason = `it names cells by their place, and ${SIDE_NAMES[shifter]} shifted rows or columns`;
    for (const node of newValues(merge.matchings[side], patterns.formulas)) {
      const change = held.changeAt(side, holderOfValue(merge.trees[side], node));
      if (change) held.hold(change, merge.conflict(change.triple, reason));
    }
  }
}

class TableJudge {
  private readonly base: Grid;
  private readonly grids: Grid[];

  constructor(
    private readonly merge: ThreeWay,
    private readonly held: HeldChanges,
    private readonly patterns: TablePatterns,
    private readonly table: Triple,
  ) {
    this.base = new Grid(merge.base, table.base, patterns);
    this.grids = SIDES.map((side) => new Grid(merge.trees[side], table.sides[side], patterns));
  }

  /** Holds what does not fit together, and returns the sides that gave some cells another place. */
  judge(): Side[] {
    const { merge, base, grids, patterns } = this;
    if (!patterns.address.isEmpty) {
      const shifters = SIDES.filter((side) => hasNewAddresses(base, grids[side], patterns));
      for (const side of shifters) this.holdChangesBelowShift(side);
      return shifters;
    }
    const changes = SIDES.map((side) => columnChanges(merge.matchings[side], base, grids[side]));
    if (
      String(changes[OURS].contents) !== String(changes[THEIRS].contents) ||
      !changes.every(({ areChanged }) => areChanged)
    ) {
      for (const side of SIDES) if (changes[side].areChanged) this.holdOldColumns(side, changes[side]);
      if (changes.every(({ areChanged }) => areChanged) && changes.some(({ areReordered }) => areReordered))
        this.holdContent(this.table, "one side moved columns, and the other changed them too");
    }
    this.holdSharedRuns();
    return SIDES.filter((side) => changes[side].shiftsCells);
  }

  private holdContent(triple: Triple, reason: string): void {
    const [[ours, theirs], { sides }] = [this.merge.trees, triple];
    if (isOnBothSides(triple) && !sameContent(ours, sides[OURS], theirs, sides[THEIRS]))
      this.held.hold({ triple, aspect: "content" }, this.merge.conflict(triple, reason));
  }

  /** The number of rows that a side begins with as they were. */
  private unchangedRows(side: Side, from: "start" | "end"): number {
    const [olds, news] = [this.base, this.grids[side]].map(({ rows }) =>
      from === "start" ? [...rows.keys()] : [...rows.keys()].reverse(),
    );
    const changed = olds.findIndex(
      (row, at) => at >= news.length || !sameContent(this.merge.base, row, this.merge.trees[side], news[at]),
    );
    return changed < 0 ? olds.length : changed;
  }

  /** Rows are paired by their addresses, so from a shift on the two sides' rows are not the same ones. */
  private holdChangesBelowShift(shifter: Side): void {
    const other = otherSide(shifter);
    const [firstRow] = this.base.rows.keys();
    const lastChange = this.base.rows.size - this.unchangedRows(other, "end");
    if (lastChange <= this.unchangedRows(shifter, "start")) return;
    const reason = `${SIDE_NAMES[shifter]} shifted rows or columns, and ${SIDE_NAMES[other]} changed cells among them`;
    this.holdContent(this.merge.ofBase(this.merge.base.parents[firstRow]), reason);
  }

  /** Holds the other side's new rows, and its edits of cells that would land in another column. */
  private holdOldColumns(side: Side, { partners }: ColumnChanges): void {
    const { merge, held } = this;
    const other = otherSide(side);
    const { b: tree, backward } = merge.matchings[other];
    for (const [row, cells] of this.grids[other].rows) {
      const [rowName, cellName] = [tree.name(row), tree.name(cells[0])];
      const cause = `${SIDE_NAMES[side]} added, removed or moved a <${cellName}> in every <${rowName}>`;
      const triple = merge.ofSide(other, row);
      if (backward[row] === NONE) {
        held.holdChangeAt(other, row, merge.conflict(triple, `${SIDE_NAMES[other]} added it, and ${cause}`));
        continue;
      }
      const [olds = [], news = []] = [this.base.rows.get(triple.base), this.grids[side].rows.get(triple.sides[side])];
      const goesAstray = (cell: number, at: number): boolean =>
        partners[at] >= 0 &&
        merge.partner(side, cell) !== news[partners[at]] &&
        (merge.partner(other, cell) === NONE || merge.isEdited(other, cell));
      if (olds.length === partners.length && olds.some(goesAstray))
        this.holdContent(triple, `${SIDE_NAMES[other]} changed it, and ${cause}`);
    }
  }

  /** Where both sides took from one run of repeated cells or rows, even equal new counts are both wrong. */
  private holdSharedRuns(): void {
    const { merge, base } = this;
    for (const node of this.patterns.repeats.isEmpty ? [] : base.positions.keys()) {
      const count = base.attribute(node, this.patterns.repeats);
      const isRecounted = (side: Side): boolean => merge.partner(side, count) === NONE || merge.isEdited(side, count);
      if (count !== NONE && SIDES.every(isRecounted))
        this.holdContent(
          merge.ofBase(merge.base.parents[node]),
          "both sides changed one run of repeated cells or rows",
        );
    }
  }
}
