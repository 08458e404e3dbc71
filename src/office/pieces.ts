// A paragraph as a flat list of texts and objects, each with the wrappers around it. Programs cut the same text into
// runs in other places at each save, and in this form that makes no difference.
import type { Content, Item } from "./item.js";

export interface Piece {
  readonly content: Content;
  /** Outermost first. */
  readonly wrappers: readonly Item[];
}

export function propertiesOf(item: Item): Item[] {
  return item.items().filter((child) => item.part.document.dialect.properties.has(child.local));
}

export function piecesOf(paragraph: Item): Piece[] {
  const { wrappers, properties } = paragraph.part.document.dialect;
  const pieces: Piece[] = [];
  const add = (holder: Item, around: readonly Item[]): void => {
    for (const content of holder.children) {
      if (typeof content === "string") pieces.push({ content, wrappers: around });
      else if (wrappers.has(content.local) && content.standing === "content") add(content, [...around, content]);
      else if (!properties.has(content.local)) pieces.push({ content, wrappers: around });
    }
  };
  add(paragraph, []);
  return pieces;
}

export function isNoise(content: Content): boolean {
  return typeof content !== "string" && content.standing === "noise";
}
