import { XvcError } from "../../errors.js";
import { withIndex } from "../../query/index-file.js";
import { loadDocument, type Progress } from "../../query/load.js";
import { Positions } from "../../query/positions.js";
import { compileQuery } from "../../query/sql.js";
import type { Connection } from "../../store/connection.js";
import { readDocument } from "../../store/read/content.js";
import { plural } from "../../util/collections.js";
import { treeOf, type Warn } from "../../xml/document.js";
import { EntityExpander } from "../../xml/entities.js";
import { Kind } from "../../xml/events.js";
import { subsetOf } from "../../xml/internal-subset.js";
import type { Tree } from "../../xml/tree.js";
import type { Namespaces } from "../../xpath/bindings.js";
import { DomNode, positionalXPath } from "../../xpath/dom.js";
import { evaluate } from "../../xpath/evaluate.js";
import { parseQuery, type Query, Unsupported } from "../../xpath/syntax.js";
import type { FileAtRevision, FileSource, PathsAtRevisions, StoredEntry } from "./history.js";

export interface Scope {
  /** Files and folders; by default the whole version. */
  readonly paths?: readonly FileAtRevision[] | undefined;
  /** For the paths that name none; HEAD by default. */
  readonly revision?: string | undefined;
  readonly onProgress?: Progress | undefined;
}

export interface QueryOptions extends Scope {
  /** Prefixes to bind, beyond the document's own. */
  readonly namespaces?: Namespaces | undefined;
  /** Give only this many matches from each file. All are counted. */
  readonly limit?: number | undefined;
}

export interface Match {
  /** Absolute and positional. Null where the expression gives a value, such as a number. */
  readonly xpath: string | null;
  /** As it stands in the file. */
  readonly source: string;
  /** XPath's string value. */
  readonly text: string;
}

export interface QueryResult {
  readonly file: string;
  readonly count: number;
  readonly matches: readonly Match[];
  readonly engine: "sql" | "fontoxpath";
  /** The SQL, or why it was not used. */
  readonly explanation: string;
}

/** The paths in scope, each with its revision. */
export function pathsInScope({ paths = [], revision = "HEAD" }: Scope): PathsAtRevisions {
  if (paths.length === 0) return [{ path: "", revision }];
  return paths.map((named) => ({ path: named.path, revision: named.revision ?? revision }));
}

export type Answerer = (entry: StoredEntry, name?: string) => QueryResult;

/** Lends `use` a function that answers the XPath for one file: by SQL on the index if it can, and else by fontoxpath. */
export function withAnswerer<Result>(
  history: FileSource,
  xpath: string,
  options: QueryOptions,
  use: (answer: Answerer) => Result,
): Result {
  const { limit, namespaces } = options;
  const opaque = new Map<string, string | undefined>();
  const byFontoxpath = ({ store, file }: StoredEntry, { message }: Unsupported): QueryResult => {
    const tree = readDocument(store, file)?.tree;
    opaque.set(file.key, opaque.get(file.key) ?? (tree && opaqueEntityIn(tree)));
    const items = tree ? evaluate(xpath, tree, file.key, namespaces) : [];
    const matches = items
      .slice(0, limit)
      .map((item) =>
        item instanceof DomNode
          ? { xpath: positionalXPath(item), source: item.source, text: item.value }
          : valueMatch(item),
      );
    return {
      file: file.key,
      count: items.length,
      matches,
      engine: "fontoxpath",
      explanation: `the SQL route does not cover ${message}`,
    };
  };
  const bySql = (index: Connection, parsed: Query, { store, file }: StoredEntry, name: string): QueryResult => {
    const { document, action } = loadDocument({ index, store, name, file, progress: options.onProgress });
    opaque.set(file.key, opaque.get(file.key) ?? document.opaqueEntity());
    const compiled = compileQuery(parsed, document, namespaces);
    const answer = { file: file.key, engine: "sql" as const, explanation: `the index was ${action}\n${compiled.sql}` };
    if (parsed.counts) return { ...answer, count: 1, matches: [valueMatch(compiled.count())].slice(0, limit) };
    if (limit === 0) return { ...answer, count: compiled.count(), matches: [] };
    const [nodes, positions] = [compiled.nodes(), new Positions(document)];
    const matches = nodes.slice(0, limit).map((node) => ({ xpath: positions.xpath(node), ...document.content(node) }));
    return { ...answer, count: nodes.length, matches };
  };
  const orElse = <Value>(work: () => Value, otherwise: (reason: Unsupported) => Value): Value => {
    try {
      return work();
    } catch (error) {
      if (error instanceof Unsupported) return otherwise(error);
      throw error;
    }
  };
  const parsed = orElse<Query | Unsupported>(
    () => parseQuery(xpath),
    (reason) => reason,
  );
  let result: Result;
  if (parsed instanceof Unsupported) {
    checkSyntax(xpath);
    result = use((entry) => byFontoxpath(entry, parsed));
  } else {
    result = withIndex(history.indexFile, (index) =>
      use((entry, name = entry.file.key) =>
        orElse(
          () => bySql(index, parsed, entry, name),
          (reason) => byFontoxpath(entry, reason),
        ),
      ),
    );
  }
  warnOfOpaqueEntities(history.warn, opaque);
  return result;
}

function opaqueEntityIn(tree: Tree): string | undefined {
  const expander = new EntityExpander(subsetOf(tree).entities, "");
  for (let at = tree.bytes.indexOf("&"); at >= 0; ) {
    const event = tree.eventAt(at);
    const holdsReferences = tree.kinds[event] === Kind.Text || tree.kinds[event] === Kind.Attribute;
    const name = holdsReferences ? expander.firstOpaque(tree.rawValue(event)) : undefined;
    if (name !== undefined) return name;
    at = tree.bytes.indexOf("&", tree.offsets[event + 1]);
  }
  return undefined;
}

/** `byFile` has, for each file that was read, an entity whose content could not be seen, if there is one. */
export function warnOfOpaqueEntities(warn: Warn, byFile: ReadonlyMap<string, string | undefined>): void {
  const [first, ...others] = [...byFile].filter(([, name]) => name !== undefined);
  if (!first) return;
  const more = others.length > 0 ? ` (and entities in ${plural(others.length, "more file")})` : "";
  warn(`${first[0]}: the entity &${first[1]};${more} is not expanded, so matches may be missed`);
}

function valueMatch(value: string | number | boolean): Match {
  return { xpath: null, source: String(value), text: String(value) };
}

/** So that bad XPath is reported even where there is no file to try it on. */
function checkSyntax(xpath: string): void {
  try {
    evaluate(xpath, treeOf(Buffer.from("<_/>"), ""), "");
  } catch (error) {
    if (error instanceof XvcError && error.data.position !== undefined) throw error;
  }
}

/** Evaluates XPath on stored files. There is one result for each XML file in scope. */
export function query(history: FileSource, xpath: string, options: QueryOptions = {}): QueryResult[] {
  return history.withFiles(pathsInScope(options), (files) =>
    withAnswerer(history, xpath, options, (answer) => files.map((file) => answer(file))),
  );
}
