// Stashes are records, and no versions, so no push, clone or export can take one along.
import type { FileState } from "../../store/graph/files.js";
import type { Store } from "../../store/store.js";

export const STASHES = "stashes";

export interface ChangedFile {
  readonly path: string;
  /** Undefined for a file that was deleted. The store holds the bytes. */
  readonly state?: FileState | undefined;
  readonly renamedFrom?: string | undefined;
  /** It was not tracked, and is not when it comes back. */
  readonly isUntracked?: boolean | undefined;
}

/** Uncommitted changes, as they were made to the version `base`. */
export interface Stash {
  readonly base: string;
  readonly message: string;
  /** ISO 8601. */
  readonly date: string;
  readonly files: readonly ChangedFile[];
}

/** Newest first. */
export function stashesOf(store: Store): Stash[] {
  return store.state<Stash[]>(STASHES) ?? [];
}

export function setStashes(store: Store, stashes: readonly Stash[]): void {
  store.setState(STASHES, stashes.length > 0 ? stashes : undefined);
}
