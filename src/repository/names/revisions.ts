import { hasCode, XvcError } from "../../errors.js";
import { checkFile, filesOf, type StoredFile } from "../../store/graph/files.js";
import { ancestorNumbered } from "../../store/graph/lineages.js";
import { BRANCHES, findRef, REMOTE_BRANCHES, TAGS } from "../../store/graph/refs.js";
import {
  type Version,
  versionAt,
  versionByHash,
  versionById,
  versionsByHashPrefix,
} from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { versionsByGitId } from "./git-ids.js";
import { headVersion } from "./head.js";

function unknown(message: string, hint?: string): XvcError {
  return new XvcError("unknown-revision", message, { hint });
}

export interface ParsedRevision {
  /** HEAD, a branch, a tag or a hash prefix. */
  readonly name: string;
  /** A version number on the way to it. */
  readonly number: number | undefined;
  readonly steps: readonly { readonly toParent: boolean; readonly count: number }[];
}

export function parseRevision(revision: string): ParsedRevision {
  const [, base, suffix] = /^([^~^]+)((?:[~^]\d*)*)$/.exec(revision) ?? [];
  if (base === undefined) throw unknown(`"${revision}" is not a revision`);
  const [, name = "HEAD", number] = /^(?:(.+):)?v(\d+)$/.exec(base) ?? [base, base];
  const steps = [...suffix.matchAll(/([~^])(\d*)/g)].map(([, sign, count]) => ({
    toParent: sign === "^",
    count: Number(count || 1),
  }));
  return { name, steps, number: number === undefined ? undefined : Number(number) };
}

/** The full names that a short one may stand for, in order. */
export function refNames(name: string): string[] {
  return [BRANCHES + name, TAGS + name, REMOTE_BRANCHES + name, name];
}

export function unknownName(name: string): XvcError {
  return unknown(`there is no branch, tag or version "${name}"`, "`xvc branch`, `xvc tag` and `xvc log` list them");
}

export function checkNumber(number: number, newest: number, name: string): void {
  if (number < 1 || number > newest) throw unknown(`there is no v${number}: ${name} runs from v1 to v${newest}`);
}

export function noSuchAncestor(revision: string, number: number): XvcError {
  return unknown(`there is no ${revision}: v${number} has no such ancestor`);
}

/** xvc's own hashes come first, and then the commit ids of what was imported from git. */
function versionsByAnyHash(store: Store, prefix: string): Version[] {
  const own = versionsByHashPrefix(store, prefix);
  return own.length > 0 ? own : versionsByGitId(store, prefix);
}

function resolveName(store: Store, name: string): Version {
  if (name === "HEAD") return headVersion(store);
  for (const full of refNames(name)) {
    const ref = findRef(store, full);
    if (ref) return versionByHash(store, ref.hash);
  }
  const found = /^[0-9a-f]{4,64}$/i.test(name) ? versionsByAnyHash(store, name.toLowerCase()) : [];
  if (found.length > 1)
    throw unknown(`the hash prefix ${name} fits ${found.length} versions`, "give more of its digits");
  if (found.length === 0) throw unknownName(name);
  return found[0];
}

export function resolveRevision(store: Store, revision: string): Version {
  const { name, number, steps } = parseRevision(revision);
  let version = resolveName(store, name);
  // A tag may be named like a version number, as git users do with v1 and v2. `tags/v2` then reaches it.
  if (number !== undefined) {
    checkNumber(number, version.number, name);
    version = versionAt(store, ancestorNumbered(store, version, number));
  }
  for (const { toParent, count } of steps) {
    if (count === 0) continue;
    if (toParent ? count > version.parents.length : count >= version.number) {
      throw noSuchAncestor(revision, version.number);
    }
    version = toParent
      ? versionById(store, version.parents[count - 1])
      : versionAt(store, ancestorNumbered(store, version, version.number - count));
  }
  return version;
}

export function isRevision(store: Store, revision: string): boolean {
  try {
    return store.read(() => resolveRevision(store, revision)) !== undefined;
  } catch (error) {
    if (hasCode(error, "unknown-revision")) return false;
    throw error;
  }
}

export function notInVersion(path: string, revision: string): XvcError {
  return new XvcError("not-found", `there is no file ${path} in ${revision}`, { data: { path, revision } });
}

/** `revision` is how the user named the version. */
export function fileIn(store: Store, version: Version, path: string, revision: string): StoredFile {
  const file = filesOf(store, version).get(path);
  if (!file) throw notInVersion(path, revision);
  return checkFile(file);
}

export function resolveFile(store: Store, path: string, revision: string): { version: Version; file: StoredFile } {
  const version = resolveRevision(store, revision);
  return { version, file: fileIn(store, version, path, revision) };
}
