import { XvcError } from "../../errors.js";
import { type MarkedBlock, type Padding, readMarkers } from "../../merge/7-mark/markers.js";
import type { SideName } from "../../merge/draft.js";
import { type BlockRecord, blockFingerprint } from "../../merge/merge-file.js";
import type { FileState } from "../../store/graph/files.js";
import type { Store } from "../../store/store.js";
import { saveBytes } from "../../store/upkeep/saved.js";
import { bufferSource } from "../../util/byte-source.js";
import { groupBy } from "../../util/collections.js";
import { isUnderAny } from "../../util/paths.js";
import { checkWellFormed, treeOf } from "../../xml/document.js";
import { encodeLike } from "../../xml/encode.js";
import { decodeStrictly, LATIN1 } from "../../xml/encoding.js";
import { DomNode } from "../../xpath/dom.js";
import { evaluate } from "../../xpath/evaluate.js";
import type { Repository } from "../repository.js";
import { runOperation } from "../upkeep/operations.js";
import { planUpdates } from "../working/plan-updates.js";
import { WorkingTree } from "../working/working-tree.js";
import { MERGE, mergeState, type UnsettledFile } from "./merge-state.js";
import { type UnresolvedFile, unresolvedFiles } from "./unresolved.js";

export interface ResolveOptions {
  /** Files or folders; by default, all that is unresolved. */
  readonly paths?: readonly string[] | undefined;
  /** The side to take. Without one, the working files are accepted as they are. */
  readonly take?: SideName | undefined;
  /** An XPath: only the conflicts in or around these nodes. */
  readonly node?: string | undefined;
}

/** Settles conflicts, keeping all that merged cleanly and any edits made since. Returns what is still unresolved. */
export function resolve(repository: Repository, { paths = [], take, node }: ResolveOptions): UnresolvedFile[] {
  const { store } = repository;
  runOperation(repository, () => {
    const state = mergeState(store);
    if (!state) throw new XvcError("invalid-argument", "no merge, revert or cherry-pick is in progress");
    const tree = new WorkingTree(repository);
    const open = new Set(unresolvedFiles(tree, state).map(({ path }) => path));
    const chosen = state.unsettled.filter(({ path }) => open.has(path) && isUnderAny(path, paths));
    const { targets, settled } = settleFiles(store, tree, chosen, take, node);
    if (targets.size + settled.size === 0)
      throw new XvcError(
        "nothing-to-do",
        node === undefined ? "nothing is unresolved there" : `there is no conflict at ${node}`,
      );
    // Markers are looked for again at commit, so a file that has or had them stays listed.
    const unsettled = state.unsettled.map((file) => (settled.has(file.path) ? { ...file, needsResolve: false } : file));
    store.setState(MERGE, { ...state, unsettled });
    const updates = planUpdates(repository, tree, targets, { force: true });
    return { result: undefined, updates, description: `resolve ${paths.join(" ")}${take ? ` --${take}` : ""}` };
  });
  return store.read(() => unresolvedFiles(new WorkingTree(repository), mergeState(store)));
}

/** What the working files are to hold, and the paths that then have no conflict left. */
function settleFiles(
  store: Store,
  tree: WorkingTree,
  files: readonly UnsettledFile[],
  take: SideName | undefined,
  xpath: string | undefined,
): { targets: Map<string, FileState | undefined>; settled: Set<string> } {
  const targets = new Map<string, FileState | undefined>();
  const settled = new Set<string>();
  for (const file of files) {
    const { path } = file;
    const working = take && file.marks && tree.file(path);
    if (working) {
      const { content, isDone, count } = takeSide(tree.read(path), file, take, xpath);
      if (count > 0) targets.set(path, { mode: working.mode, hash: saveBytes(store, bufferSource(content)) });
      if (isDone) settled.add(path);
    } else if (xpath === undefined) {
      if (take) targets.set(path, file[take]);
      settled.add(path);
    }
  }
  return { targets, settled };
}

function takeSide(
  bytes: Buffer,
  { path, marks }: UnsettledFile,
  side: SideName,
  xpath: string | undefined,
): { content: Buffer; isDone: boolean; count: number } {
  const encoding = marks?.encoding ?? LATIN1;
  const parts = readMarkers(decodeStrictly(bytes, encoding, path), marks?.size);
  const blocks = parts.filter((part) => typeof part !== "string");
  const records = marks?.blocks ?? [];
  const taken = new Set(xpath === undefined ? blocks : blocksFor(parts, records, xpath, path));
  const texts: string[] = [];
  for (const part of parts) {
    if (typeof part === "string" || !taken.has(part)) {
      texts.push(typeof part === "string" ? part : part.source);
      continue;
    }
    // The line breaks that were added only for the markers go with them.
    const own = records.filter(([, fingerprint]) => fingerprint === blockFingerprint(part));
    const without = (place: Padding, text: string): string =>
      own.length > 0 && own.every(([, , ...padding]) => padding.includes(place)) ? text.replace(/\r?\n$/, "") : text;
    texts.push(without("before", texts.pop() ?? ""), without(side, part[side]));
  }
  const text = texts.join("");
  const content = encoding === LATIN1 ? Buffer.from(text, "latin1") : encodeLike(text, encoding, [bytes], path);
  return { content, isDone: taken.size === blocks.length, count: taken.size };
}

/** The blocks of the conflict that was reported at an XPath, or else of the conflicts in or around what it selects. */
function blocksFor(
  parts: readonly (string | MarkedBlock)[],
  records: readonly BlockRecord[],
  xpath: string,
  path: string,
): MarkedBlock[] {
  const byFingerprint = groupBy(
    parts.filter((part) => typeof part !== "string"),
    blockFingerprint,
  );
  const blocksOf = (reported: string): MarkedBlock[][] => {
    const fingerprints = new Set(records.flatMap(([own, fingerprint]) => (own === reported ? [fingerprint] : [])));
    return [...fingerprints].map((fingerprint) => byFingerprint.get(fingerprint) ?? []);
  };
  // Equal blocks share a fingerprint, so then the XPath has to tell them apart.
  const named = blocksOf(xpath);
  if (named.some((blocks) => blocks.length === 1) && named.every((blocks) => blocks.length <= 1)) return named.flat();
  // One conflict can have several blocks, such as a start tag and its end tag, which must be settled alike.
  const overlapping = blocksAt(parts, xpath, path);
  const fingerprints = new Set(overlapping.map(blockFingerprint).filter((own) => byFingerprint.get(own)?.length === 1));
  const conflicts = new Set(
    records.flatMap(([reported, fingerprint]) => (fingerprints.has(fingerprint) ? [reported] : [])),
  );
  return [...overlapping, ...[...conflicts].flatMap(blocksOf).flatMap((blocks) => (blocks.length === 1 ? blocks : []))];
}

/** The blocks that overlap what an XPath selects in the document as either side would have it. */
function blocksAt(parts: readonly (string | MarkedBlock)[], xpath: string, path: string): MarkedBlock[] {
  return (["ours", "theirs"] as const).flatMap((side) => {
    const texts = parts.map((part) => (typeof part === "string" ? part : part[side]));
    checkWellFormed(texts.join(""), `${path} (with ${side} taken)`);
    const ranges = evaluate(xpath, treeOf(Buffer.from(texts.join("")), path), path).flatMap((item) =>
      item instanceof DomNode ? [item.range] : [],
    );
    let end = 0;
    return parts.filter((part, at): part is MarkedBlock => {
      const start = end;
      end += Buffer.byteLength(texts[at]);
      return typeof part !== "string" && ranges.some(([from, to]) => from < end && start < to);
    });
  });
}
