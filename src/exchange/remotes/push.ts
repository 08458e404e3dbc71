import { XvcError } from "../../errors.js";
import { headVersion, readHead } from "../../repository/names/head.js";
import { notePushed, setUpstream } from "../../repository/names/upstream.js";
import type { Repository } from "../../repository/repository.js";
import { isAncestor } from "../../store/graph/ancestry.js";
import {
  BRANCHES,
  deleteRef,
  findRef,
  listRefs,
  REMOTE_BRANCHES,
  type Ref,
  setRef,
  shortName,
  TAGS,
} from "../../store/graph/refs.js";
import { findVersion, versionByHash } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import type { FetchOptions, TransferResult } from "./fetch.js";
import { type RefUpdate, rejected } from "./remote.js";
import { chooseRemote, withRemote } from "./settings.js";
import { upload } from "./transfer.js";

export interface PushOptions extends FetchOptions {
  /** Branches and tags; by default the current branch. */
  readonly names?: readonly string[] | undefined;
  readonly allBranches?: boolean | undefined;
  readonly allTags?: boolean | undefined;
  /** Delete the `names` on the remote. */
  readonly delete?: boolean | undefined;
  /** Drop versions from a branch, as long as all of them have been fetched; or move a tag. */
  readonly force?: boolean | undefined;
  /** Make this the remote of the pushed branches from now on. */
  readonly setUpstream?: boolean | undefined;
}

function named(refs: readonly Ref[], name: string, where: string): Ref {
  const found = [BRANCHES + name, TAGS + name, name].flatMap((full) => refs.filter((ref) => ref.name === full))[0];
  if (!found) throw new XvcError("not-found", `there is no branch or tag "${name}" ${where}`);
  return found;
}

function refsToPush(store: Store, { names = [], allBranches, allTags }: PushOptions): Ref[] {
  const [branches, tags] = [listRefs(store, BRANCHES), listRefs(store, TAGS)];
  const current = (): string => {
    const { branch } = readHead(store);
    headVersion(store);
    if (branch !== undefined) return BRANCHES + branch;
    throw new XvcError("invalid-argument", "no branch is checked out", { hint: "name one: `xvc push REMOTE BRANCH`" });
  };
  const listed = (names.length > 0 || allBranches || allTags ? names : ["HEAD"]).map((name) =>
    named([...branches, ...tags], name === "HEAD" ? current() : name, "here"),
  );
  return [...new Set([...listed, ...(allBranches ? branches : []), ...(allTags ? tags : [])])];
}

function checkNothingIsLost(store: Store, remote: string, { name, expected, ref }: RefUpdate, force: boolean): void {
  if (expected === undefined) return;
  const short = shortName(name);
  if (name.startsWith(TAGS)) {
    if (ref && !force)
      throw rejected(
        `the tag ${short} is another version on ${remote}`,
        "choose another name, or move it with --force",
      );
    return;
  }
  const old = findVersion(store, expected);
  if (old && ref && isAncestor(store, old.id, versionByHash(store, ref.hash).id)) return;
  const isSeen = findRef(store, `${REMOTE_BRANCHES}${remote}/${short}`)?.hash === expected;
  if (!isSeen || (ref && !force)) throw rejected(`${short} on ${remote} has versions that yours lacks`);
}

/** Sends branches and tags, all or nothing. */
export async function push(repository: Repository, options: PushOptions = {}): Promise<TransferResult> {
  const { store } = repository;
  const { name: remoteName, url } = chooseRemote(repository, options.remote);
  const ours = options.delete ? [] : store.read(() => refsToPush(store, options));
  return withRemote(url, async (remote) => {
    const theirs = await remote.names();
    const hashes = new Map(theirs.refs.map(({ name, hash }) => [name, hash]));
    const deleted = (options.delete ? (options.names ?? []) : []).map((name) =>
      named(theirs.refs, name, `on ${remoteName}`),
    );
    const all: RefUpdate[] = [
      ...ours.map((ref) => ({ name: ref.name, expected: hashes.get(ref.name), ref: { ...ref, fresh: false } })),
      ...deleted.map(({ name, hash }) => ({ name, expected: hash, ref: undefined })),
    ];
    const updates = all.filter(({ expected, ref }) => expected !== ref?.hash);
    store.read(() => {
      for (const update of updates) checkNothingIsLost(store, remoteName, update, !!options.force);
    });
    const moved =
      updates.length > 0 ? await upload(store, remote, theirs, updates, options) : { versions: 0, bytes: 0 };
    store.write(() => {
      for (const { name, ref } of all.filter((update) => update.name.startsWith(BRANCHES))) {
        const tracking = `${REMOTE_BRANCHES}${remoteName}/${shortName(name)}`;
        if (ref) setRef(store, { ...ref, name: tracking });
        else deleteRef(store, tracking);
        if (ref && options.setUpstream) setUpstream(store, remoteName, shortName(name));
      }
      notePushed(store, remoteName, Object.fromEntries(updates.map(({ name, ref }) => [name, ref?.hash])));
    });
    const names = updates.map(({ name, expected, ref }) => ({
      name: shortName(name),
      from: expected ?? null,
      to: ref?.hash ?? null,
    }));
    return { remote: remoteName, ...moved, names };
  });
}
