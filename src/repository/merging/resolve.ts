import { XvcError } from "../../errors.js";
import { answerAt } from "../../merge/choose-questions.js";
import type { SideName } from "../../merge/draft.js";
import type { FileState } from "../../store/graph/files.js";
import { saveBytes } from "../../store/upkeep/saved.js";
import { bufferSource } from "../../util/byte-source.js";
import { isUnderAny } from "../../util/paths.js";
import type { Repository } from "../repository.js";
import { runOperation } from "../upkeep/operations.js";
import { planUpdates } from "../working/plan-updates.js";
import { WorkingTree } from "../working/working-tree.js";
import { answeredFile, answersOf, editedSince, isEditedSince, mergeAgain } from "./merge-again.js";
import { MERGE, mergeState, noMergeInProgress, type UnsettledFile } from "./merge-state.js";
import { takeSide } from "./take-side.js";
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
    if (!state) throw noMergeInProgress();
    const tree = new WorkingTree(repository);
    const open = new Set(unresolvedFiles(tree, state).map(({ path }) => path));
    const chosen = state.unsettled.filter(({ path }) => open.has(path) && isUnderAny(path, paths));
    const { targets, settled } = settleFiles(repository, tree, chosen, take, node);
    if (targets.size + settled.size === 0)
      throw new XvcError(
        "nothing-to-do",
        node === undefined ? "nothing is unresolved there" : `there is no conflict at ${node}`,
      );
    // Markers are looked for again at commit, so a file that has or had them stays listed.
    const unsettled = state.unsettled.map((file) => settled.get(file.path) ?? file);
    store.setState(MERGE, { ...state, unsettled });
    const updates = planUpdates(repository, tree, targets, { force: true });
    return { result: undefined, updates, description: `resolve ${paths.join(" ")}${take ? ` --${take}` : ""}` };
  });
  return store.read(() => unresolvedFiles(new WorkingTree(repository), mergeState(store)));
}

/** What the working files are to hold, and the new records of those that have fewer conflicts. */
function settleFiles(
  repository: Repository,
  tree: WorkingTree,
  files: readonly UnsettledFile[],
  take: SideName | undefined,
  xpath: string | undefined,
): { targets: Map<string, FileState | undefined>; settled: Map<string, UnsettledFile> } {
  const { store } = repository;
  const targets = new Map<string, FileState | undefined>();
  const settled = new Map<string, UnsettledFile>();
  for (const file of files) {
    const { path } = file;
    const working = take && file.marks && tree.file(path);
    if (working) {
      const { content, isDone, count } = takeSide(tree.read(path), file, take, xpath);
      if (count > 0) targets.set(path, { mode: working.mode, hash: saveBytes(store, bufferSource(content)) });
      if (isDone) settled.set(path, { ...file, needsResolve: false });
    } else if (
      take &&
      file.again &&
      (xpath !== undefined || file.conflicts.some(({ part }) => part !== undefined) || answersOf(file).length > 0)
    ) {
      if (isEditedSince(tree, file)) throw editedSince(path);
      const answered = answerAt(mergeAgain(repository, file), answersOf(file), take, path, xpath);
      if (answered.count === 0) continue;
      const { file: record, target } = answeredFile(repository, file, tree.existingFile(path).mode, answered);
      targets.set(path, target);
      settled.set(path, record);
    } else if (xpath === undefined) {
      if (take) targets.set(path, file[take]);
      settled.set(path, { ...file, needsResolve: false });
    }
  }
  return { targets, settled };
}
