// Git's ids of the versions that were imported. They are kept beside the store, so that its format stays as it is.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { findVersion, type Version } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { replaceFile } from "../../util/files.js";

const GIT_IDS_FILE = "git-ids";

/** xvc's hashes by git's ids. */
function readGitIds({ folder }: Store): Map<string, string> {
  const file = join(folder, GIT_IDS_FILE);
  const text = existsSync(file) ? readFileSync(file, "latin1") : "";
  return new Map(Array.from(text.matchAll(/^([0-9a-f]+) ([0-9a-f]{64})$/gm), ([, id, hash]) => [id, hash]));
}

export function addGitIds(store: Store, hashes: ReadonlyMap<string, string>): void {
  const lines = [...new Map([...readGitIds(store), ...hashes])].map(([id, hash]) => `${id} ${hash}\n`);
  if (hashes.size > 0) replaceFile(join(store.folder, GIT_IDS_FILE), [lines.join("")]);
}

export function versionsByGitId(store: Store, prefix: string): Version[] {
  const hashes = [...readGitIds(store)].flatMap(([id, hash]) => (id.startsWith(prefix) ? hash : []));
  return [...new Set(hashes)].flatMap((hash) => findVersion(store, hash) ?? []);
}
