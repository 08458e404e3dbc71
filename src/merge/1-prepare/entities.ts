// An entity reference between elements usually stands for more elements. To a parser it is text, which would make its
// parent prose. So for the length of the merge it is put inside a processing instruction, and is a child like any other.
import { treeOf } from "../../xml/document.js";
import { Kind } from "../../xml/events.js";
import { builtInCharacter, REFERENCE } from "../../xml/references.js";
import type { Tree } from "../../xml/tree.js";

const TARGET = "xvc.entity.";
const WRAPPED = /<\?xvc\.entity\.\S+ (&[^;]+;)\?>/g;

function isOnlyReferences(text: string): boolean {
  return text.replace(REFERENCE, (whole, name: string) => (builtInCharacter(name) ? whole : "")).trim() === "";
}

/** The text nodes that are only references, in elements that otherwise hold only elements or such references. */
function referencesBetweenElements(tree: Tree): number[] {
  const parents = new Set<number>();
  for (let at = tree.bytes.indexOf("&"); at >= 0; ) {
    const event = tree.eventAt(at);
    if (tree.kinds[event] === Kind.Text && isOnlyReferences(tree.rawValue(event))) parents.add(tree.parents[event]);
    at = tree.bytes.indexOf("&", tree.offsets[event + 1]);
  }
  return [...parents].flatMap((parent) => {
    const children = tree.children(parent);
    const texts = children.filter((child) => tree.isText(child));
    const isList = texts.length < children.length || /;\s*\n\s*&/.test(tree.rawValue(texts[0]));
    const holdsProse = texts.some((text) => tree.kinds[text] === Kind.CData || !isOnlyReferences(tree.rawValue(text)));
    return isList && !holdsProse ? texts : [];
  });
}

function wrapped(tree: Tree): Tree {
  const texts = referencesBetweenElements(tree).sort((one, other) => one - other);
  if (texts.length === 0) return tree;
  let [source, copied] = ["", 0];
  for (const text of texts) {
    source += tree.slice(copied, tree.start(text)) + tree.rawValue(text).replace(REFERENCE, `<?${TARGET}$1 $&?>`);
    copied = tree.end(text);
  }
  return treeOf(Buffer.from(source + tree.slice(copied, tree.bytes.length)), "");
}

/** The trees with such references wrapped, and the way back for any text that is made from them. */
export function wrapEntityReferences(trees: readonly Tree[]): { trees: readonly Tree[]; unwrap(text: string): string } {
  // A document that has the target in it already could not be told from one that was given it.
  const result = trees.some((tree) => tree.bytes.includes(TARGET)) ? trees : trees.map(wrapped);
  const wrapsAny = result.some((tree, at) => tree !== trees[at]);
  return { trees: result, unwrap: (text) => (wrapsAny ? text.replace(WRAPPED, "$1") : text) };
}

export function isWrappedReference(tree: Tree, node: number): boolean {
  return tree.kinds[node] === Kind.Instruction && tree.name(node).startsWith(TARGET);
}
