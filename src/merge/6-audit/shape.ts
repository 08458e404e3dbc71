// A count still counts, and a table's rows still have the same number of cells.
import { ownKey, soleText } from "../../match/keys.js";
import { append, groupBy } from "../../util/collections.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { type Blend, childElements, countBy, type Documents, type Finding, type Located } from "./documents.js";

/** Deeper than this, an equal number of something is chance. */
const MAX_COUNTED_DEPTH = 3;
const NAMES_A_COUNT = /count|num|size|length|total|cols|rows/i;
const MIN_SHARE_OF_FULL_ROWS = 0.66;

/** An element's descendants down to some depth, by name. */
function descendantsByName({ tree, element }: Located, depth: number): Map<string, number[]> {
  const found = new Map<string, number[]>();
  for (let [level, left] = [[element], depth]; left > 0; left--) {
    level = level.flatMap((parent) => childElements(tree, parent));
    for (const node of level) append(found, tree.name(node), node);
  }
  return found;
}

/** The whole numbers in an element's attributes and short children, and in those of its children that are one of a kind. */
function numbersOn({ tree, element }: Located): Map<string, number> {
  const soleChildren = (parent: number): number[] =>
    [...groupBy(childElements(tree, parent), (child) => tree.name(child)).values()].flatMap((same) =>
      same.length === 1 ? same : [],
    );
  const holders = [element, ...soleChildren(element).flatMap((child) => [child, ...soleChildren(child)])];
  const values = holders.flatMap((holder) => [...tree.attributes(holder), soleText(tree, holder)]);
  return new Map(
    values
      .filter((node) => node !== NONE && /^\s*\d+\s*$/.test(tree.rawValue(node)))
      .map((node) => [`<${tree.name(tree.parents[node])}${tree.name(node) && ` ${tree.name(node)}`}>`, node]),
  );
}

/** A number of things, and the nodes that were counted. */
interface Measure {
  readonly value: number;
  readonly nodes: readonly number[];
}

function measuresOf(located: Located): Map<string, Measure> {
  const { tree, element } = located;
  const children = childElements(tree, element);
  const measures = new Map<string, Measure>([["children", { value: children.length, nodes: children }]]);
  for (const [name, nodes] of descendantsByName(located, MAX_COUNTED_DEPTH)) {
    measures.set(`<${name}> elements`, { value: nodes.length, nodes });
    const cells = nodes.map((row) => childElements(tree, row));
    if (cells.every((row) => row.length === cells[0].length))
      measures.set(`children of each <${name}>`, { value: cells[0].length, nodes: cells.flat() });
  }
  return measures;
}

export function checkCounts(_documents: Documents, blend: Blend): Finding[] {
  if (blend.inputs.every(({ tree, element }) => childElements(tree, element).length === 0)) return [];
  const all = [...blend.inputs, blend.result];
  const numbers = all.map(numbersOn);
  const stated = (field: string): number[] =>
    all.map(({ tree }, at) =>
      numbers[at].has(field) ? Number(tree.rawValue(numbers[at].get(field) ?? NONE)) : Number.NaN,
    );
  // A number that never changed equals a count by chance, unless its name says otherwise.
  const fields = [...numbers[numbers.length - 1].keys()].filter(
    (field) => new Set(stated(field)).size > 1 || NAMES_A_COUNT.test(field.split(" ").at(-1) ?? ""),
  );
  if (fields.length === 0) return [];
  const measures = all.map(measuresOf);
  const [inputMeasures, resultMeasures] = [measures.slice(0, -1), measures[measures.length - 1]];
  return fields.flatMap((field) => {
    const values = stated(field);
    const now = values[values.length - 1];
    const counted = [...resultMeasures].filter(([what]) =>
      inputMeasures.every((measure, at) => (measure.get(what)?.value ?? 0) === values[at]),
    );
    if (counted.length === 0 || counted.some(([, { value }]) => value === now)) return [];
    const [[what, { value }]] = counted;
    const involved = blend.sides.map((side) => {
      const at = all.indexOf(side);
      return [...(measures[at].get(what)?.nodes ?? []), numbers[at].get(field) ?? side.element];
    });
    return [{ reason: `${field} counts the ${what}, and would say ${now} where there are ${value}`, involved }];
  });
}

/** The commonest number of cells in some rows, and how many rows have another. */
function widthOf(tree: Tree, rows: readonly number[]): { width: number; oddRows: number } {
  const counts = [...countBy(rows, (row) => childElements(tree, row).length)];
  const [width, fullRows] = counts.reduce((most, entry) => (entry[1] > most[1] ? entry : most), [0, 0]);
  return { width, oddRows: rows.length - fullRows };
}

/** A record has fields of different names, and a group has members with keys of their own. A row has neither. */
function holdsCells(tree: Tree, rows: readonly number[], { rules }: Documents): boolean {
  const [first, last] = [rows[0], rows[rows.length - 1]].map((row) => childElements(tree, row));
  const names = new Set(last.map((cell) => tree.name(cell)));
  const keyOf = (cells: readonly number[]): string | undefined =>
    cells.length > 0 ? ownKey(tree, cells[0], rules)?.text : undefined;
  return names.size <= 2 && names.size < last.length && keyOf(first) === keyOf(last);
}

export function checkTables(documents: Documents, blend: Blend): Finding[] {
  // The rows of one table may be split between its head and its body.
  const rowsByName = [blend.result, ...blend.inputs].map((located) => descendantsByName(located, 2));
  return [...rowsByName[0]].flatMap(([name, rows]) => {
    if (rows.length < 2) return [];
    const versions = blend.inputs.map(({ tree }, at) => ({ tree, rows: rowsByName[at + 1].get(name) ?? [] }));
    if (versions.some((version) => version.rows.length < 2)) return [];
    const widths = versions.map((version) => widthOf(version.tree, version.rows));
    const differ = (numbers: readonly number[]): boolean => new Set(numbers).size > 1;
    const hasNewWidth = differ(widths.map(({ width }) => width));
    // Abridged rows lack cells that a new row has, so their widths cannot be compared.
    if (documents.isAbridged && hasNewWidth && differ(versions.map((version) => version.rows.length)))
      return [{ reason: "rows and their widths have changed", involved: [] }];
    if (!versions.some((version) => holdsCells(version.tree, version.rows, documents))) return [];
    const isTable = widths.every(
      ({ oddRows }, at) => oddRows <= (1 - MIN_SHARE_OF_FULL_ROWS) * versions[at].rows.length,
    );
    const mostOdd = Math.max(...widths.map(({ oddRows }) => oddRows));
    // Cells that span columns make odd rows too, so where there are some only a change of width counts.
    const isTelling = mostOdd === 0 || hasNewWidth;
    if (!isTable || !isTelling || widthOf(blend.result.tree, rows).oddRows <= mostOdd) return [];
    const involved = versions
      .slice(-2)
      .map(({ tree, rows: own }) => own.flatMap((row) => [row, ...childElements(tree, row)]));
    return [
      { reason: `together, the changes leave the <${name}> rows of a table with different numbers of cells`, involved },
    ];
  });
}
