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

const NO_ATTRIBUTES: ReadonlyMap<string, string> = new Map();
/** Tags that are not among the first so many of a part are hardly ever repeated. */
const MAX_SHARED_TAGS = 5000;

export class Item {
  readonly local: string;
  standing: Standing = "content";

  /** A name that starts with `#` is a container of xvc's own, whose tags are not written. */
  constructor(
    readonly part: Part,
    readonly name: string,
    /** Equal tags share one map, so a change replaces it. */
    public attributes: ReadonlyMap<string, string> = NO_ATTRIBUTES,
    public children: Content[] = [],
  ) {
    this.local = localName(name);
  }

  /** The full name of an attribute, whatever its prefix. */
  attributeNamed(local: string): string | undefined {
    if (this.attributes.has(local)) return local;
    for (const name of this.attributes.keys()) if (localName(name) === local && !name.startsWith("xmlns:")) return name;
    return undefined;
  }

  get(local: string): string | undefined {
    return this.attributes.get(this.attributeNamed(local) ?? "");
  }

  /** `name` is used only if it has no such attribute yet. Undefined removes it. */
  set(name: string, value: string | number | undefined): this {
    return this.put(this.attributeNamed(localName(name)) ?? name, value);
  }

  /** Sets or removes the attribute of exactly this name. */
  put(name: string, value: string | number | undefined): this {
    if (this.attributes.get(name) === value) return this;
    const attributes = new Map(this.attributes);
    if (value === undefined) attributes.delete(name);
    else attributes.set(name, String(value));
    this.attributes = attributes;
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
    const copy = new Item(this.part, this.name, this.attributes, children);
    copy.standing = this.standing;
    return copy;
  }

  /** A new element with this one's prefix. */
  sibling(local: string, children: Content[] = []): Item {
    return new Item(this.part, this.name.slice(0, -this.local.length) + local, NO_ATTRIBUTES, children);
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

type Tag = Pick<Item, "name" | "attributes">;

/** A document repeats the same few tags thousands of times. Each is decoded once. */
function tagReader(tree: Tree): (element: number) => Tag {
  const known = new Map<string, Tag>();
  return (element) => {
    const source = tree.bytes.toString("latin1", tree.start(element), tree.offsets[tree.contentStart(element)]);
    let tag = known.get(source);
    if (tag) return tag;
    const attributes = new Map<string, string>();
    for (const own of tree.attributes(element))
      attributes.set(tree.name(own), expanded(normalizeAttributeSpace(tree.rawValue(own))));
    tag = { name: tree.name(element), attributes };
    if (known.size < MAX_SHARED_TAGS) known.set(source, tag);
    return tag;
  };
}

/** The root of a tree. `isProse` names the elements in which even a space between two children is text. */
export function itemsOf(tree: Tree, part: Part, isProse: (item: Item) => boolean): Item {
  const [open, tagAt] = [[new Item(part, "#document")], tagReader(tree)];
  for (let event = 1; event < tree.count; event++) {
    const [kind, parent] = [tree.kinds[event], open[open.length - 1]];
    if (kind === Kind.Attribute) continue;
    const start = tree.start(event);
    const isWholeValue = kind === Kind.End && parent.children.length === 0;
    if (start > tree.offsets[event] && tree.bytes[start] === 0x3c && (isWholeValue || isProse(parent)))
      parent.children.push(normalizeLineEnds(tree.lead(event)));
    if (kind === Kind.Start) {
      const { name, attributes } = tagAt(event);
      open.push(new Item(part, name, attributes));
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
