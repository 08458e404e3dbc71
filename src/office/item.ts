// An element of an office document. Unlike a node of a Tree it can be changed, and knows the part that it came from.
import { Kind } from "../xml/events.js";
import {
  builtInCharacter,
  escapeText,
  normalizeAttributeSpace,
  normalizeLineEnds,
  REFERENCE,
} from "../xml/references.js";
import type { Tree } from "../xml/tree.js";
import type { Part } from "./document.js";

export type Content = Item | string;

/**
 * What a save changes by itself is "noise", which is never compared, or "cached": worked out from the rest, such as a
 * page number. A change of that is merged, but is never shown and never conflicts.
 */
export type Standing = "content" | "cached" | "noise";

/** A document has few names, and a great many elements that would each keep a copy of theirs. */
const localNames = new Map<string, string>();

export function localName(name: string): string {
  let local = localNames.get(name);
  if (local === undefined) {
    local = name.slice(name.indexOf(":") + 1);
    localNames.set(name, local);
  }
  return local;
}

export class Item {
  readonly local: string;
  standing: Standing = "content";

  /** A name that starts with `#` is a container of xvc's own, whose tags are not written. */
  constructor(
    readonly part: Part,
    readonly name: string,
    private ownAttributes?: Map<string, string>,
    public children: Content[] = [],
  ) {
    this.local = localName(name);
  }

  /** Most elements have none, so the map is made on first use. */
  get attributes(): Map<string, string> {
    this.ownAttributes ??= new Map();
    return this.ownAttributes;
  }

  get hasAttributes(): boolean {
    return this.ownAttributes !== undefined && this.ownAttributes.size > 0;
  }

  /** The full name of an attribute, whatever its prefix. */
  attributeNamed(local: string): string | undefined {
    if (!this.hasAttributes) return undefined;
    if (this.attributes.has(local)) return local;
    for (const name of this.attributes.keys()) if (localName(name) === local && !name.startsWith("xmlns:")) return name;
    return undefined;
  }

  get(local: string): string | undefined {
    return this.ownAttributes?.get(this.attributeNamed(local) ?? "");
  }

  /** `name` is used only if it has no such attribute yet. Undefined removes it. */
  set(name: string, value: string | number | undefined): this {
    const own = this.attributeNamed(localName(name)) ?? name;
    if (value === undefined) this.attributes.delete(own);
    else this.attributes.set(own, String(value));
    return this;
  }

  items(local?: string): Item[] {
    return this.children.filter(
      (child): child is Item => typeof child !== "string" && (!local || child.local === local),
    );
  }

  /** The first item along a path of local names. */
  child(local: string, ...rest: string[]): Item | undefined {
    const found = this.children.find((own): own is Item => typeof own !== "string" && own.local === local);
    return rest.length === 0 ? found : found?.child(rest[0], ...rest.slice(1));
  }

  /** Visits it and all that is in it, parents first. */
  walk(visit: (item: Item, parent: Item | undefined) => void, parent?: Item): void {
    visit(this, parent);
    // This runs over every element several times, and an iterator for each was a tenth of a diff's time.
    for (let at = 0; at < this.children.length; at++) {
      const child = this.children[at];
      if (typeof child !== "string") child.walk(visit, this);
    }
  }

  find(local: string): Item[] {
    const found: Item[] = [];
    this.walk((item) => item.local === local && found.push(item));
    return found;
  }

  text(): string {
    return this.children.map((child) => (typeof child === "string" ? child : child.text())).join("");
  }

  /** The same tag around other children. */
  with(children: Content[]): Item {
    const copy = new Item(this.part, this.name, new Map(this.attributes), children);
    copy.standing = this.standing;
    return copy;
  }

  /** A new element with this one's prefix. */
  sibling(local: string, children: Content[] = []): Item {
    return new Item(this.part, this.name.slice(0, -this.local.length) + local, new Map(), children);
  }

  write(): string {
    const content = this.children
      .map((child) => (typeof child === "string" ? escapeText(child).replaceAll("\r", "&#13;") : child.write()))
      .join("");
    if (this.name.startsWith("#")) return content;
    let tag = `<${this.name}`;
    for (const [name, value] of this.attributes)
      tag += ` ${name}="${escapeText(value).replace(/["\t\n\r]/g, (mark) => `&#${mark.charCodeAt(0)};`)}"`;
    return content === "" ? `${tag}/>` : `${tag}>${content}</${this.name}>`;
  }
}

function expanded(raw: string): string {
  return raw.includes("&") ? raw.replace(REFERENCE, (whole, name) => builtInCharacter(name) ?? whole) : raw;
}

/** The root of a tree. `isProse` names the elements in which even a space between two children is text. */
export function itemsOf(tree: Tree, part: Part, isProse: (item: Item) => boolean): Item {
  const open = [new Item(part, "#document")];
  for (let event = 1; event < tree.count; event++) {
    const [kind, parent] = [tree.kinds[event], open[open.length - 1]];
    if (kind === Kind.Attribute) {
      parent.attributes.set(tree.name(event), expanded(normalizeAttributeSpace(tree.rawValue(event))));
      continue;
    }
    const start = tree.start(event);
    const isWholeValue = kind === Kind.End && parent.children.length === 0;
    if (start > tree.offsets[event] && tree.bytes[start] === 0x3c && (isWholeValue || isProse(parent)))
      parent.children.push(normalizeLineEnds(tree.lead(event)));
    if (kind === Kind.Start) {
      open.push(new Item(part, tree.name(event)));
      parent.children.push(open[open.length - 1]);
    } else if (kind === Kind.End) {
      // An array that grew by pushing has room to spare, which a copy has not.
      if (parent.children.length > 0) parent.children = parent.children.slice();
      open.pop();
    } else if (kind === Kind.Text) parent.children.push(expanded(normalizeLineEnds(tree.rawValue(event))));
    else if (kind === Kind.CData) parent.children.push(normalizeLineEnds(tree.rawValue(event)));
  }
  return open[0].items()[0];
}

export function setOf(names: string): ReadonlySet<string> {
  return new Set(names.trim().split(/\s+/));
}
