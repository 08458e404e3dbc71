// The unchanged lines around a change, for `-U`.
import { firstIndex, once } from "../../util/collections.js";
import { type OutlineLine, outline } from "../../xml/outline.js";
import { NONE, type Tree } from "../../xml/tree.js";
import { type PassageLine, plainLine } from "./passage.js";
import { outlinedLines } from "./source-lines.js";

/** Hands out the lines of the new version, each only once. A line that has changed is never context. */
export class Surroundings {
  private readonly lines = once(() => outline(this.tree));
  private readonly shown = new Set<OutlineLine>();

  constructor(
    private readonly tree: Tree,
    /** Set for each event that some change is about. */
    private readonly isChanged: Uint8Array,
  ) {}

  /** `inner` stands for the events `from` up to `to`. */
  around(inner: readonly PassageLine[], from: number, to: number, count: number): PassageLine[] {
    const lines = this.lines();
    const first = firstIndex(lines.length, (at) => lines[at].to > from);
    const after = firstIndex(lines.length, (at) => lines[at].from >= to);
    const [earlier, later] = [this.take(first - 1, -1, count).reverse(), this.take(after, 1, count)];
    const depth = this.depthAt(lines[first]);
    const margin = Math.min(depth, ...[...earlier, ...later].map((line) => line.depth));
    const context = (line: OutlineLine): PassageLine[] =>
      outlinedLines(this.tree, { ...line, depth: line.depth - margin }).map(({ number, text }) =>
        plainLine(" ", number, text),
      );
    const indent = { kind: "same", text: "  ".repeat(depth - margin) } as const;
    return [
      ...earlier.flatMap(context),
      ...inner.map((line) => ({ ...line, words: [indent, ...line.words] })),
      ...later.flatMap(context),
    ];
  }

  /** What was deleted before an end tag lay inside that element. */
  private depthAt(line: OutlineLine | undefined): number {
    return line ? line.depth + (line.role === "close" ? 1 : 0) : 0;
  }

  private take(start: number, step: number, count: number): OutlineLine[] {
    const taken: OutlineLine[] = [];
    for (let at = start; taken.length < count; at += step) {
      const line: OutlineLine | undefined = this.lines()[at];
      if (!line || this.shown.has(line) || this.isChanged.subarray(line.from, line.to).includes(1)) break;
      this.shown.add(line);
      taken.push(line);
    }
    return taken;
  }
}

/** The event of the new tree before which a deleted node used to stand. */
export function formerPlace(
  old: Tree,
  now: Tree,
  forward: Int32Array,
  stays: (y: number) => boolean,
  node: number,
): number {
  const parent = forward[old.parents[node]];
  for (let x = old.previousSibling(node); x !== NONE; x = old.previousSibling(x))
    if (forward[x] !== NONE && stays(forward[x])) return now.ends[forward[x]] + 1;
  return parent === NONE ? NONE : now.contentStart(parent);
}
