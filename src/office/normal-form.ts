// Gives items numbers that are equal if the items say the same, however a save has renumbered, renamed or recut them.

import { cached } from "../util/collections.js";
import { definitionOf } from "./dialect.js";
import type { Part, Relationship } from "./document.js";
import { kindOf } from "./grid.js";
import type { Content, Item } from "./item.js";
import { isNoise, type Piece, piecesOf, propertiesOf } from "./pieces.js";

/** Says which part a relationship leads to, in a way that holds across versions. */
export type PartNamer = (part: Part) => string;

export class NormalForm {
  private readonly numbers = new Map<string, number>();
  private readonly keys = new Map<Item, number>();
  private readonly formats = new Map<Item, string>();

  /** With `countsCached`, page numbers and the like are content too. */
  constructor(
    private readonly nameOf: PartNamer,
    private readonly countsCached: boolean,
  ) {}

  key(item: Item): number {
    const known = this.keys.get(item);
    if (known !== undefined) return known;
    // A definition may lead back to itself.
    this.keys.set(item, -1);
    const isParagraph = item.part.document.dialect.paragraphs.has(item.local);
    const content = isParagraph
      ? this.listKey(propertiesOf(item)) + this.piecesKey(piecesOf(item))
      : this.listKey(item.children);
    const key = cached(this.numbers, `${kindOf(item)}${this.tagKey(item)}>${content}`, () => this.numbers.size);
    this.keys.set(item, key);
    return key;
  }

  counts(content: Content): boolean {
    return typeof content === "string" || content.standing === "content" || (this.countsCached && !isNoise(content));
  }

  listKey(contents: readonly Content[]): string {
    let key = "";
    for (const content of contents) {
      if (typeof content === "string") key += content;
      else if (this.counts(content) && !this.isEmptyProperties(content)) key += `\0${this.key(content)}\0`;
    }
    return key;
  }

  piecesKey(pieces: readonly Piece[]): string {
    let [key, lastFormat] = ["", ""];
    for (const { content, wrappers } of pieces.filter((piece) => this.counts(piece.content))) {
      const format = wrappers.map((wrapper) => this.format(wrapper)).join("");
      key +=
        (format === lastFormat ? "" : `\x01${format}\x01`) +
        (typeof content === "string" ? content : `\0${this.key(content)}\0`);
      lastFormat = format;
    }
    return key;
  }

  /** What an attribute says. Undefined if it is absent or says nothing. */
  meaning(item: Item, name: string): string | undefined {
    const { part } = item;
    const { dialect } = part.document;
    const value = item.attributes.get(name);
    if (value === undefined || name.startsWith("xmlns") || name === "xml:space" || name === "mc:Ignorable")
      return undefined;
    const link = part.isLink(name) ? part.relationships().get(value) : undefined;
    if (link) return this.linkMeaning(link);
    const meaning = dialect.meaning(item, name, value);
    const definition = meaning === value ? definitionOf(item, name) : undefined;
    return definition ? `#${this.key(definition)}` : meaning;
  }

  linkMeaning({ kind, target, item }: Relationship): string {
    return `${kind} ${target ? this.nameOf(target) : item.get("Target")}`;
  }

  private tagKey(item: Item): string {
    const meanings: string[] = [];
    for (const name of item.attributes.keys()) {
      const meaning = this.meaning(item, name);
      if (meaning !== undefined) meanings.push(`\0${name}=${meaning}`);
    }
    return meanings.sort().join("");
  }

  private isEmptyProperties(item: Item): boolean {
    const isProperties = item.part.document.dialect.properties.has(item.local);
    return isProperties && this.tagKey(item) === "" && this.listKey(item.children) === "";
  }

  /** "" for a wrapper that says nothing, such as a run with no properties. */
  private format(wrapper: Item): string {
    return cached(this.formats, wrapper, () => {
      const said = this.tagKey(wrapper) + this.listKey(propertiesOf(wrapper));
      return said === "" ? "" : `<${wrapper.local}${said}`;
    });
  }
}
