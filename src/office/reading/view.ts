// A document's blocks as plain XML, on which query, search, blame and node history work as on any other file.
import { canonicalValue } from "../../xml/content.js";
import { escapeText } from "../../xml/references.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import { type Block, type BlockKind, block, ownText, plainSpans } from "./block.js";
import { type Place, walkPlaces } from "./places.js";

function attribute(name: string, value: string | number | undefined): string {
  return value === undefined || value === "" ? "" : ` ${name}="${escapeText(String(value)).replaceAll('"', "&quot;")}"`;
}

/** The text is in one piece, so that a word is found whatever is done to half of it. */
function written(own: Block): string {
  const looks = own.spans.flatMap(({ format }) => format);
  const format = [...new Set([...own.format, ...looks])].join("; ");
  const tag = own.kind + attribute("name", own.name) + attribute("level", own.level) + attribute("format", format);
  const separator = own.spans.length > 0 || own.kind === "row" ? "" : "\n";
  const content = escapeText(ownText(own)) + own.children.map((child) => separator + written(child)).join("");
  return content === "" ? `<${tag}/>` : `<${tag}>${content}${separator}</${own.kind}>`;
}

export function viewOf(root: Block): Buffer {
  return Buffer.from(`${written(root)}\n`);
}

/** The place of each element of a view. */
export function placesInView(tree: Tree): Map<number, Place> {
  const nodes = new Map<Block, number>();
  const read = (element: number): Block => {
    const [name, children] = [tree.attribute(element, "name"), tree.children(element)];
    const textOf = (node: number): string => canonicalValue(tree, node).replaceAll("&amp;", "&");
    const own = block(tree.name(element) as BlockKind, undefined, {
      name: name === NONE ? undefined : textOf(name),
      spans: plainSpans(
        children
          .filter((child) => tree.isText(child))
          .map(textOf)
          .join(""),
      ),
      children: children.filter((child) => tree.isElement(child)).map(read),
    });
    nodes.set(own, element);
    return own;
  };
  const places = new Map<number, Place>();
  walkPlaces(read(tree.children(DOCUMENT)[0]), (own, place) => places.set(nodes.get(own) ?? NONE, place));
  return places;
}
