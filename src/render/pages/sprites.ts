// A sheet of icons draws nothing by itself, since a `<symbol>` only shows where it is used. So those that changed are used.

import type { Edit } from "../../diff/edits.js";
import type { Matching } from "../../match/matching.js";
import { plural } from "../../util/collections.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";

const NOT_DRAWN = ["symbol", "defs", "style", "title", "desc", "metadata"];
const MAX_SYMBOLS = 48;
const [CELL, ICON] = [100, 80];

function rootOf(tree: Tree): number {
  return tree.children(DOCUMENT).find((node) => tree.isElement(node)) ?? NONE;
}

function symbolAround(tree: Tree, node: number): number {
  return (
    (node === NONE
      ? undefined
      : tree.path(node).find((own) => tree.isElement(own) && tree.localName(own) === "symbol")) ?? NONE
  );
}

function sheetOf(tree: Tree, symbols: readonly number[]): Buffer {
  const root = rootOf(tree);
  const namespaces = tree.attributes(root).filter((attribute) => tree.name(attribute).startsWith("xmlns"));
  const shared = tree
    .children(root)
    .filter((child) => tree.isElement(child) && !tree.source(child).includes("<symbol"));
  const columns = Math.ceil(Math.sqrt((symbols.length * 4) / 3));
  const uses = symbols.map((symbol, at) => {
    const id = symbol === NONE ? NONE : tree.attribute(symbol, "id");
    if (id === NONE) return "";
    const [x, y] = [at % columns, Math.floor(at / columns)].map((step) => step * CELL + (CELL - ICON) / 2);
    const target = tree.rawValue(id).replaceAll('"', "&quot;");
    return `${tree.source(symbol)}<use href="#${target}" x="${x}" y="${y}" width="${ICON}" height="${ICON}"/>`;
  });
  const box = `0 0 ${Math.min(columns, symbols.length) * CELL} ${Math.ceil(symbols.length / columns) * CELL}`;
  const sources = (nodes: readonly number[]): string => nodes.map((node) => tree.source(node)).join(" ");
  return Buffer.from(`<svg ${sources(namespaces)} viewBox="${box}">${sources(shared)}${uses.join("")}</svg>`);
}

/** A drawing of the changed symbols for each side, with each in the same place. Undefined for any other SVG file. */
export function changedSymbols(
  { a, b, forward, backward }: Matching,
  edits: readonly Edit[],
): { sheets: Buffer[]; note: string } | undefined {
  if (!b.children(rootOf(b)).every((child) => !b.isElement(child) || NOT_DRAWN.includes(b.localName(child))))
    return undefined;
  const pairs = new Map<string, readonly [number, number]>();
  for (const { x, y } of edits) {
    const [old, now] = [symbolAround(a, x), symbolAround(b, y)];
    if (old === NONE && now === NONE) continue;
    const pair = now === NONE ? ([old, forward[old]] as const) : ([backward[now], now] as const);
    pairs.set(pair.join(), pair);
  }
  const shown = [...pairs.values()].slice(0, MAX_SYMBOLS);
  if (shown.length === 0) return undefined;
  const sheets = [a, b].map((tree, side) =>
    sheetOf(
      tree,
      shown.map((pair) => pair[side]),
    ),
  );
  const first = shown.length < pairs.size ? `first ${shown.length} of the ` : "";
  return { sheets, note: `The ${first}${plural(pairs.size, "symbol")} that changed.` };
}
