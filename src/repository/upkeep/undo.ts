import { XvcError } from "../../errors.js";
import type { FileState } from "../../store/graph/files.js";
import { BRANCHES, deleteRef, findRef, type Ref, setRef, shortName } from "../../store/graph/refs.js";
import { deleteUndoEntry, type UndoEntry, undoEntries, undoRecordOf } from "../../store/upkeep/undo-log.js";
import { remotesPushedTo } from "../names/upstream.js";
import type { Repository } from "../repository.js";
import { planUpdates } from "../working/plan-updates.js";
import { type FileUpdate, PENDING_UPDATES } from "../working/updates.js";
import { WorkingTree } from "../working/working-tree.js";
import { type UndoRecord, withUpdates } from "./operations.js";

export interface Operation {
  /** ISO 8601. */
  readonly date: string;
  readonly description: string;
}

export interface UndoResult extends Operation {
  /** Branches that no longer point where they did, each with the hash that it had until now. */
  readonly left: readonly { readonly branch: string; readonly hash: string }[];
  readonly restoredFiles: readonly string[];
}

function describe({ time, description }: UndoEntry): Operation {
  return { date: new Date((time % 2 ** 40) * 1000 || 0).toISOString(), description: String(description) };
}

/** What `undo` would take back, next first. */
export function listOperations(repository: Repository): Operation[] {
  const { store } = repository;
  return store.read(() => undoEntries(store).map(describe));
}

/** Takes back the last operation that changed a name or a working file. A commit's changes stay in the working files. */
export function undo(repository: Repository): UndoResult {
  const { store } = repository;
  return withUpdates(repository, () => {
    const [entry] = undoEntries(store, 1);
    if (!entry) throw new XvcError("nothing-to-do", "there is nothing to undo");
    const { refs = [], records = [], files = [] } = undoRecordOf<UndoRecord>(store, entry);
    const updates = files.length > 0 ? reverse(repository, files) : [];
    const current = refs.flatMap(([name]) => findRef(store, name) ?? []);
    const left = current.flatMap(({ name, hash }) =>
      name.startsWith(BRANCHES) ? [{ branch: shortName(name), hash }] : [],
    );
    for (const ref of current) warnIfPushed(repository, ref);
    for (const [name, ref] of refs) ref ? setRef(store, ref) : deleteRef(store, name);
    for (const [name, value] of records) store.setState(name, value ?? undefined);
    deleteUndoEntry(store, entry);
    // An update that could not be finished, perhaps the reason for this undo, gives way to its reverse.
    if (files.length > 0) store.setState(PENDING_UPDATES, undefined);
    return { updates, result: { ...describe(entry), left, restoredFiles: files.map(({ path }) => path) } };
  });
}

function warnIfPushed({ store, warn }: Repository, ref: Ref): void {
  for (const remote of remotesPushedTo(store, ref)) {
    warn(`what is taken back of ${shortName(ref.name)} was pushed to ${remote}, and stays there`);
  }
}

function reverse(repository: Repository, files: readonly FileUpdate[]): FileUpdate[] {
  const targets = new Map<string, FileState | undefined>(files.map(({ path, before }) => [path, before]));
  const saved = new Set(files.flatMap(({ before, after }) => [before?.hash ?? "", after?.hash ?? ""]));
  const hint = "move those edits aside first, or give up a merge with `xvc merge --abort`";
  return planUpdates(repository, new WorkingTree(repository), targets, { saved, hint });
}
