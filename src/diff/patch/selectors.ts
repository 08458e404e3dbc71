// The selectors and namespace declarations of the patches that xvc writes.

import { ownKey } from "../../match/keys.js";
import type { Matching } from "../../match/matching.js";
import { cached, groupBy } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import { declarationName, isUnbound, namespaceOf, type Scope, scopeAt, splitName } from "../../xml/namespaces.js";
import { escapeText, quoteRawValue } from "../../xml/references.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";

/** The bindings that one operation needs beyond those of the patch's root. */
export class OperationScope {
  private readonly own = new Map<string, string>();

  constructor(private readonly root: Scope) {}

  /** Gives a prefix the meaning that it has in `scope`, as content copied from there needs. */
  keep(prefix: string, scope: Scope): void {
    this.own.set(prefix, namespaceOf(scope, prefix));
  }

  /** The name as this operation can write it; undefined for a name in no namespace under a default one. */
  name(written: string, scope: Scope, isAttribute = false): string | undefined {
    const [prefix, local] = splitName(written);
    const namespace = namespaceOf(scope, prefix, isAttribute);
    if (namespace === "") return isAttribute || this.lookUp("") === "" ? local : undefined;
    if (prefix === "" && this.lookUp("") === namespace) return local;
    let chosen = prefix;
    for (let count = 1; chosen === "" || (this.own.get(chosen) ?? namespace) !== namespace; count++)
      chosen = `ns${count}`;
    this.own.set(chosen, namespace);
    return `${chosen}:${local}`;
  }

  declarations(): string {
    return declarationsText(
      [...this.own].filter(([prefix, namespace]) => namespace !== namespaceOf(this.root, prefix)),
    );
  }

  private lookUp(prefix: string): string {
    return this.own.get(prefix) ?? namespaceOf(this.root, prefix);
  }
}

export function declarationsText(bindings: Iterable<readonly [string, string]>): string {
  const declared = [...bindings].filter(([prefix, namespace]) => prefix !== "xml" && !isUnbound(namespace));
  return declared
    .map(([prefix, namespace]) => ` ${declarationName(prefix)}=${quoteRawValue(escapeText(namespace))}`)
    .join("");
}

/**
 * Selectors for nodes of the old tree. Operations are written from the end of the document to its start, so positions
 * hold throughout. A key is used instead where it is unique before, after and in between.
 */
export class Selectors {
  private readonly positions = new Map<number, Map<number, { ofName: number; ofKind: number }>>();
  private readonly holders = new Map<string, Map<string, number[]>>();

  constructor(
    private readonly matching: Matching,
    private readonly moved: ReadonlySet<number>,
  ) {}

  of(node: number, scope: OperationScope): string {
    return this.matching.a
      .path(node)
      .map((step) => `/${this.step(step, scope)}`)
      .join("");
  }

  private step(node: number, scope: OperationScope): string {
    const { a } = this.matching;
    const parent = a.parents[node];
    if (a.kinds[node] === Kind.Attribute) return `@${scope.name(a.name(node), scopeAt(a, parent), true)}`;
    const { ofName, ofKind } = cached(this.positions, parent, () => positionsIn(a, parent)).get(node) ?? {
      ofName: 0,
      ofKind: 0,
    };
    if (!a.isElement(node))
      return `${a.kinds[node] === Kind.Comment ? "comment()" : "processing-instruction()"}[${ofKind}]`;
    const name = scope.name(a.name(node), scopeAt(a, node));
    if (parent === DOCUMENT) return name ?? "*";
    return name === undefined ? `*[${ofKind}]` : `${name}[${this.keyTest(node) ?? ofName}]`;
  }

  private keyTest(x: number): string | undefined {
    const { a, b, forward, rules } = this.matching;
    const key = ownKey(a, x, rules);
    if (key?.nodes.length !== 1 || !/^@[^:/]+$/.test(key.fields[0])) return undefined;
    const [attribute, value, parent] = [a.name(key.nodes[0]), a.rawValue(key.nodes[0]), a.parents[x]];
    if (!/^[^'"&<\t\r\n]+$/.test(value)) return undefined;
    const holders = (tree: Tree, element: number, side: string): number[] => {
      const byValue = cached(this.holders, `${side} ${element} ${attribute}`, () =>
        groupBy(tree.children(element), (child) => {
          const found = tree.isElement(child) ? tree.attribute(child, attribute) : NONE;
          const raw = found === NONE ? "" : tree.rawValue(found);
          return /[&\t\r\n]/.test(raw) ? "&" : raw;
        }),
      );
      // A value written with references might equal any other.
      return byValue.has("&") ? [NONE, NONE] : (byValue.get(value) ?? []);
    };
    const news = holders(b, forward[parent], "new");
    const isRemoved = forward[x] === NONE || this.moved.has(forward[x]);
    const lasts = isRemoved ? news.length === 0 : news.length === 1 && news[0] === forward[x];
    return lasts && holders(a, parent, "old").length === 1 ? `@${attribute}='${value}'` : undefined;
  }
}

function positionsIn(tree: Tree, parent: number): Map<number, { ofName: number; ofKind: number }> {
  const counts = new Map<string | number, number>();
  const count = (what: string | number): number => {
    const next = (counts.get(what) ?? 0) + 1;
    counts.set(what, next);
    return next;
  };
  return new Map(
    tree.children(parent).map((child) => {
      const [prefix, local] = splitName(tree.name(child));
      const ofName = tree.isElement(child) ? count(`${namespaceOf(scopeAt(tree, child), prefix)} ${local}`) : 0;
      return [child, { ofName, ofKind: count(tree.kinds[child]) }];
    }),
  );
}
