import { XvcError } from "../errors.js";
import { type MarkedBlock, readMarkers } from "../merge/markers.js";
import { blockFingerprint } from "../merge/merge-file.js";
import type { SideName } from "../merge/pieces.js";
import { type FileState, Mode } from "../store/files.js";
import { saveBytes } from "../store/saved.js";
import { bufferSource } from "../util/byte-source.js";
import { isUnderAny } from "../util/paths.js";
import { checkWellFormed, treeOf } from "../xml/document.js";
import { encodeLike } from "../xml/encode.js";
import { decodeStrictly, LATIN1 } from "../xml/encoding.js";
import { DomNode } from "../xpath/dom.js";
import { evaluate } from "../xpath/evaluate.js";
import { MERGE, mergeState, type UnsettledFile } from "./merge-state.js";
import { runOperation } from "./operations.js";
import type { Repository } from "./repository.js";
import { type UnresolvedFile, unresolvedFiles } from "./unresolved.js";
import { planUpdates } from "./working/updates.js";
import { WorkingTree } from "./working/working-tree.js";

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
    const targets = new Map<string, FileState | undefined>();
    const settled = new Set<string>();
    for (const file of chosen) {
      if (take && file.marks && tree.fileStats(file.path)) {
        const { content, isDone, count } = takeSide(tree.read(file.path), file, take, node);
        if (count > 0)
          targets.set(file.path, {
            mode: tree.stateOf(file.path)?.mode ?? Mode.File,
            hash: saveBytes(store, bufferSource(content)),
          });
        if (isDone) settled.add(file.path);
      } else if (node === undefined) {
        if (take) targets.set(file.path, file[take]);
        settled.add(file.path);
      }
    }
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

function takeSide(
  bytes: Buffer,
  { path, marks }: UnsettledFile,
  side: SideName,
  xpath: string | undefined,
): { content: Buffer; isDone: boolean; count: number } {
  const encoding = marks?.encoding ?? LATIN1;
  const parts = readMarkers(decodeStrictly(bytes, encoding, path));
  const blocks = parts.filter((part) => typeof part !== "string");
  const reported = new Set(
    marks?.blocks.filter(([reportedPath]) => reportedPath === xpath).map(([, fingerprint]) => fingerprint),
  );
  let chosen = xpath === undefined ? blocks : blocks.filter((block) => reported.has(blockFingerprint(block)));
  // Equal blocks share a fingerprint, so then the XPath has to tell them apart.
  if (xpath !== undefined && (chosen.length === 0 || chosen.length > reported.size))
    chosen = blocksAt(parts, xpath, path);
  const taken = new Set(chosen);
  const text = parts
    .map((part) => (typeof part === "string" ? part : taken.has(part) ? part[side] : part.source))
    .join("");
  const content = encoding === LATIN1 ? Buffer.from(text, "latin1") : encodeLike(text, encoding, [bytes], path);
  return { content, isDone: taken.size === blocks.length, count: taken.size };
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
