// Making, renaming and deleting branches and tags.
import { XvcError } from "../../errors.js";
import { isAncestor } from "../../store/graph/ancestry.js";
import { markEpochPoint } from "../../store/graph/lineages.js";
import { BRANCHES, deleteRef, findRef, listRefs, type Ref, setRef, shortName, TAGS } from "../../store/graph/refs.js";
import { type Version, versionByHash } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { signature } from "../identity.js";
import type { Repository } from "../repository.js";
import { runOperation } from "../upkeep/operations.js";
import { readHead, setHead } from "./head.js";
import { resolveRevision } from "./revisions.js";

/** Git's rules, so that every name can be exported. */
export function isValidRefName(name: string): boolean {
  return !/^$|^[-/.]|^@$|[/.]$|\.lock(\/|$)|\/[/.]|\.\.|@\{|[\p{Cc} ~^:?*[\\]/u.test(name) && name !== "HEAD";
}

export function checkNewName(store: Store, prefix: string, name: string, replacing?: string): void {
  const noun = prefix === TAGS ? "tag" : "branch";
  if (!isValidRefName(name)) throw new XvcError("invalid-argument", `"${name}" cannot be the name of a ${noun}`);
  if (/^v\d+$/.test(name)) {
    throw new XvcError("invalid-argument", `"${name}" is a version number`, {
      hint: `choose a name such as ${name}.0`,
    });
  }
  const others = listRefs(store, prefix)
    .map((ref) => shortName(ref.name))
    .filter((other) => other !== replacing);
  const taken = others.find((other) => other === name || other.startsWith(`${name}/`) || name.startsWith(`${other}/`));
  if (taken !== undefined) throw new XvcError("already-exists", `the ${noun} ${taken} already exists`);
}

function existingRef(store: Store, prefix: string, name: string): Ref {
  const ref = findRef(store, prefix + name);
  if (ref) return ref;
  throw new XvcError("not-found", `there is no ${prefix === TAGS ? "tag" : "branch"} "${name}"`);
}

/** The fork makes `version` an epoch point, so that its origin's later events cannot show through. */
export function forkBranch(store: Store, name: string, version: Version): void {
  checkNewName(store, BRANCHES, name);
  markEpochPoint(store, version);
  setRef(store, { name: BRANCHES + name, hash: version.hash, fresh: true });
}

export function createBranch(repository: Repository, name: string, revision = "HEAD"): void {
  runOperation(repository, () => {
    forkBranch(repository.store, name, resolveRevision(repository.store, revision));
    return { result: undefined, description: `create branch ${name}` };
  });
}

/** Refuses, unless forced, to delete the last name that reaches some versions. Returns the branch's hash. */
export function deleteBranch(repository: Repository, name: string, { force = false } = {}): string {
  const { store } = repository;
  return runOperation(repository, () => {
    const ref = existingRef(store, BRANCHES, name);
    const head = readHead(store);
    if (head.branch === name) {
      throw new XvcError("invalid-argument", `${name} is the current branch`, { hint: "check out another one first" });
    }
    deleteRef(store, ref.name);
    const tip = versionByHash(store, ref.hash);
    const others = [head.version, ...listRefs(store).map(({ hash }) => versionByHash(store, hash))];
    if (!force && !others.some((other) => other && isAncestor(store, tip.id, other.id))) {
      throw new XvcError("would-overwrite", `${name} has versions that no other branch or tag reaches`, {
        hint: `merge it first, or delete it anyway with \`xvc branch -D ${name}\``,
      });
    }
    return { result: ref.hash, description: `delete branch ${name}` };
  });
}

export function renameBranch(repository: Repository, from: string, to: string): void {
  const { store } = repository;
  runOperation(repository, () => {
    const head = readHead(store);
    const ref = head.branch === from && !head.version ? undefined : existingRef(store, BRANCHES, from);
    checkNewName(store, BRANCHES, to, from);
    deleteRef(store, BRANCHES + from);
    if (ref) setRef(store, { ...ref, name: BRANCHES + to });
    if (head.branch === from) setHead(store, { branch: to });
    return { result: undefined, description: `rename branch ${from} to ${to}` };
  });
}

export interface TagOptions {
  readonly revision?: string | undefined;
  /** Makes an annotated tag, which records who made it and when. */
  readonly message?: string | undefined;
}

export function createTag(repository: Repository, name: string, { revision = "HEAD", message }: TagOptions = {}): void {
  const { store } = repository;
  runOperation(repository, () => {
    checkNewName(store, TAGS, name);
    const ref = { name: TAGS + name, hash: resolveRevision(store, revision).hash, fresh: false };
    if (message === undefined) setRef(store, ref);
    else {
      const { ident, time, zone } = signature(repository);
      const tagger = `${ident.toString("latin1")} ${time} ${zone}`;
      setRef(store, { ...ref, annotation: { tagger, message: Buffer.from(`${message.trim()}\n`).toString("latin1") } });
    }
    return { result: undefined, description: `create tag ${name}` };
  });
}

export function deleteTag(repository: Repository, name: string): void {
  runOperation(repository, () => {
    deleteRef(repository.store, existingRef(repository.store, TAGS, name).name);
    return { result: undefined, description: `delete tag ${name}` };
  });
}
