import type { Store } from "../../store/store.js";

export const INTENTS = "intents";

interface IntentsRecord {
  readonly added: [string, string | null][];
  readonly removed: string[];
}

/** What `mv`, `rm --cached` and merges have said about which files the next version is to have. */
export class Intents {
  /** Paths that are tracked though HEAD lacks them, each with the path that it was renamed from. */
  readonly added: Map<string, string | null>;
  /** Paths of HEAD that are no longer tracked, whether or not a file is there. */
  readonly removed: Set<string>;

  constructor(private readonly store: Store) {
    const record = store.state<IntentsRecord>(INTENTS);
    this.added = new Map(record?.added);
    this.removed = new Set(record?.removed);
  }

  forget(paths: Iterable<string>): void {
    for (const path of paths) {
      this.added.delete(path);
      this.removed.delete(path);
    }
  }

  save(): void {
    const record: IntentsRecord = { added: [...this.added], removed: [...this.removed] };
    this.store.setState(INTENTS, this.added.size + this.removed.size > 0 ? record : undefined);
  }
}
