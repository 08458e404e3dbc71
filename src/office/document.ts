import { posix } from "node:path";
import { type Package, unreadable } from "../packages/package.js";
import { cached, groupBy, once } from "../util/collections.js";
import { sha256 } from "../util/hash.js";
import { tryParseDocument } from "../xml/document.js";
import type { Dialect } from "./dialect.js";
import { type Item, itemsOf } from "./item.js";

/** A link from one part of a Word, Excel or PowerPoint file to another, or to a URL. */
export interface Relationship {
  readonly id: string;
  /** The last word of its type, such as `image`. */
  readonly kind: string;
  readonly item: Item;
  /** Undefined if it leads out of the package. */
  readonly target: Part | undefined;
}

const RELATIONSHIPS_NAMESPACE = /\/relationships$/;

export function relationshipsName(name: string): string {
  return posix.join(posix.dirname(name), "_rels", `${posix.basename(name)}.rels`);
}

export class Part {
  private readonly derived = new Map<unknown, unknown>();

  constructor(
    readonly document: OfficeDocument,
    /** "" is the package itself, which has relationships too. */
    readonly name: string,
    readonly bytes: Buffer,
  ) {}

  /** Undefined for a part that is not XML. */
  readonly root: () => Item | undefined = once(() => {
    const { dialect } = this.document;
    if (!/\.(xml|rels|rdf)$/i.test(this.name) || this.bytes.length === 0) return undefined;
    const parsed = tryParseDocument(this.bytes, this.name);
    if (typeof parsed === "string") throw unreadable(`it is damaged (${parsed})`);
    const root = itemsOf(parsed.tree, this, (item) => dialect.prose?.has(item.name) === true);
    dialect.prepare(root);
    return root;
  });

  readonly hash: () => string = once(() => sha256(this.bytes));

  /** By id. */
  readonly relationships: () => ReadonlyMap<string, Relationship> = once(() => {
    const items = this.document.part(relationshipsName(this.name))?.root()?.items() ?? [];
    return new Map(
      items.map((item) => {
        const [id = "", type = "", target = ""] = ["Id", "Type", "Target"].map((name) => item.get(name));
        const name = posix.resolve("/", posix.dirname(this.name), target).slice(1);
        const part = item.get("TargetMode") === "External" ? undefined : this.document.part(name);
        return [id, { id, kind: posix.basename(type), item, target: name === "" ? undefined : part }];
      }),
    );
  });

  /** The prefixes of the attributes that hold the id of a relationship. They may be declared on any element. */
  private readonly linkPrefixes = once(() => {
    const declarations = this.bytes.toString("latin1").matchAll(/xmlns:([\w.-]+)=["']([^"']*)/g);
    return new Set(
      [...declarations].flatMap(([, prefix, uri]) => (RELATIONSHIPS_NAMESPACE.test(uri) ? `${prefix}:` : [])),
    );
  });

  isLink(attribute: string): boolean {
    return attribute === "o:relid" || this.linkPrefixes().has(attribute.slice(0, attribute.indexOf(":") + 1));
  }

  /** The relationship that one of an item's attributes names. */
  linkOf(item: Item): Relationship | undefined {
    const name = [...item.attributes.keys()].find((own) => this.isLink(own));
    return this.relationships().get(item.attributes.get(name ?? "") ?? "");
  }

  private readonly linksByKind = once(() => groupBy(this.relationships().values(), ({ kind }) => kind));

  related(kind: string): Part[] {
    return (this.linksByKind().get(kind) ?? []).map(({ target }) => target).filter((target) => target !== undefined);
  }

  /** Something that is worked out from the part, once. */
  memo<Value>(make: (part: Part) => Value): Value {
    return cached(this.derived, make, () => make(this)) as Value;
  }
}

export class OfficeDocument {
  readonly top: Part = new Part(this, "", Buffer.alloc(0));
  private readonly parts = new Map<string, Part>();

  constructor(
    readonly source: Package,
    readonly dialect: Dialect,
  ) {
    for (const [name, bytes] of source.parts) this.parts.set(name.toLowerCase(), new Part(this, name, bytes));
  }

  /** As in Office, letter case does not count. */
  part(name: string): Part | undefined {
    return this.parts.get(name.toLowerCase());
  }

  allParts(): Part[] {
    return [...this.parts.values()];
  }

  /** The body of a text, the workbook or the presentation. */
  get main(): Part {
    const main = this.top.related("officeDocument")[0] ?? this.part("content.xml");
    if (!main?.root()) throw unreadable("it is damaged (its main part is missing)");
    return main;
  }
}
