import { treeOf } from "../xml/document.js";
import type { Tree } from "../xml/tree.js";

/** Collects replacements of ranges of a tree's bytes, which must not overlap, and then makes the new tree. */
export class Rewrite {
  private readonly replacements: { from: number; to: number; text: string }[] = [];

  constructor(readonly tree: Tree) {}

  replace(from: number, to: number, text: string): void {
    if (text !== this.tree.slice(from, to)) this.replacements.push({ from, to, text });
  }

  insert(at: number, text: string): void {
    this.replace(at, at, text);
  }

  /** The very same tree if nothing was replaced. */
  result(): Tree {
    const { tree, replacements } = this;
    if (replacements.length === 0) return tree;
    let [source, copied] = ["", 0];
    for (const { from, to, text } of replacements.toSorted(
      (one, other) => one.from - other.from || one.to - other.to,
    )) {
      if (from < copied) throw new Error("two replacements overlap");
      source += tree.slice(copied, from) + text;
      copied = to;
    }
    return treeOf(Buffer.from(source + tree.slice(copied, tree.bytes.length)), "");
  }
}
