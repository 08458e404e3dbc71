// A namespace prefix that one side renamed is renamed in the other two versions first. Their edits then merge as if
// it had always had the new name.
import { treeOf } from "../../xml/document.js";
import { Kind } from "../../xml/events.js";
import type { Tree } from "../../xml/tree.js";
import { declarationsOf } from "../../xpath/bindings.js";

function renamed(tree: Tree, from: string, to: string): Tree {
  const parts: Buffer[] = [];
  let copied = 0;
  for (let event = 1; event < tree.count; event++) {
    const kind = tree.kinds[event];
    if (kind > Kind.End || (kind === Kind.End && tree.bytes[tree.start(event)] !== 0x3c)) continue;
    const name = tree.slice(tree.nameStart(event), tree.nameEnd(event));
    if (name !== `xmlns:${from}` && !name.startsWith(`${from}:`)) continue;
    parts.push(
      tree.bytes.subarray(copied, tree.nameStart(event)),
      Buffer.from(name === `xmlns:${from}` ? `xmlns:${to}` : to + name.slice(from.length)),
    );
    copied = tree.nameEnd(event);
  }
  return treeOf(Buffer.concat([...parts, tree.bytes.subarray(copied)]), "");
}

/** The base, ours and theirs after the renames, and the prefixes that were given up. */
export function followPrefixRenames(inputs: readonly Tree[]): { trees: Tree[]; retired: string[] } {
  const trees = [...inputs];
  const retired: string[] = [];
  const [baseAt, oursAt, theirsAt] = [0, 1, 2];
  for (const [ownAt, otherAt] of [
    [oursAt, theirsAt],
    [theirsAt, oursAt],
  ]) {
    const [base, own, other] = [trees[baseAt], trees[ownAt], trees[otherAt]].map(declarationsOf);
    const binds = (declarations: readonly [string, string][], prefix: string): [string, string][] =>
      declarations.filter(([bound]) => bound === prefix);
    for (const [from, namespace] of base) {
      const successors = own.filter(
        ([prefix, bound]) =>
          bound === namespace && prefix !== "" && binds(base, prefix).length + binds(other, prefix).length === 0,
      );
      const isUnambiguous = [base, other].every(
        (declarations) => binds(declarations, from).length === 1 && binds(declarations, from)[0][1] === namespace,
      );
      if (from === "" || binds(own, from).length > 0 || successors.length !== 1 || !isUnambiguous) continue;
      for (const at of [baseAt, otherAt]) trees[at] = renamed(trees[at], from, successors[0][0]);
      retired.push(from);
    }
  }
  return { trees, retired };
}

/** How often a prefix is written in values, as in `xsi:type="p:Book"`, where renaming would be a guess. */
export function usesInValues(text: string, prefix: string): number {
  return text.split(`${prefix}:`).filter((before, at, all) => at < all.length - 1 && /["'\s>{(]$/.test(before)).length;
}
