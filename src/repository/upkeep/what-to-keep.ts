// The versions and bytes that the repository's records refer to, and that `gc` must therefore leave.

import { XvcError } from "../../errors.js";
import type { FileState } from "../../store/graph/files.js";
import type { Store } from "../../store/store.js";
import type { Kept } from "../../store/upkeep/drop-unreachable.js";
import { undoEntries, undoRecordOf } from "../../store/upkeep/undo-log.js";
import { MERGE, type MergeState, REBASE, type RebaseState } from "../merging/merge-state.js";
import { STASHES, type Stash } from "../merging/stash-record.js";
import { HEAD_RECORD, type HeadRecord } from "../names/head.js";
import { REMOTES, type RemoteRecord } from "../names/upstream.js";
import { INTENTS } from "../working/intents.js";
import { STAND_INS, type StandIn } from "../working/stand-ins.js";
import { type FileUpdate, PENDING_UPDATES } from "../working/updates.js";
import type { UndoRecord } from "./operations.js";

interface References {
  readonly versions?: readonly (string | undefined)[];
  readonly files?: readonly (FileState | undefined)[];
}

function ofUpdates(updates: readonly FileUpdate[]): References {
  return { files: updates.flatMap(({ before, after }) => [before, after]) };
}

/** Every kind of record, with what it refers to. */
const REFERENCES: Readonly<Record<string, ((record: never) => References) | undefined>> = {
  radix: () => ({}),
  bare: () => ({}),
  [INTENTS]: () => ({}),
  [HEAD_RECORD]: (head: HeadRecord) => ({ versions: "hash" in head ? [head.hash] : [] }),
  [REMOTES]: (remotes: RemoteRecord[]) => ({ versions: remotes.flatMap(({ pushed = {} }) => Object.values(pushed)) }),
  [MERGE]: ({ other, unsettled }: MergeState) => ({
    versions: [other],
    files: unsettled.flatMap(({ ours, theirs, again }) => [ours, theirs, again?.base]),
  }),
  [REBASE]: ({ original, todo }: RebaseState) => ({ versions: [original, ...todo] }),
  [STASHES]: (stashes: Stash[]) => ({
    versions: stashes.map(({ base }) => base),
    files: stashes.flatMap(({ files }) => files.map(({ state }) => state)),
  }),
  [PENDING_UPDATES]: ofUpdates,
  [STAND_INS]: (standIns: [string, StandIn][]) => ({ files: standIns.map(([, { state }]) => state) }),
};

function ofRecord(name: string, record: unknown): References {
  const find = REFERENCES[name];
  if (find) return record === null ? {} : find(record as never);
  throw new XvcError("format-too-new", `this xvc cannot tell what the record "${name}" needs, so it drops nothing`, {
    hint: "upgrade xvc",
  });
}

function ofUndoRecord({ refs = [], records = [], files = [] }: UndoRecord): References[] {
  return [
    { versions: refs.map(([, ref]) => ref?.hash) },
    ...records.map(([name, record]) => ofRecord(name, record)),
    ofUpdates(files),
  ];
}

export function whatToKeep(store: Store): Kept {
  const references = [
    ...store.stateNames().map((name) => ofRecord(name, store.state(name))),
    ...undoEntries(store).flatMap((entry) => ofUndoRecord(undoRecordOf(store, entry))),
  ];
  return {
    versions: new Set(references.flatMap(({ versions = [] }) => versions.flatMap((hash) => hash ?? []))),
    contents: new Set(references.flatMap(({ files = [] }) => files.flatMap((file) => file?.hash ?? []))),
  };
}
