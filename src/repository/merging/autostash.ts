// Carries uncommitted changes across a command that moves HEAD, within that command's one operation.
import { filesOf, sameState } from "../../store/graph/files.js";
import { headVersion, readHead } from "../names/head.js";
import type { Repository } from "../repository.js";
import type { Outcome } from "../upkeep/operations.js";
import { Intents } from "../working/intents.js";
import { planUpdates, wouldOverwrite } from "../working/plan-updates.js";
import { WorkingTree } from "../working/working-tree.js";
import { mergeState, rebaseState } from "./merge-state.js";
import type { FileConflict } from "./replay.js";
import { hashesIn, newStash, replayStash, savedChanges } from "./stash.js";
import { setStashes, stashesOf } from "./stash-record.js";

/** What became of the uncommitted changes, if a command got in their way. Unless they were merged, they are now a stash. */
export interface Carried {
  readonly outcome: "merged" | "conflicts" | "waiting";
  readonly conflicts: readonly FileConflict[];
}

export interface Autostashed<Result> {
  readonly result: Result;
  readonly carried?: Carried | undefined;
}

/** `work` is told whether it may plan to overwrite uncommitted changes. With `isWanted` it may, and they are carried. */
export function withAutostash<Result>(
  repository: Repository,
  isWanted: boolean | undefined,
  work: (overwrites: boolean) => Outcome<Result>,
): Outcome<Autostashed<Result>> {
  const { store } = repository;
  const { branch, version: base } = readHead(store);
  if (!isWanted || !base) {
    const outcome = work(false);
    return { ...outcome, result: { result: outcome.result } };
  }
  const tree = new WorkingTree(repository);
  const changes = savedChanges(store, tree);
  const { result, description, updates = [] } = work(true);
  const [changed, files] = [new Set(changes.map(({ path }) => path)), filesOf(store, base)];
  const hint = "track them with `xvc add`, or move them out of the way";
  const inTheWay = updates.filter(
    ({ path, before, after }) =>
      before && !changed.has(path) && !sameState(before, files.get(path)) && !sameState(before, after),
  );
  if (inTheWay.length > 0)
    throw wouldOverwrite(
      inTheWay.map(({ path }) => path),
      "untracked files",
      hint,
    );
  const now = filesOf(store, headVersion(store));
  const stopped = new Set(mergeState(store)?.paths);
  const isTouched = (path: string): boolean => stopped.has(path) || !sameState(files.get(path), now.get(path));
  if (![...changed].some(isTouched) && !updates.some(({ path }) => changed.has(path)))
    return { result: { result }, description, updates };

  const stash = newStash(base, branch, changes, "autostash");
  const intents = new Intents(store);
  intents.forget([...changed].filter((path) => !stopped.has(path)));
  intents.save();
  // The changes cannot go on top of conflicts, so then they wait.
  const replay = stopped.size > 0 || rebaseState(store) ? undefined : replayStash(repository, stash, []);
  const conflicts = replay?.conflicts ?? [];
  const outcome = !replay ? "waiting" : conflicts.length > 0 ? "conflicts" : "merged";
  if (outcome !== "merged") setStashes(store, [stash, ...stashesOf(store)]);
  const targets = new Map([
    ...changes.map(({ path }) => [path, now.get(path)] as const),
    ...updates.map(({ path, after }) => [path, after] as const),
    ...(replay?.targets ?? []),
  ]);
  const saved = new Set([...hashesIn(changes), ...updates.flatMap(({ before }) => before?.hash ?? [])]);
  return {
    description,
    result: { result, carried: { outcome, conflicts } },
    updates: planUpdates(repository, tree, targets, { saved, hint }),
  };
}
