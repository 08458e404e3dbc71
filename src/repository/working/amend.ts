// An amended version takes the place of HEAD: it has HEAD's parents, and HEAD's changes as well as the new ones.
import { filesOf } from "../../store/graph/files.js";
import { firstParent, type Version } from "../../store/graph/versions.js";
import { renamesBetween } from "../../store/history/renames-between.js";
import { storedSource } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import type { Changes, NewFile } from "../../store/write/write-version.js";
import { treeDifference } from "./follow-head.js";

export interface Amended {
  /** From the first parent. */
  readonly changes: Changes;
  /** The files that HEAD has raw, and that nobody need be asked about again. */
  readonly knownRaw: ReadonlySet<string>;
}

/** `later` are the changes from `head` to the new version. */
export function withChangesOf(store: Store, head: Version, later: Changes): Amended {
  const parent = firstParent(store, head);
  const [before, files] = [filesOf(store, parent), filesOf(store, head)];
  const renames = renamesBetween(store, parent, head, before, files);
  const changes = new Map<string, NewFile | undefined>();
  const knownRaw = new Set<string>();
  for (const path of treeDifference(before, files).keys()) {
    const file = files.get(path);
    if (file?.encoding === null) knownRaw.add(path);
    changes.set(
      path,
      file && { mode: file.mode, renamedFrom: renames.get(path), open: (use) => use(storedSource(store, file)) },
    );
  }
  for (const [path, file] of later) {
    const renamedFrom = renames.get(file?.renamedFrom ?? path) ?? file?.renamedFrom;
    changes.set(path, file && { ...file, renamedFrom });
  }
  return { changes, knownRaw };
}
