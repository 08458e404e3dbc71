import { hasCode, XvcError } from "../../errors.js";
import { withIndex } from "../../query/index-file.js";
import { noteIndexed } from "../../query/index-policy.js";
import type { IndexedDocument } from "../../query/indexed-document.js";
import { loadDocument, loadWords } from "../../query/load.js";
import { Positions } from "../../query/positions.js";
import { type Fragment, findFragments, fragmentLength, type Snippet, snippetOf } from "../../query/search.js";
import { Term } from "../../query/terms.js";
import { cached } from "../../util/collections.js";
import { required } from "../../util/invariant.js";
import type { FileSource } from "./history.js";
import { pathsInScope, type Scope, warnOfOpaqueEntities } from "./query.js";

export type { Snippet };

export interface SearchOptions extends Scope {
  readonly limit?: number | undefined;
}

export interface SearchHit extends Snippet {
  readonly file: string;
  /** Absolute and positional. */
  readonly xpath: string;
  /** False if no file has a valuable common ancestor of the words, and this is one of the smallest plain ones. */
  readonly valuable: boolean;
}

export interface SearchResult {
  /** How many there are, whatever the limit. */
  readonly count: number;
  readonly hits: readonly SearchHit[];
}

/** The smallest meaningful fragments that hold all the words, smallest first. */
export function search(history: FileSource, words: readonly string[], options: SearchOptions = {}): SearchResult {
  const terms = [...new Map(words.map((word) => new Term(word)).map((term) => [term.match, term])).values()];
  if (terms.length === 0 || terms.some(({ match }) => match === ""))
    throw new XvcError("invalid-argument", "each search word needs a letter or a digit");
  return history.withFiles(pathsInScope(options), (files) =>
    withIndex(history.indexFile, (index) => {
      const opaque = new Map<string, string | undefined>();
      const found = files.flatMap(({ store, file }): (Fragment & { document: IndexedDocument })[] => {
        try {
          const { document } = loadDocument({ index, store, name: file.key, file, progress: options.onProgress });
          opaque.set(file.key, document.opaqueEntity());
          loadWords(document, options.onProgress);
          return findFragments(document, terms).map((fragment) => ({ ...fragment, document }));
        } catch (error) {
          if (files.length === 1 || !hasCode(error, "limit")) throw error;
          history.warn(`${error.message}; it was not searched`);
          return [];
        }
      });
      noteIndexed(
        history.indexFile,
        files.map(({ file }) => file),
      );
      warnOfOpaqueEntities(history.warn, opaque);
      const valuable = found.filter(({ isValuable }) => isValuable);
      const measured = (valuable.length > 0 ? valuable : found).map((fragment) => ({
        ...fragment,
        length: fragmentLength(fragment.document, fragment.node),
      }));
      const best = measured.toSorted((one, other) => one.length - other.length).slice(0, options.limit);
      const [chosen, positions] = [new Set(best), new Map<IndexedDocument, Positions>()];
      // Positions are counted in document order, which is far cheaper than in order of rank.
      const xpaths = new Map(
        measured
          .filter((hit) => chosen.has(hit))
          .map((hit) => [hit, cached(positions, hit.document, () => new Positions(hit.document)).xpath(hit.node)]),
      );
      const hits = best.map((hit) => ({
        file: hit.document.record.name,
        xpath: required(xpaths.get(hit), "the XPath of a hit"),
        valuable: hit.isValuable,
        ...snippetOf(hit.document, hit.node, terms),
      }));
      return { count: measured.length, hits };
    }),
  );
}
