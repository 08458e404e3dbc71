// One file's past, as git has it: the commits that changed it, through renames.
import type { FileVersion, LoadedVersion, PastSource } from "../repository/derived/fill-past.js";
import { cached, once } from "../util/collections.js";
import { required } from "../util/invariant.js";
import { type Blob, findBlobs, readBlobs } from "./blobs.js";
import { changedFiles } from "./changed-files.js";
import type { Commits } from "./commits.js";
import type { GitRepository } from "./git-repository.js";
import { RecodedFiles } from "./recoded.js";

/** After a commit or a fetch only the newest few are missing. If more are, git is asked for all the rest at once. */
const FIRST_LISTED = 8;

interface Listed {
  readonly blob: Blob | undefined;
  /** The commits before it that changed the path. */
  readonly earlier: readonly string[];
  /** Its own parents, each with whether it has the path. */
  readonly parents: readonly { readonly id: string; readonly hasFile: boolean }[];
}

export class GitPast implements PastSource {
  private readonly listed = new Map<string, Listed>();
  private readonly versions = new Map<string, FileVersion>();

  constructor(
    private readonly git: GitRepository,
    private readonly commits: Commits,
  ) {}

  newest(path: string, commit: string): FileVersion | undefined {
    const [id] = findBlobs(this.git, [`${commit}:${path}`])[0] ? this.list(path, commit, FIRST_LISTED) : [];
    return id === undefined ? undefined : this.version(path, id);
  }

  *load(versions: readonly FileVersion[]): Generator<LoadedVersion> {
    const infos = this.commits.describe(versions.map(({ hash }) => hash));
    const blobs = versions.map(({ path, hash }) => required(this.entry(path, hash).blob, "a listed file"));
    const recoded = new RecodedFiles(this.git);
    let at = 0;
    for (const bytes of readBlobs(this.git, blobs))
      yield { info: infos[at], bytes: recoded.readable(versions[at++].path, bytes) };
  }

  private version(path: string, hash: string): FileVersion {
    return cached(this.versions, `${hash} ${path}`, () => ({
      hash,
      path,
      parents: once(() => this.parentsOf(path, hash)),
    }));
  }

  private parentsOf(path: string, hash: string): FileVersion[] {
    const { earlier, parents } = this.entry(path, hash);
    const sameName = earlier.filter((id) => this.entry(path, id).blob).map((id) => this.version(path, id));
    const [first, ...others] = parents.map(({ id, hasFile }) => {
      const rename = hasFile
        ? undefined
        : changedFiles(this.git, [id, hash, "--diff-filter=R"]).find(({ after }) => after?.path === path);
      return rename?.before && this.newest(rename.before.path, id);
    });
    return [...new Set([first, ...sameName, ...others])].filter((version) => version !== undefined);
  }

  private entry(path: string, hash: string): Listed {
    if (!this.listed.has(`${hash} ${path}`)) this.list(path, hash);
    return required(this.listed.get(`${hash} ${path}`), "a commit that changed the file");
  }

  /** Git passes over a merge that took the file from one parent, and follows only that parent, as its blame does. */
  private list(path: string, from: string, limit?: number): string[] {
    const { git } = this;
    const most = limit === undefined ? [] : [`--max-count=${limit}`];
    const rows = git.lines(["rev-list", "--parents", ...most, from, "--", path]).map((line) => line.split(" "));
    const ids = rows.map(([id]) => id);
    if (ids.length === 0) return ids;
    const lines = git.lines(["rev-list", "--parents", "--no-walk=unsorted", "--stdin"], {
      input: `${ids.join("\n")}\n`,
    });
    const parents = new Map(lines.map((line) => line.split(" ")).map(([id, ...own]) => [id, own]));
    const asked = [...new Set([...ids, ...[...parents.values()].flat()])];
    const found = findBlobs(
      git,
      asked.map((id) => `${id}:${path}`),
    );
    const blobs = new Map(asked.map((id, at) => [id, found[at]]));
    for (const [id, ...earlier] of rows) {
      const own = (parents.get(id) ?? []).map((parent) => ({ id: parent, hasFile: blobs.get(parent) !== undefined }));
      this.listed.set(`${id} ${path}`, { blob: blobs.get(id), earlier, parents: own });
    }
    return ids;
  }
}
