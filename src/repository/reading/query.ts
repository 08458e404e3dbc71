import { XvcError } from "../../errors.js";
import { answerByFontoxpath, answerBySql, answerByWalking, type Match, opaqueEntityIn } from "../../query/answers.js";
import { withIndex } from "../../query/index-file.js";
import { pathsToIndex } from "../../query/index-policy.js";
import { loadDocument, type Progress } from "../../query/load.js";
import type { Connection } from "../../store/connection.js";
import type { StoredFile } from "../../store/graph/files.js";
import { readDocument } from "../../store/read/content.js";
import { plural } from "../../util/collections.js";
import { required } from "../../util/invariant.js";
import { treeOf, type Warn } from "../../xml/document.js";
import type { Namespaces } from "../../xpath/bindings.js";
import { evaluate } from "../../xpath/evaluate.js";
import { parseQuery, type Query, Unsupported, unlessUnsupported } from "../../xpath/syntax.js";
import type { FileAtRevision, FileSource, PathsAtRevisions, StoredEntry } from "./history.js";

export type { Match };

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
  /** Whether to answer from the index, and build it if need be. By default it is used where it has come to pay. */
  readonly index?: boolean | undefined;
}

export interface QueryResult {
  readonly file: string;
  readonly count: number;
  readonly matches: readonly Match[];
  readonly engine: "pages" | "sql" | "fontoxpath";
  /** The SQL, or why it was not used. */
  readonly explanation: string;
}

/** The paths in scope, each with its revision. */
export function pathsInScope({ paths = [], revision = "HEAD" }: Scope): PathsAtRevisions {
  if (paths.length === 0) return [{ path: "", revision }];
  return paths.map((named) => ({ path: named.path, revision: named.revision ?? revision }));
}

export type Answerer = (entry: StoredEntry, name?: string) => QueryResult;

/** Lends `use` a function that answers the XPath for one file: from the index, else from its pages, else by fontoxpath. */
export function withAnswerer<Result>(
  history: FileSource,
  xpath: string,
  options: QueryOptions,
  files: readonly StoredFile[],
  use: (answer: Answerer) => Result,
): Result {
  const opaque = new Map<string, string | undefined>();
  const parsed = unlessUnsupported(() => parseQuery(xpath));
  if (parsed instanceof Unsupported) checkSyntax(xpath);
  const fromPages = ({ store, file }: StoredEntry, explanation = "no index was needed"): QueryResult => {
    const { tree } = required(readDocument(store, file), "the document of an XML file");
    opaque.set(file.key, opaque.get(file.key) ?? opaqueEntityIn(tree));
    const found =
      parsed instanceof Unsupported
        ? parsed
        : unlessUnsupported(() => answerByWalking(parsed, tree, file.key, options));
    if (!(found instanceof Unsupported)) return { file: file.key, ...found, engine: "pages", explanation };
    return {
      file: file.key,
      ...answerByFontoxpath(xpath, tree, file.key, options),
      engine: "fontoxpath",
      explanation: `the quicker ways do not cover ${found.message}`,
    };
  };
  const fromIndex = (index: Connection, query: Query, entry: StoredEntry, name: string): QueryResult => {
    const { file } = entry;
    const { document, action } = loadDocument({ index, ...entry, name, progress: options.onProgress });
    opaque.set(file.key, opaque.get(file.key) ?? document.opaqueEntity());
    const found = unlessUnsupported(() => answerBySql(query, document, options));
    if (found instanceof Unsupported) return fromPages(entry, `the SQL route does not cover ${found.message}`);
    const { sql, count, matches } = found;
    return { file: file.key, count, matches, engine: "sql", explanation: `the index was ${action}\n${sql}` };
  };
  const indexed = parsed instanceof Unsupported ? new Set() : pathsToIndex(history.indexFile, files, options.index);
  const result =
    parsed instanceof Unsupported || indexed.size === 0
      ? use((entry) => fromPages(entry))
      : withIndex(history.indexFile, (index) =>
          use((entry, name = entry.file.key) =>
            indexed.has(name) ? fromIndex(index, parsed, entry, name) : fromPages(entry),
          ),
        );
  warnOfOpaqueEntities(history.warn, opaque);
  return result;
}

/** `byFile` has, for each file that was read, an entity whose content could not be seen, if there is one. */
export function warnOfOpaqueEntities(warn: Warn, byFile: ReadonlyMap<string, string | undefined>): void {
  const [first, ...others] = [...byFile].filter(([, name]) => name !== undefined);
  if (!first) return;
  const more = others.length > 0 ? ` (and entities in ${plural(others.length, "more file")})` : "";
  warn(`${first[0]}: the entity &${first[1]};${more} is not expanded, so matches may be missed`);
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
  return history.withFiles(pathsInScope(options), (entries) => {
    const files = entries.map(({ file }) => file);
    return withAnswerer(history, xpath, options, files, (answer) => entries.map((entry) => answer(entry)));
  });
}
