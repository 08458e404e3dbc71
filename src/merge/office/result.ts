// The merged document as it is built. It starts as ours, and whatever is taken from theirs brings along what it refers
// to, under ids that are free here.
import { posix } from "node:path";
import { type Catalog, definitionOf, entriesOf, type MergedParts } from "../../office/dialect.js";
import type { OfficeDocument, Part, Relationship } from "../../office/document.js";
import type { Content, Item } from "../../office/item.js";
import type { NormalForm } from "../../office/normal-form.js";
import { cached, groupBy } from "../../util/collections.js";
import { IN_BASE, IN_OURS, type PartPairs, type PartVersions } from "./part-pairs.js";

/** A part of the result. It is written from `root` if that is set, and else from the bytes of `source`. */
export interface ResultPart {
  readonly name: string;
  readonly versions: PartVersions;
  source: Part;
  root?: Item | undefined;
  /** By id. */
  readonly links: Map<string, Relationship>;
}

/** What a catalog holds in the result. */
interface Holdings {
  readonly ids: Set<string>;
  readonly oursByKey: ReadonlyMap<number, readonly (readonly [string, Item])[]>;
  readonly theirsByKey: ReadonlyMap<number, readonly (readonly [string, Item])[]>;
  readonly imported: Map<Item | number, string>;
}

export class Result implements MergedParts {
  readonly parts = new Map<PartVersions, ResultPart>();
  /** Definitions that wait until the parts that hold them have been merged. */
  readonly additions: { readonly holder: Part; add(root: Item): void }[] = [];
  private readonly names: Set<string>;
  private readonly holdings = new Map<Catalog, Map<Item | undefined, Holdings>>();

  constructor(
    readonly base: OfficeDocument | undefined,
    readonly ours: OfficeDocument,
    readonly theirs: OfficeDocument,
    private readonly pairs: PartPairs,
    private readonly form: NormalForm,
  ) {
    this.names = new Set(ours.allParts().map(({ name }) => name.toLowerCase()));
  }

  /** The result's version of any side's part. Asking for one puts it among the parts. */
  partFor(part: Part): ResultPart {
    const versions = this.pairs.of(part);
    return cached(this.parts, versions, () => {
      const own = versions.parts[IN_OURS];
      return {
        name: own?.name ?? this.freeName(part.name),
        versions,
        source: own ?? part,
        links: new Map(own?.relationships()),
      };
    });
  }

  roots(): Item[] {
    return [...this.parts.values()].flatMap(({ root }) => root ?? []);
  }

  edit(part: Part): Item | undefined {
    const own = this.parts.get(this.pairs.of(part));
    const root = own?.source.root();
    if (own && root) own.root ??= this.copy(root);
    return own?.root;
  }

  copy<Own extends Content>(content: Own): Own;
  copy(content: Content): Content {
    return typeof content === "string"
      ? content
      : this.tagOf(
          content,
          content.children.map((child) => this.copy(child)),
        );
  }

  /** A copy of an item's tag, around children that are of the result already. */
  tagOf(item: Item, children: Content[]): Item {
    const copy = item.with(children);
    if (item.part.document === this.theirs)
      for (const name of item.attributes.keys()) copy.put(name, this.valueOf(item, name));
    return copy;
  }

  /** The value that an attribute must have in the result to mean what it did. */
  valueOf(item: Item, name: string): string {
    const { part } = item;
    const value = item.attributes.get(name) ?? "";
    if (part.document !== this.theirs) return value;
    const link = part.isLink(name) ? part.relationships().get(value) : undefined;
    if (link) return this.addLink(this.partFor(part), link);
    const { dialect } = part.document;
    const [catalog, definition] = [dialect.catalog(item, name), definitionOf(item, name)];
    if (catalog && definition) return this.addDefinition(catalog, definition, value, part);
    const picture = name.endsWith(":href") && value.startsWith("Pictures/") ? this.theirs.part(value) : undefined;
    if (picture) return this.partFor(picture).name;
    const { parts } = this.pairs.of(part);
    return dialect.renumbered?.(item, name, parts[IN_OURS], parts[IN_BASE]) ?? value;
  }

  /** Returns its id. */
  addLink({ links }: ResultPart, link: Relationship): string {
    const isSame = (other: Relationship): boolean =>
      other.kind === link.kind &&
      (link.target && other.target
        ? this.pairs.of(link.target) === this.pairs.of(other.target)
        : this.form.linkMeaning(other) === this.form.linkMeaning(link));
    const [known] = [...links].find(([, other]) => isSame(other)) ?? [];
    let id = known ?? link.id;
    for (let number = links.size + 1; known === undefined && links.has(id); number++) id = `rId${number}`;
    if (known === undefined) links.set(id, link);
    return id;
  }

  private addDefinition(catalog: Catalog, definition: Item, theirId: string, user: Part): string {
    const ourUser = this.pairs.of(user).parts[IN_OURS] ?? this.ours.main;
    const byKey = (own: Part): Holdings["oursByKey"] =>
      groupBy(entriesOf(catalog, own), ([, entry]) => this.form.key(entry));
    const { ids, oursByKey, theirsByKey, imported } = cached(
      cached(this.holdings, catalog, () => new Map()),
      catalog.holder(user),
      (): Holdings => ({
        ids: new Set(entriesOf(catalog, ourUser).keys()),
        oursByKey: byKey(ourUser),
        theirsByKey: byKey(user),
        imported: new Map(),
      }),
    ) as Holdings;
    const key = this.form.key(definition);
    const [ours, theirs] = [oursByKey, theirsByKey].map((entries) => entries.get(key)?.map(([id]) => id) ?? []);
    const twin = ours.length === theirs.length ? ours[theirs.indexOf(theirId)] : ours.find((id) => id === theirId);
    const known = { shared: twin ?? ours[0], distinct: twin, "single-use": undefined }[catalog.equals];
    return (
      known ??
      cached(imported, catalog.equals === "shared" ? key : definition, () => {
        const id = catalog.freshId(ids);
        ids.add(id);
        imported.set(catalog.equals === "shared" ? key : definition, id);
        // Its place in the queue is taken first, since a list that is numbered by position must grow in that order.
        let copy = definition;
        this.additions.push({ holder: definition.part, add: (root) => catalog.add(root, copy, id) });
        copy = this.copy(definition);
        return id;
      })
    );
  }

  /** `slide3.xml` becomes `slide4.xml`, or whatever is free. */
  private freeName(wanted: string): string {
    const { dir, name, ext } = posix.parse(wanted);
    let free = wanted;
    for (let number = 1; this.names.has(free.toLowerCase()); number++)
      free = posix.join(dir, `${name.replace(/\d+$/, "")}${number}${ext}`);
    this.names.add(free.toLowerCase());
    return free;
  }
}
