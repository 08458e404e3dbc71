import { matchTrees } from "../../match/match.js";
import { groupBy } from "../../util/collections.js";
import { sameEvent } from "../../xml/content.js";
import { NONE } from "../../xml/tree.js";
import { fileAt, fileHistory, type StoredFile } from "../graph/files.js";
import { ancestorNumbered } from "../graph/lineages.js";
import { birthPlace } from "../graph/prefix-query.js";
import { versionAt } from "../graph/versions.js";
import { type MarkedTree, readMarkedTree } from "../read/marked-tree.js";
import type { Store } from "../store.js";
import { fileInParent, type RulesAt } from "./node-history.js";

/** Events still to be credited. Each is given by its index in the blamed file, and by its index in `file`. */
interface Inquiry {
  readonly file: StoredFile;
  readonly events: readonly (readonly [blamed: number, own: number])[];
}

/**
 * The id of the version that last changed each of some events. That is the event's birth, unless it was born in a merge
 * that only brought it over: then it is looked up again in the parent that it came from.
 */
export function creditEvents(
  store: Store,
  file: StoredFile,
  marked: MarkedTree,
  events: readonly number[],
  rulesAt: RulesAt,
): Int32Array {
  const credits = new Int32Array(marked.tree.count);
  const inquiries: Inquiry[] = [{ file, events: events.map((event) => [event, event]) }];
  for (let inquiry = inquiries.pop(); inquiry; inquiry = inquiries.pop()) {
    const { tree, births } = inquiry.file === file ? marked : readMarkedTree(store, inquiry.file);
    for (const [birth, born] of groupBy(inquiry.events, ([, own]) => births[own])) {
      const version = versionAt(store, ancestorNumbered(store, birthPlace(inquiry.file), birth));
      for (const [blamed] of born) credits[blamed] = version.id;
      let unexplained = born;
      for (const parent of version.parents.slice(1)) {
        const otherFile = fileInParent(store, rowAt(store, inquiry.file, birth), parent);
        if (!otherFile || unexplained.length === 0) continue;
        const other = readMarkedTree(store, otherFile).tree;
        const { backward } = matchTrees(other, tree, rulesAt(version)(inquiry.file.key));
        const isTheirs = ([, own]: readonly [number, number]): boolean =>
          backward[own] !== NONE && sameEvent(other, backward[own], tree, own);
        const theirs = unexplained.filter(isTheirs);
        if (theirs.length > 0)
          inquiries.push({ file: otherFile, events: theirs.map(([blamed, own]) => [blamed, backward[own]]) });
        unexplained = unexplained.filter((event) => !isTheirs(event));
      }
    }
  }
  return credits;
}

/** The file as it was at an earlier version number. */
function rowAt(store: Store, file: StoredFile, number: number): StoredFile {
  const sameName = fileAt(store, ancestorNumbered(store, birthPlace(file), number), file.key);
  if (sameName) return sameName;
  for (const row of fileHistory(store, file)) if (row.birth <= number) return row;
  return file;
}
