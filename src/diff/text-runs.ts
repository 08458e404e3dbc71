// An inline element that comes or goes splits or joins the text around it. Node by node, that reads as the end of a
// paragraph deleted and inserted again, so such edits are told as one update of the whole stretch.

import type { Matching } from "../match/matching.js";
import { append, cached } from "../util/collections.js";
import { NONE, type Tree } from "../xml/tree.js";
import type { Edit } from "./edits.js";

export function joinTextRuns(
  { a, b, forward, backward }: Matching,
  moved: ReadonlySet<number>,
  edits: readonly Edit[],
): Edit[] {
  const stays = (y: number): boolean => y !== NONE && backward[y] !== NONE && !moved.has(y) && !b.isText(y);
  /** For each text child, the node of the new tree that its stretch follows: a sibling that stays, or the parent. */
  const stretchesIn = (tree: Tree, parent: number): Map<number, string> => {
    const inNewTree = (node: number): number => (tree === a ? forward[node] : node);
    const stretches = new Map<number, string>();
    let stretch = `in ${inNewTree(parent)}`;
    for (const child of tree.children(parent)) {
      if (tree.isText(child)) stretches.set(child, stretch);
      else if (stays(inNewTree(child))) stretch = `after ${inNewTree(child)}`;
    }
    return stretches;
  };
  const known = [new Map<number, Map<number, string>>(), new Map<number, Map<number, string>>()];
  const stretchOf = (side: number, node: number): string | undefined => {
    const tree = side === 0 ? a : b;
    if (node === NONE || !tree.isText(node)) return undefined;
    return cached(known[side], tree.parents[node], () => stretchesIn(tree, tree.parents[node])).get(node);
  };
  const splitsText = ({ op, x, y }: Edit): boolean =>
    (op === "insert" && b.isText(y)) || (op === "delete" && a.isText(x));
  if (!edits.some(splitsText)) return [...edits];

  const runs = new Map<string, Edit[]>();
  for (const edit of edits) {
    const stretches = new Set([stretchOf(0, edit.x), stretchOf(1, edit.y)].filter((stretch) => stretch !== undefined));
    if (edit.op !== "move" && edit.detail !== "lead" && stretches.size === 1) append(runs, [...stretches][0], edit);
  }
  const replacements = new Map<Edit, Edit[]>();
  for (const run of runs.values()) {
    const [olds, news] = [run.map(({ x }) => x), run.map(({ y }) => y)].map((nodes) =>
      nodes.filter((node) => node !== NONE).sort((one, other) => one - other),
    );
    if (!run.some(splitsText) || olds.length === 0 || news.length === 0) continue;
    const joined: Edit = {
      op: "update",
      x: olds[0],
      y: news[0],
      through: [olds[olds.length - 1], news[news.length - 1]],
    };
    for (const edit of run) replacements.set(edit, edit === run[0] ? [joined] : []);
  }
  return edits.flatMap((edit) => replacements.get(edit) ?? [edit]);
}
