// Every command that changes a name or a working file runs as an operation: one transaction, which also logs how to
// take it back.

import { XvcError } from "../../errors.js";
import { sameState } from "../../store/graph/files.js";
import { listRefs, type Ref } from "../../store/graph/refs.js";
import type { Store } from "../../store/store.js";
import { appendUndoEntry } from "../../store/upkeep/undo-log.js";
import { MERGE, mergeState, REBASE } from "../merging/merge-state.js";
import { STASHES } from "../merging/stash-record.js";
import { currentMerge } from "../merging/unresolved.js";
import { HEAD_RECORD } from "../names/head.js";
import type { Repository } from "../repository.js";
import { INTENTS } from "../working/intents.js";
import { type FileUpdate, finishUpdates, PENDING_UPDATES } from "../working/updates.js";

const UNDONE_RECORDS = [HEAD_RECORD, INTENTS, MERGE, REBASE, STASHES];

/** What an operation changed, as it was before. Null stands for what did not exist. */
export interface UndoRecord {
  readonly refs?: [string, Ref | null][];
  readonly records?: [string, unknown][];
  readonly files?: readonly FileUpdate[];
}

export interface Outcome<Result> {
  readonly result: Result;
  readonly description: string;
  readonly updates?: readonly FileUpdate[] | undefined;
}

function snapshot(store: Store): { refs: Map<string, Ref>; records: Map<string, unknown> } {
  return {
    refs: new Map(listRefs(store).map((ref) => [ref.name, ref])),
    records: new Map(UNDONE_RECORDS.map((name) => [name, store.state(name)])),
  };
}

function oldValues<Value>(before: Map<string, Value>, after: Map<string, Value>): [string, Value | null][] | undefined {
  const names = [...new Set([...before.keys(), ...after.keys()])];
  const changed = names.filter((name) => JSON.stringify(before.get(name)) !== JSON.stringify(after.get(name)));
  return changed.length > 0 ? changed.map((name) => [name, before.get(name) ?? null]) : undefined;
}

export function runOperation<Result>(repository: Repository, work: () => Outcome<Result>): Result {
  const { store } = repository;
  return withUpdates(repository, () => {
    finishPending(repository);
    const before = snapshot(store);
    if (mergeState(store) && !currentMerge(repository)) store.setState(MERGE, undefined);
    const outcome = work();
    const after = snapshot(store);
    const files = outcome.updates?.filter((update) => !sameState(update.before, update.after));
    const undo: UndoRecord = {
      refs: oldValues(before.refs, after.refs),
      records: oldValues(before.records, after.records),
      files: files?.length ? files : undefined,
    };
    if (undo.refs || undo.records || undo.files) appendUndoEntry(store, outcome.description, undo);
    return outcome;
  });
}

/** Commits `work` with a record of its updates, then carries them out. */
export function withUpdates<Result>(repository: Repository, work: () => Omit<Outcome<Result>, "description">): Result {
  const { store } = repository;
  const { result, updates } = store.write(() => {
    const outcome = work();
    if (outcome.updates?.length) store.setState(PENDING_UPDATES, outcome.updates);
    return outcome;
  });
  if (updates?.length) store.write(() => finishPending(repository));
  return result;
}

/** Carries out the recorded updates of working files, or says how to go on. */
export function finishPending(repository: Repository): void {
  if (repository.store.state(PENDING_UPDATES) === undefined) return;
  try {
    repository.store.write(() => finishUpdates(repository));
  } catch (error) {
    if (!(error instanceof XvcError) || error.hint) throw error;
    throw new XvcError(error.code, `working files could not be updated: ${error.message}`, {
      hint: "once that is mended, the next command finishes the update; or take it back with `xvc undo`",
      data: error.data,
    });
  }
}
