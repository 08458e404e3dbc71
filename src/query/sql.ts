// XPath to SQL, after XRel. Steps without predicates are matched against the table of paths, which gives pairs of
// paths: from a context node's to a result's. Each stretch that ends in a predicate is then one structural join.

import { Kind } from "../xml/events.js";
import { namespaceOf, type Scope, splitName } from "../xml/namespaces.js";
import { type Namespaces, queryScope } from "../xpath/bindings.js";
import { numberIn } from "../xpath/comparison.js";
import { type Condition, type Query, type Step, Unsupported } from "../xpath/syntax.js";
import type { IndexedDocument, IndexedNode } from "./indexed-document.js";
import type { Path } from "./paths.js";
import { digestOf, stringValue } from "./rows.js";

const MAX_PAIRS = 200_000;

/** A set of path pairs, as rows of `temp.pairs`. */
interface Link {
  readonly id: number;
  readonly targets: readonly Path[];
}

export interface CompiledQuery {
  readonly sql: string;
  count(): number;
  nodes(): IndexedNode[];
}

function descendantsOrSelf(path: Path): Path[] {
  const found = [path];
  for (const next of found)
    for (const child of next.children.values()) if (child.kind === Kind.Start) found.push(child);
  return found;
}

/** Steps in groups, each ending at a step with predicates or at the end. */
function stretches(steps: readonly Step[]): Step[][] {
  const groups: Step[][] = [[]];
  for (const step of steps) if (groups[groups.length - 1].push(step) && step.predicates.length > 0) groups.push([]);
  return groups.filter((group) => group.length > 0);
}

/** Whether an element with this path can hold nothing but one text row. */
function isPlainLeaf({ children }: Path): boolean {
  return [...children.values()].every(
    ({ kind, irregular }) => kind === Kind.Attribute || (kind === Kind.Text && !irregular),
  );
}

class Compiler {
  readonly values: Record<string, unknown> = {};
  readonly tables: string[] = [];
  private links = 0;
  private aliases = 0;

  constructor(
    private readonly document: IndexedDocument,
    private readonly scope: () => Scope,
  ) {}

  /** The name of a table of the path's results. */
  path(steps: readonly Step[]): string {
    const { low, high, paths } = this.document;
    let table = this.table(`SELECT ${low} AS pre, ${high} AS post, ${paths.root.id} AS path`);
    let sources: readonly Path[] = [paths.root];
    for (const [at, stretch] of stretches(steps).entries()) {
      const link = this.link(sources, stretch);
      const { predicates } = stretch[stretch.length - 1];
      const leading = predicates.findIndex(({ type }) => type === "position");
      const conditions = leading < 0 ? predicates : predicates.slice(0, leading);
      const lookUp =
        at === 0 ? conditions.map((condition) => this.lookUp(condition, link.targets)).find(Boolean) : undefined;
      const tests = conditions.map((condition) => ` AND ${this.condition(condition, "n", link.targets)}`).join("");
      const from = lookUp ? `nodes n WHERE n.pre IN (${lookUp})` : `${table} c CROSS JOIN ${this.join(link, "c", "n")}`;
      table = this.table(
        `SELECT ${at > 0 ? "DISTINCT " : ""}n.pre, ifnull(n.post, n.pre) AS post, n.path FROM ${from}${tests}`,
      );
      for (const predicate of predicates.slice(conditions.length)) table = this.filter(table, predicate, link.targets);
      sources = link.targets;
    }
    return table;
  }

  private table(select: string): string {
    this.tables.push(`step${this.tables.length} AS (${select})`);
    return `step${this.tables.length - 1}`;
  }

  private value(value: unknown): string {
    const name = `value${Object.keys(this.values).length}`;
    this.values[name] = value;
    return `@${name}`;
  }

  private matches(path: Path, { kind, name }: Step): boolean {
    if (path.kind !== kind) return false;
    const [prefix, local] = splitName(name);
    const [ownPrefix, ownLocal] = splitName(path.name);
    if (prefix === "") return name === "*" || name === path.name;
    const isInNamespace =
      prefix === "*" ||
      namespaceOf(path.scope, ownPrefix, kind === Kind.Attribute) === namespaceOf(this.scope(), prefix);
    return isInNamespace && (local === "*" || local === ownLocal);
  }

  /** The index holds attributes as they are written, without the defaults and types that a DOCTYPE may give them. */
  private requireAsWritten(element: Path, step: Step): void {
    for (const name of this.document.subset.attributes.get(element.name)?.keys() ?? []) {
      if (this.matches({ ...element, kind: Kind.Attribute, name }, step))
        throw new Unsupported(`the attribute ${name}, which the DOCTYPE declares`);
    }
  }

  /** The paths that one step leads to. */
  private follow(paths: readonly Path[], step: Step): Path[] {
    const parents = new Set<Path>();
    for (const path of paths) {
      if (parents.has(path)) continue;
      for (const parent of step.isDeep ? descendantsOrSelf(path) : [path]) parents.add(parent);
    }
    if (step.kind === Kind.Attribute) for (const parent of parents) this.requireAsWritten(parent, step);
    return [...parents].flatMap(({ children }) => [...children.values()].filter((child) => this.matches(child, step)));
  }

  private link(sources: readonly Path[], steps: readonly Step[]): Link {
    const id = this.links++;
    const targets = new Set<Path>();
    let pairs = 0;
    for (const source of sources) {
      const reached = steps.reduce((paths, step) => this.follow(paths, step), [source]);
      pairs += reached.length;
      if (pairs > MAX_PAIRS) throw new Unsupported("so many paths");
      for (const target of reached) {
        if (target.irregular) throw new Unsupported("text() among CDATA or whitespace-only text");
        targets.add(target);
        this.document.index.run("INSERT INTO pairs VALUES (?, ?, ?)", id, source.id, target.id);
      }
    }
    return { id, targets: [...targets] };
  }

  /** The structural join: the nodes of the linked paths whose labels lie within the context node's. */
  private join({ id }: Link, context: string, node: string): string {
    const pair = `p${this.aliases++}`;
    return (
      `pairs ${pair} CROSS JOIN nodes ${node} INDEXED BY nodes_by_path WHERE ${pair}.link = ${id} AND ${pair}.source = ${context}.path ` +
      `AND ${node}.path = ${pair}.target AND ${node}.pre > ${context}.pre AND ${node}.pre <= ${context}.post`
    );
  }

  /** Where a condition needs some value to be equal, the nodes that may meet it, found from the index of values. */
  private lookUp(condition: Condition, paths: readonly Path[]): string | undefined {
    if (condition.type === "and") return this.lookUp(condition.left, paths) ?? this.lookUp(condition.right, paths);
    if (condition.type === "or") {
      const [left, right] = [this.lookUp(condition.left, paths), this.lookUp(condition.right, paths)];
      return left && right && `${left} UNION ${right}`;
    }
    if (
      condition.type !== "compare" ||
      condition.operator !== "=" ||
      typeof condition.value !== "string" ||
      condition.value === ""
    )
      return undefined;
    let link = this.link(paths, condition.steps);
    if (link.targets.some(({ kind }) => kind === Kind.Comment)) return undefined;
    if (link.targets.some(({ kind }) => kind === Kind.Start)) {
      if (!link.targets.every(isPlainLeaf)) return undefined;
      link = this.link(paths, [...condition.steps, { isDeep: false, kind: Kind.Text, name: "*", predicates: [] }]);
    }
    return (
      "SELECT (SELECT max(pre) FROM nodes WHERE path = p.source AND pre <= v.pre) FROM pairs p CROSS JOIN nodes v INDEXED BY nodes_by_value " +
      `WHERE p.link = ${link.id} AND v.path = p.target AND v.digest = ${digestOf(condition.value)}`
    );
  }

  private filter(table: string, predicate: Condition, paths: readonly Path[]): string {
    if (predicate.type !== "position")
      return this.table(`SELECT pre, post, path FROM ${table} n WHERE ${this.condition(predicate, "n", paths)}`);
    const parent =
      "(SELECT max(pre) FROM nodes WHERE path = (SELECT parent FROM paths WHERE id = n.path) AND pre < n.pre)";
    const numbered = `SELECT *, row_number() OVER (PARTITION BY parent ORDER BY pre) AS position, count(*) OVER (PARTITION BY parent) AS last FROM (SELECT *, ${parent} AS parent FROM ${table} n)`;
    return this.table(
      `SELECT pre, post, path FROM (${numbered}) WHERE position ${predicate.operator} ${predicate.value === "last" ? "last" : this.value(predicate.value)}`,
    );
  }

  private condition(condition: Condition, context: string, paths: readonly Path[]): string {
    if (condition.type === "position") throw new Unsupported("a position inside a predicate's path");
    if (condition.type === "join") throw new Unsupported("an absolute path in a predicate");
    if (condition.type === "not") return `NOT ${this.condition(condition.operand, context, paths)}`;
    if ("left" in condition)
      return `(${this.condition(condition.left, context, paths)} ${condition.type.toUpperCase()} ${this.condition(condition.right, context, paths)})`;
    const select = (what: (node: string) => string): string => this.select(what, condition.steps, context, paths);
    const text = (node: string): string =>
      `string_value(${node}.path, (SELECT group_concat(source, '' ORDER BY pre) FROM nodes WHERE pre BETWEEN ${node}.pre AND ifnull(${node}.post, ${node}.pre)))`;
    if (condition.type === "exists") return `EXISTS (${select(() => "1")})`;
    const value = this.value(condition.value);
    if (condition.type === "count")
      return `((SELECT count(DISTINCT pre) FROM (${select((node) => `${node}.pre`)})) ${condition.operator} ${value})`;
    if (condition.type === "compare") {
      const found = typeof condition.value === "string" ? "text" : "number_value(text)";
      return `EXISTS (SELECT 1 FROM (${select((node) => `${text(node)} AS text`)}) WHERE ${found} ${condition.operator === "!=" ? "IS NOT" : condition.operator} ${value})`;
    }
    const first = `ifnull((SELECT text FROM (${select((node) => `${node}.pre, ${text(node)} AS text`)}) ORDER BY pre LIMIT 1), '')`;
    if (condition.type === "ends-with") return `(${value} = '' OR substr(${first}, -length(${value})) = ${value})`;
    return `(instr(${first}, ${value}) ${condition.type === "contains" ? "> 0" : "= 1"})`;
  }

  /** A correlated query over the nodes that a relative path reaches. */
  private select(
    what: (node: string) => string,
    steps: readonly Step[],
    context: string,
    paths: readonly Path[],
  ): string {
    let [node, sources] = [context, paths];
    const [tables, conditions]: string[][] = [[], []];
    for (const stretch of stretches(steps)) {
      const link = this.link(sources, stretch);
      const next = `n${this.aliases++}`;
      const [joined, on] = this.join(link, node, next).split(" WHERE ");
      tables.push(joined);
      conditions.push(
        on,
        ...stretch[stretch.length - 1].predicates.map((predicate) => this.condition(predicate, next, link.targets)),
      );
      [node, sources] = [next, link.targets];
    }
    return `SELECT ${what(node)}${tables.length > 0 ? ` FROM ${tables.join(" CROSS JOIN ")} WHERE ${conditions.join(" AND ")}` : ""}`;
  }
}

/** Throws Unsupported where the query or the document needs another way. The result is good until the next query is compiled. */
export function compileQuery({ paths }: Query, document: IndexedDocument, namespaces?: Namespaces): CompiledQuery {
  const { index } = document;
  index.execute(
    "CREATE TEMP TABLE IF NOT EXISTS pairs (link, source, target, PRIMARY KEY (link, source, target)) WITHOUT ROWID; DELETE FROM pairs",
  );
  index.defineFunction("string_value", (path: number, joined: string) =>
    stringValue(document.paths.get(path).kind, joined, document.expander),
  );
  // SQLite takes NaN for NULL.
  index.defineFunction("number_value", numberIn);
  let scope: Scope | undefined;
  const compiler = new Compiler(document, () => {
    scope ??= queryScope(document.paths.declarations(), namespaces);
    return scope;
  });
  const union = paths.map((steps) => `SELECT pre, post, path FROM ${compiler.path(steps)}`).join(" UNION ");
  const tables = `WITH ${compiler.tables.join(",\n")}\n`;
  const sql = `${tables}${union} ORDER BY pre`;
  return {
    sql,
    count: () => index.column<number>(`${tables}SELECT count(*) FROM (${union})`, compiler.values)[0],
    nodes: () => index.all<IndexedNode>(sql, compiler.values),
  };
}
