// XRel's table of paths: every distinct way down from the root. Most steps of a query are settled here, without a join.

import type { Connection } from "../store/connection.js";
import { cached } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import type { InternalSubset } from "../xml/internal-subset.js";
import { bindingsIn, extendScope, OUTERMOST_SCOPE, type Scope } from "../xml/namespaces.js";
import { defaultBindings } from "../xpath/bindings.js";

export interface Path {
  readonly id: number;
  readonly parent: Path | undefined;
  readonly kind: number;
  readonly name: string;
  /** The element's namespace declarations, as JSON. They are part of the path, so the path decides what names mean. */
  readonly declarations: string;
  readonly scope: Scope;
  readonly depth: number;
  readonly children: Map<string, Path>;
  /** For text: XPath's text nodes here are not simply the rows, because of CDATA or of whitespace before markup. */
  irregular: boolean;
}

const ROOT_PATH_ID = 0;

interface PathRow {
  id: number;
  parent: number;
  kind: number;
  name: string;
  declarations: string;
  irregular: number;
}

/** One document's paths. Some may have no nodes any more. */
export class PathTable {
  readonly root: Path = {
    id: ROOT_PATH_ID,
    parent: undefined,
    kind: 0,
    name: "",
    declarations: "",
    scope: OUTERMOST_SCOPE,
    depth: 0,
    children: new Map(),
    irregular: false,
  };
  readonly byId = new Map<number, Path>([[ROOT_PATH_ID, this.root]]);

  constructor(
    private readonly index: Connection,
    private readonly document: number,
    private readonly subset: InternalSubset,
  ) {
    for (const row of index.all<PathRow>("SELECT * FROM paths WHERE document = ? ORDER BY id", document)) {
      const parent = this.get(row.parent);
      parent.children.set(row.kind + row.name + row.declarations, this.add(row, parent));
    }
  }

  get(id: number): Path {
    const path = this.byId.get(id);
    if (!path) throw new Error(`the index lacks path ${id}`);
    return path;
  }

  child(parent: Path, kind: number, name = "", declarations = ""): Path {
    return cached(parent.children, kind + name + declarations, () => {
      const id = this.index.run(
        "INSERT INTO paths VALUES (NULL, ?, ?, ?, ?, ?, 0)",
        this.document,
        parent.id,
        kind,
        name,
        declarations,
      );
      return this.add({ id, parent: parent.id, kind, name, declarations, irregular: 0 }, parent);
    });
  }

  markIrregular(path: Path): void {
    if (!path.irregular) this.index.run("UPDATE paths SET irregular = 1 WHERE id = ?", path.id);
    path.irregular = true;
  }

  /** The namespace declarations of the document as it now is, in document order. */
  declarations(): [string, string][] {
    const declaring = [...this.byId.values()].filter(({ declarations }) => declarations !== "");
    const firsts = declaring.map((path) => ({
      path,
      pre: this.index.column<number | null>("SELECT min(pre) FROM nodes WHERE path = ?", path.id)[0],
    }));
    const present = firsts.filter(({ pre }) => pre !== null).sort((one, other) => Number(one.pre) - Number(other.pre));
    return [
      ...present.flatMap(({ path }) => bindingsIn(JSON.parse(path.declarations), this.subset)),
      ...defaultBindings(this.subset),
    ];
  }

  private add({ id, kind, name, declarations, irregular }: PathRow, parent: Path): Path {
    const scope =
      kind === Kind.Start
        ? extendScope(parent.scope, name, JSON.parse(declarations || "[]"), this.subset)
        : parent.scope;
    const path = {
      id,
      parent,
      kind,
      name,
      declarations,
      scope,
      depth: parent.depth + 1,
      children: new Map(),
      irregular: irregular !== 0,
    };
    this.byId.set(id, path);
    return path;
  }
}
