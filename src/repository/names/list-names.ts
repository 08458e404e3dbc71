import { BranchIdentifiers } from "../../store/graph/lineages.js";
import { BRANCHES, listRefs, REMOTE_BRANCHES, shortName, TAGS } from "../../store/graph/refs.js";
import { versionByHash } from "../../store/graph/versions.js";
import type { Repository } from "../repository.js";
import { readHead } from "./head.js";
import { resolveRevision } from "./revisions.js";
import { type Upstream, upstreamOf } from "./upstream.js";

export interface BranchInfo {
  readonly name: string;
  readonly current: boolean;
  /** Whether it is a remote's branch as last fetched, such as `origin/main`. */
  readonly remote: boolean;
  /** These three are null for the current branch before its first commit. */
  readonly hash: string | null;
  readonly version: number | null;
  readonly branchId: string | null;
}

export function listBranches(repository: Repository): BranchInfo[] {
  const { store } = repository;
  return store.read(() => {
    const head = readHead(store);
    const identifiers = new BranchIdentifiers(store);
    const branches = [...listRefs(store, BRANCHES), ...listRefs(store, REMOTE_BRANCHES)].map(
      ({ name, hash }): BranchInfo => {
        const version = versionByHash(store, hash);
        const [current, remote] = [name === BRANCHES + head.branch, name.startsWith(REMOTE_BRANCHES)];
        return {
          name: shortName(name),
          current,
          remote,
          hash,
          version: version.number,
          branchId: identifiers.of(version),
        };
      },
    );
    if (head.version || head.branch === undefined) return branches;
    return [
      { name: head.branch, current: true, remote: false, hash: null, version: null, branchId: null },
      ...branches,
    ];
  });
}

export function upstreamOfBranch(repository: Repository, branch: string): Upstream | null {
  const { store } = repository;
  return store.read(() => upstreamOf(store, { branch, version: resolveRevision(store, BRANCHES + branch) }));
}

export interface TagInfo {
  readonly name: string;
  readonly hash: string;
  readonly version: number;
  /** Null unless the tag is annotated. */
  readonly message: string | null;
}

export function listTags(repository: Repository): TagInfo[] {
  const { store } = repository;
  return store.read(() =>
    listRefs(store, TAGS).map(({ name, hash, annotation }) => ({
      name: shortName(name),
      hash,
      version: versionByHash(store, hash).number,
      message: annotation ? Buffer.from(annotation.message, "latin1").toString().trimEnd() : null,
    })),
  );
}
