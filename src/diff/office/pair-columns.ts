// The columns of a sheet keep their places, unless whole columns are found at others.
import { UNPAIRED } from "../../office/pairing.js";
import { type Block, isBlank, ownText } from "../../office/reading/block.js";
import { align } from "../../util/align.js";

/** The cells that hold anything, by their row. */
type Column = Map<number, Block>;

interface ChangedColumn {
  readonly state: "inserted" | "deleted";
  readonly at: number;
  readonly cells: readonly Block[];
}

function columnsOf(rows: readonly Block[], width: number): Column[] {
  const columns = Array.from({ length: width }, (): Column => new Map());
  for (const [row, { children }] of rows.entries())
    for (const [at, cell] of children.entries()) if (!isBlank(cell)) columns[at].set(row, cell);
  return columns;
}

/** A blank column says nothing of where it came from, so it equals no other. */
function contents(columns: readonly Column[], side: string): string[] {
  return columns.map((cells, at) =>
    cells.size === 0 ? `${side} ${at}` : [...cells].map(([row, cell]) => `${row} ${ownText(cell)}`).join("\0"),
  );
}

function isMostlySame(old: Column, now: Column): boolean {
  const same = [...old].filter(([row, cell]) => now.has(row) && ownText(now.get(row) as Block) === ownText(cell));
  return same.length * 2 > Math.max(old.size, now.size);
}

/** Pairs the edited columns between two that were found: in order if their number is the same, else by their cells. */
function fillGaps(partners: Int32Array, olds: readonly Column[], news: readonly Column[]): void {
  for (let from = 0, to = 0; from < partners.length; from = to + 1) {
    for (to = from; to < partners.length && partners[to] < 0; ) to++;
    const [start, end] = [from === 0 ? 0 : partners[from - 1] + 1, partners[to] ?? partners.length];
    const isInOrder = to === partners.length || end - start === to - from;
    for (let at = from, next = start; at < to && next < end; at++) {
      const step = isInOrder ? 0 : news.slice(next, end).findIndex((column) => isMostlySame(olds[at], column));
      if (step < 0) continue;
      partners[at] = next + step;
      next += step + 1;
    }
  }
}

/** `rows` are the old and new versions of the rows that both have. Gives each old column's new index. */
export function pairColumns(rows: readonly Block[][]): { partners: Int32Array; changed: ChangedColumn[] } {
  const width = rows.reduce((most, [old, now]) => Math.max(most, old.children.length, now.children.length), 0);
  const [olds, news] = [0, 1].map((side) =>
    columnsOf(
      rows.map((pair) => pair[side]),
      width,
    ),
  );
  const partners = align(contents(olds, "old"), contents(news, "new"));
  if (rows.length < 2 || partners.every((partner, at) => partner < 0 || partner === at))
    return { partners: Int32Array.from(olds.keys()), changed: [] };
  fillGaps(partners, olds, news);
  const [lastKept, kept] = [partners.findLastIndex((partner) => partner >= 0), new Set(partners)];
  const deleted = [...olds.keys()].filter((at) => partners[at] === UNPAIRED && (at < lastKept || olds[at].size > 0));
  const inserted = [...news.keys()].filter((at) => !kept.has(at) && (at < partners[lastKept] || news[at].size > 0));
  return {
    partners,
    changed: [
      ...deleted.map((at): ChangedColumn => ({ state: "deleted", at, cells: [...olds[at].values()] })),
      ...inserted.map((at): ChangedColumn => ({ state: "inserted", at, cells: [...news[at].values()] })),
    ],
  };
}
