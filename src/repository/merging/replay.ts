// The engine of merge, revert, cherry-pick, rebase and stash: it makes the changes from a base to theirs in ours.
import type { Conflict } from "../../merge/draft.js";
import type { Resolution } from "../../merge/values/two-values.js";
import { type FileState, sameState } from "../../store/graph/files.js";
import type { Authorship, Version } from "../../store/graph/versions.js";
import { storedSource } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { saveBytes } from "../../store/upkeep/saved.js";
import { type NewFile, type WrittenVersion, writeVersion } from "../../store/write/write-version.js";
import { bufferSource } from "../../util/byte-source.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import { Intents } from "../working/intents.js";
import type { Entry, MergedEntry, MergeSettings, Snapshot } from "./merge-files.js";
import { MERGE, type MergeState, marksOf, type UnsettledFile } from "./merge-state.js";
import { mergeWithSchemas } from "./with-schemas.js";

export interface FileConflict extends Conflict {
  readonly file: string;
}

export interface FileResolution extends Resolution {
  readonly file: string;
}

export interface ReplayRequest {
  readonly base: Snapshot;
  readonly ours: Snapshot;
  readonly theirs: Snapshot;
  /** The version whose rules apply if neither the working tree nor ours has any. */
  readonly other: Version;
  /** What the markers call ours and theirs. */
  readonly labels: readonly [string, string];
}

/** The result of a replay. Working it out changes nothing. */
export class Replay {
  readonly conflicts: readonly FileConflict[];
  /** What `resolve` rules settled. */
  readonly resolved: readonly FileResolution[];
  private readonly changed: readonly (readonly [string, MergedEntry])[];
  private readonly settings: MergeSettings;
  private readonly store: Store;

  constructor(
    private readonly repository: Repository,
    private readonly request: ReplayRequest,
  ) {
    const { store, warn } = repository;
    const { base, ours, theirs, other, labels } = request;
    const rules = RuleBook.strict(repository).at(ours.version, other);
    this.store = store;
    this.settings = { store, rules, warn, labels: [labels[0], "base", labels[1]] };
    const merged = [...mergeWithSchemas(this.settings, base, ours, theirs)];
    this.changed = merged.filter(
      ([path, { entry, conflicts }]) => conflicts.length > 0 || !sameState(entry, ours.files.get(path)),
    );
    this.conflicts = this.changed.flatMap(([file, { conflicts }]) =>
      conflicts.map((conflict) => ({ file, ...conflict })),
    );
    this.resolved = merged.flatMap(([file, result]) => result.merged?.resolved?.map((own) => ({ file, ...own })) ?? []);
  }

  get changesNothing(): boolean {
    return this.changed.length === 0;
  }

  /** What each path that differs from ours is to hold. */
  get targets(): Map<string, FileState | undefined> {
    return new Map(this.changed.map(([path, { entry }]) => [path, entry]));
  }

  /** Stores a result without conflicts as a version. Ours must be its first parent. */
  asVersion(parents: readonly Version[], authorship: Authorship, trunk: boolean): WrittenVersion {
    const { store, repository } = this;
    const newFile = ({ entry, renamedFrom }: MergedEntry): NewFile | undefined =>
      entry && {
        mode: entry.mode,
        renamedFrom,
        open: (use) => use(entry.stored ? storedSource(store, entry.stored) : bufferSource(entry.read())),
      };
    return writeVersion(store, {
      parents,
      changes: new Map(this.changed.map(([path, result]) => [path, newFile(result)])),
      authorship: () => authorship,
      trunk,
      rules: this.settings.rules,
      onMalformed: (path) => repository.warn(`${path} is malformed, and is stored raw`),
    });
  }

  /** Makes the result fit to go into the working files: its bytes are kept, and its new files are tracked. */
  asUncommitted(): void {
    const intents = new Intents(this.store);
    for (const [path, { entry, renamedFrom }] of this.changed) {
      this.kept(entry);
      if (entry && !this.request.ours.files.has(path)) intents.added.set(path, renamedFrom ?? null);
    }
    intents.save();
  }

  /** The same for a result with conflicts, which are recorded until they are resolved. */
  asStopped({ kind, message }: Pick<MergeState, "kind" | "message">): void {
    this.asUncommitted();
    const unsettled = this.changed.flatMap(([path, result]) =>
      result.conflicts.length > 0 ? this.unsettled(path, result) : [],
    );
    const paths = this.changed.map(([path]) => path);
    const state: MergeState = { kind, other: this.request.other.hash, message, paths, unsettled };
    this.store.setState(MERGE, state);
  }

  private kept(entry: Entry | undefined): FileState | undefined {
    return (
      entry && { mode: entry.mode, hash: entry.stored ? entry.hash : saveBytes(this.store, bufferSource(entry.read())) }
    );
  }

  private unsettled(path: string, { entry, conflicts, merged, base, ours, theirs }: MergedEntry): UnsettledFile {
    const isOwnDoing = merged?.conflicts.length === conflicts.length;
    const canMergeAgain = entry && isOwnDoing && !base?.alternatives;
    return {
      path,
      ours: this.kept(ours),
      theirs: this.kept(theirs),
      conflicts,
      marks: marksOf(merged),
      needsResolve: !(isOwnDoing && merged.blocks.length > 0),
      again: canMergeAgain ? { base: this.kept(base), written: entry.hash, answers: [] } : undefined,
    };
  }
}
