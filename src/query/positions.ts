import { cached } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import type { IndexedDocument, IndexedNode } from "./indexed-document.js";
import type { Path } from "./paths.js";

/** Writes absolute, positional XPaths. Asked in document order, it counts each sibling only once. */
export class Positions {
  private readonly xpaths = new Map<number, string>();
  /** For a parent and a node test, the last node that was counted and its position. */
  private readonly counted = new Map<string, { pre: number; position: number }>();

  constructor(private readonly document: IndexedDocument) {}

  xpath(node: IndexedNode): string {
    return cached(this.xpaths, node.pre, () => {
      const path = this.document.paths.get(node.path);
      const parent = path.parent?.parent && this.document.enclosing(path.parent, node.pre);
      const above = parent ? this.xpath(parent) : "";
      if (path.kind === Kind.Attribute) return `${above}/@${path.name}`;
      if (path.kind === Kind.Start && !parent) return `/${path.name}`;
      const test = path.kind === Kind.Start ? path.name : path.kind === Kind.Text ? "text()" : "comment()";
      return `${above}/${test}[${this.position(node.pre, path, parent?.pre ?? this.document.low)}]`;
    });
  }

  private position(pre: number, path: Path, parent: number): number {
    const key = `${parent} ${path.kind}${path.name}`;
    const last = this.counted.get(key);
    const start = last && last.pre < pre ? last : { pre: parent, position: 0 };
    let { position } = start;
    for (const { id, kind, name } of path.parent?.children.values() ?? []) {
      if (kind !== path.kind || name !== path.name) continue;
      position += this.document.index.column<number>(
        "SELECT count(*) FROM nodes WHERE path = ? AND pre > ? AND pre <= ?",
        id,
        start.pre,
        pre,
      )[0];
    }
    this.counted.set(key, { pre, position });
    return position;
  }
}
