import { matchTrees } from "../../match/match.js";
import { cached, groupBy } from "../../util/collections.js";
import { sameEvent } from "../../xml/content.js";
import { NONE } from "../../xml/tree.js";
import { fileAt, fileHistory, type StoredFile } from "../graph/files.js";
import { ancestorNumbered } from "../graph/lineages.js";
import { birthPlace } from "../graph/prefix-query.js";
import { type Version, versionAt } from "../graph/versions.js";
import { type MarkedTree, readMarkedTree } from "../read/marked-tree.js";
import type { Store } from "../store.js";
import { fileInParent, type RulesAt } from "./node-history.js";

/** An event that is still to be credited: its index in the blamed file, and in the file that it is sought in. */
type Sought = readonly [blamed: number, own: number];

interface Inquiry {
  readonly file: StoredFile;
  readonly events: readonly Sought[];
}

function versionBornIn(store: Store, file: StoredFile, birth: number): Version {
  return versionAt(store, ancestorNumbered(store, birthPlace(file), birth));
}

/**
 * The id of the version that last changed each event of some nodes. That is the event's birth, unless it was born in a
 * merge that only brought it over: then it is looked up again in the parent that it came from.
 */
export function creditEvents(
  store: Store,
  file: StoredFile,
  marked: MarkedTree,
  nodes: readonly number[],
  rulesAt: RulesAt,
): Int32Array {
  const { tree, births } = marked;
  const credits = new Int32Array(tree.count);
  const [versions, bornInMerges] = [new Map<number, Version>(), [] as Sought[]];
  let version: Version | undefined;
  for (const node of nodes) {
    for (let event = node; event <= tree.ends[node]; event++) {
      const birth = births[event];
      if (version?.number !== birth) version = cached(versions, birth, () => versionBornIn(store, file, birth));
      credits[event] = version.id;
      if (version.parents.length > 1) bornInMerges.push([event, event]);
    }
  }
  const inquiries: Inquiry[] = [{ file, events: bornInMerges }];
  for (let inquiry = inquiries.pop(); inquiry; inquiry = inquiries.pop()) {
    const own = inquiry.file === file ? marked : readMarkedTree(store, inquiry.file);
    inquiries.push(...inquire(store, inquiry, own, credits, rulesAt));
  }
  return credits;
}

/** Credits some events to their births, and returns those that a merge's other parent had already. */
function inquire(
  store: Store,
  { file, events }: Inquiry,
  { tree, births }: MarkedTree,
  credits: Int32Array,
  rulesAt: RulesAt,
): Inquiry[] {
  const further: Inquiry[] = [];
  for (const [birth, born] of groupBy(events, ([, own]) => births[own])) {
    const version = versionBornIn(store, file, birth);
    for (const [blamed] of born) credits[blamed] = version.id;
    let unexplained = born;
    for (const parent of version.parents.slice(1)) {
      const otherFile = fileInParent(store, rowAt(store, file, birth), parent);
      if (!otherFile || unexplained.length === 0) continue;
      const other = readMarkedTree(store, otherFile).tree;
      const { backward } = matchTrees(other, tree, rulesAt(version)(file.key));
      const isTheirs = ([, own]: Sought): boolean =>
        backward[own] !== NONE && sameEvent(other, backward[own], tree, own);
      const theirs = unexplained.filter(isTheirs);
      if (theirs.length > 0)
        further.push({ file: otherFile, events: theirs.map(([blamed, own]) => [blamed, backward[own]]) });
      unexplained = unexplained.filter((event) => !isTheirs(event));
    }
  }
  return further;
}

/** The file as it was at an earlier version number. */
function rowAt(store: Store, file: StoredFile, number: number): StoredFile {
  const sameName = fileAt(store, ancestorNumbered(store, birthPlace(file), number), file.key);
  if (sameName) return sameName;
  for (const row of fileHistory(store, file)) if (row.birth <= number) return row;
  return file;
}
