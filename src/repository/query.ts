import { XvcError } from "../errors.js";
import { INDEX_FILE, withIndex } from "../query/index-file.js";
import { loadDocument, type Progress } from "../query/load.js";
import { Positions } from "../query/positions.js";
import { compileQuery } from "../query/sql.js";
import { parseQuery, type Query, Unsupported } from "../query/syntax.js";
import type { Connection } from "../store/connection.js";
import { readDocument } from "../store/content.js";
import { fileHistory, filesOf, type StoredFile } from "../store/files.js";
import { birthPlace } from "../store/prefix-query.js";
import type { Store } from "../store/store.js";
import { versionAt } from "../store/versions.js";
import { isUnder } from "../util/paths.js";
import { treeOf } from "../xml/document.js";
import type { Namespaces } from "../xpath/bindings.js";
import { DomNode, positionalXPath } from "../xpath/dom.js";
import { evaluate } from "../xpath/evaluate.js";
import type { FileAtRevision } from "./checkout.js";
import { notXml } from "./read.js";
import type { Repository } from "./repository.js";
import { notInVersion, resolveRevision } from "./revisions.js";
import { type VersionInfo, versionDescriber } from "./version-info.js";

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

/** The XML files in scope. */
export function filesInScope(store: Store, { paths = [], revision = "HEAD" }: Scope): StoredFile[] {
  return (paths.length > 0 ? paths : [{ path: "" }]).flatMap(({ path, revision: own = revision }: FileAtRevision) => {
    const files = [...filesOf(store, resolveRevision(store, own)).values()].filter(({ key }) => isUnder(key, path));
    if (files.length === 0 && path !== "") throw notInVersion(path, own);
    if (files[0]?.key === path && files[0].encoding === null) throw notXml(path);
    return files.filter(({ encoding }) => encoding !== null);
  });
}

type Answerer = (file: StoredFile, name?: string) => QueryResult;

function withAnswerer<Result>(
  repository: Repository,
  xpath: string,
  options: QueryOptions,
  use: (answer: Answerer) => Result,
): Result {
  const { store } = repository;
  const { limit, namespaces } = options;
  const byFontoxpath = (file: StoredFile, { message }: Unsupported): QueryResult => {
    const tree = readDocument(store, file)?.tree;
    const items = tree ? evaluate(xpath, tree, file.key, namespaces) : [];
    const matches = items
      .slice(0, limit)
      .map((item) =>
        item instanceof DomNode
          ? { xpath: positionalXPath(item), source: item.owner.tree.slice(...item.range), text: item.value }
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
  const bySql = (index: Connection, parsed: Query, file: StoredFile, name: string): QueryResult => {
    const { document, action } = loadDocument({ index, store, name, file, progress: options.onProgress });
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
  return store.read(() => {
    if (!(parsed instanceof Unsupported)) {
      return withIndex(repository.privatePath(INDEX_FILE), (index) =>
        use((file, name = file.key) =>
          orElse(
            () => bySql(index, parsed, file, name),
            (reason) => byFontoxpath(file, reason),
          ),
        ),
      );
    }
    checkSyntax(xpath);
    return use((file) => byFontoxpath(file, parsed));
  });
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
export function query(repository: Repository, xpath: string, options: QueryOptions = {}): QueryResult[] {
  return withAnswerer(repository, xpath, options, (answer) =>
    filesInScope(repository.store, options).map((file) => answer(file)),
  );
}

export interface HistoricResult extends QueryResult {
  readonly version: VersionInfo;
}

/** For each file, oldest first along first parents, the versions at which the answer was another than before. */
export function queryHistory(repository: Repository, xpath: string, options: QueryOptions = {}): HistoricResult[] {
  const { store } = repository;
  return withAnswerer(repository, xpath, options, (answer) => {
    const describe = versionDescriber(store);
    return filesInScope(store, options).flatMap((newest) => {
      // Newest first, since that is the version that the index most likely holds.
      const changes: HistoricResult[] = [];
      for (const file of fileHistory(store, newest)) {
        if (file.encoding === null) continue;
        const result = { ...answer(file, newest.key), version: describe(versionAt(store, birthPlace(file))) };
        if (changes.length > 0 && sameAnswer(changes[changes.length - 1], result)) changes.pop();
        changes.push(result);
      }
      if (changes.at(-1)?.count === 0) changes.pop();
      return changes.reverse();
    });
  });
}

/** Re-indenting changes no answer. */
export function answerText({ source }: Match): string {
  return source.replace(/>\s+</g, "><").replace(/\s+/g, " ");
}

function sameAnswer(one: QueryResult, other: QueryResult): boolean {
  return (
    one.count === other.count && one.matches.every((match, at) => answerText(match) === answerText(other.matches[at]))
  );
}
