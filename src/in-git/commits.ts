// Git's commits as versions.
import { XvcError } from "../errors.js";
import type { BranchInfo } from "../repository/names/list-names.js";
import { checkNumber } from "../repository/names/revisions.js";
import type { LogOptions } from "../repository/reading/log.js";
import type { NameVersion, VersionInfo } from "../repository/reading/version-info.js";
import { groupBy, once } from "../util/collections.js";
import { required } from "../util/invariant.js";
import type { GitRepository } from "./git-repository.js";

const PLACEHOLDERS = ["%H", "%P", "%an <%ae>", "%aI", "%cn <%ce>", "%cI", "%B"];
const LOG = [
  "log",
  "-z",
  `--format=${PLACEHOLDERS.join("%x00")}`,
  "--encoding=UTF-8",
  "--no-show-signature",
  "--no-notes",
  "--no-color",
];
/** Git counts the way down from one commit faster than it lists the whole graph, but not from many. */
const MAX_COUNTED_SINGLY = 3;

export interface GitRef {
  /** In full, as `refs/heads/main`. */
  readonly name: string;
  /** For a tag, the commit that it leads to. */
  readonly commit: string;
  readonly isCurrent: boolean;
}

function shortName({ name }: GitRef): string {
  return name.replace(/^refs\/\w+\//, "");
}

function isBranch({ name }: GitRef): boolean {
  return /^refs\/(heads\/|remotes\/(?!.*\/HEAD$))/.test(name);
}

/** Good for one question, since names move and a shallow history can be deepened. */
export class Commits {
  private readonly numbers = new Map<string, number>();
  private knownRefs: GitRef[] | undefined;
  private refsByCommit: Map<string, GitRef[]> | undefined;

  constructor(private readonly git: GitRepository) {}

  /** Git's own reading comes first, so a tag `v2` is that tag. Failing that, `v2` and `main:v2` are version numbers. */
  find(revision: string): string | undefined {
    const { git } = this;
    if (/^[-^]|\0/.test(revision)) return undefined;
    const parsed = (name: string): string => git.text(["rev-parse", "-q", "--verify", name], { allowed: [1, 128] });
    // A search such as `:/fix` would take the suffix for a part of its text.
    const id = parsed(`${revision.startsWith(":/") ? parsed(revision) : revision}^{commit}`);
    if (/^[0-9a-f]+$/.test(id)) return id;
    const [, name = "HEAD", number, steps] = /^(?:(.+):)?v(\d+)((?:[~^]\d*)*)$/.exec(revision) ?? [];
    const tip = number === undefined ? undefined : this.find(name);
    if (tip === undefined) return undefined;
    checkNumber(Number(number), this.count(tip), name);
    return this.find(`${tip}~${this.count(tip) - Number(number)}${steps}`);
  }

  resolve(revision: string): string {
    const id = this.find(revision);
    if (id !== undefined) return id;
    const message = revision === "HEAD" ? "this branch has no commits yet" : `git knows no commit "${revision}"`;
    throw new XvcError("unknown-revision", message, { hint: "`git branch`, `git tag` and `git log` list them" });
  }

  get refs(): readonly GitRef[] {
    this.knownRefs ??= this.git
      .lines(["for-each-ref", "--format=%(HEAD)%(objectname) %(*objectname) %(refname)"])
      .map((line) => {
        const [object, target, name] = line.slice(1).split(" ");
        return { name, commit: target || object, isCurrent: line[0] === "*" };
      });
    return this.knownRefs;
  }

  withNames(info: VersionInfo): VersionInfo {
    this.refsByCommit ??= groupBy(this.refs, ({ commit }) => commit);
    const refs = this.refsByCommit.get(info.hash) ?? [];
    const tags = refs.filter(({ name }) => name.startsWith("refs/tags/"));
    return { ...info, branches: refs.filter(isBranch).map(shortName), tags: tags.map(shortName) };
  }

  /** In the order given. */
  describe(ids: readonly string[]): VersionInfo[] {
    if (ids.length === 0) return [];
    const byId = new Map(
      this.read(["--no-walk=unsorted", "--stdin"], `${ids.join("\n")}\n`).map((info) => [info.hash, info]),
    );
    return ids.map((id) => required(byId.get(id), "a commit that git listed"));
  }

  log({ revision, path, all, limit }: LogOptions): VersionInfo[] {
    const [, excluded, dots, included] = /^(.*?)(\.{2,3})(.*)$/.exec(revision ?? "") ?? [];
    const range = dots && this.resolve(excluded || "HEAD") + dots + this.resolve(included || "HEAD");
    const start = range ?? (revision === undefined ? this.find("HEAD") : this.resolve(revision));
    const tips = [...(start ? [start] : []), ...(all ? ["--branches", "--tags", "--remotes"] : [])];
    const most = limit === undefined || !Number.isFinite(limit) ? [] : [`--max-count=${limit}`];
    const isFolder = (): boolean =>
      this.git.text(["cat-file", "-t", `${start}:${path}`], { allowed: [128] }) === "tree";
    const paths = path ? [isFolder() ? "--no-follow" : "--follow", "--", path] : ["--"];
    const found = tips.length === 0 ? [] : this.read(["--date-order", ...most, ...tips, ...paths]);
    if (path && found.length === 0 && limit !== 0 && !range)
      throw new XvcError("not-found", `"${path}" is neither a revision nor a path in this history`, { data: { path } });
    return found.map((info) => this.withNames(info));
  }

  branches(): BranchInfo[] {
    const refs = this.refs.filter(isBranch);
    const infos = this.describe(refs.map(({ commit }) => commit));
    return refs.map((ref, at) => ({
      name: shortName(ref),
      current: ref.isCurrent,
      remote: ref.name.startsWith("refs/remotes/"),
      hash: ref.commit,
      version: infos[at].version,
      branchId: "",
    }));
  }

  namer(): NameVersion {
    const ofHead = once(() => this.namesFrom([["", this.find("HEAD")]]));
    const ofBranches = once(() =>
      this.namesFrom(this.refs.filter(isBranch).map((ref) => [`${shortName(ref)}:`, ref.commit])),
    );
    const refNames = once(() => new Set(this.refs.map(shortName)));
    return (id) => {
      const name = ofHead().get(id) ?? ofBranches().get(id);
      // Git reads `v2` as the tag of that name, if there is one.
      return name !== undefined && refNames().has(name) ? `HEAD:${name}` : name;
    };
  }

  /** Names the first-parent ancestors of some tips, each by the first tip that reaches it. */
  private namesFrom(tips: readonly (readonly [prefix: string, id: string | undefined])[]): Map<string, string> {
    const firstParents = this.firstParentsFrom(tips.flatMap(([, id]) => id ?? []));
    this.number(firstParents);
    const names = new Map<string, string>();
    for (const [prefix, tip] of tips) {
      for (let id = tip; id !== undefined && !names.has(id); id = firstParents.get(id))
        names.set(id, `${prefix}v${this.count(id)}`);
    }
    return names;
  }

  private firstParentsFrom(ids: readonly string[]): Map<string, string | undefined> {
    if (ids.length === 0) return new Map();
    const lines = this.git.lines(["rev-list", "--first-parent", "--parents", "--stdin"], {
      input: `${ids.join("\n")}\n`,
    });
    return new Map(lines.map((line) => line.split(" ")).map(([id, parent]) => [id, parent]));
  }

  private read(args: readonly string[], input?: string): VersionInfo[] {
    const fields = this.git.fields([...LOG, ...args], { input });
    const commits = Array.from({ length: fields.length / PLACEHOLDERS.length }, (_, at) => {
      const [hash, parents, author, date, committer, committerDate, message] = fields.slice(
        at * PLACEHOLDERS.length,
        (at + 1) * PLACEHOLDERS.length,
      );
      return {
        hash,
        parents: parents.split(" ").filter((id) => id !== ""),
        author,
        date: withOffset(date),
        committer,
        committerDate: withOffset(committerDate),
        message: message.trimEnd(),
      };
    });
    this.number(new Map(commits.map(({ hash, parents }) => [hash, parents[0]])));
    return commits.map(({ hash, ...rest }) => ({
      hash,
      version: this.count(hash),
      branchId: "",
      ...rest,
      epoch: false,
      branches: [],
      tags: [],
    }));
  }

  private count(id: string): number {
    const number = this.numbers.get(id) ?? Number(this.git.text(["rev-list", "--first-parent", "--count", id, "--"]));
    this.numbers.set(id, number);
    return number;
  }

  /** Works out the version numbers of some commits, which are given with their first parents. */
  private number(firstParents: Map<string, string | undefined>): void {
    const outside = [...new Set(firstParents.values())].filter(
      (id): id is string => id !== undefined && !firstParents.has(id) && !this.numbers.has(id),
    );
    if (outside.length <= MAX_COUNTED_SINGLY) for (const id of outside) this.count(id);
    else for (const [id, parent] of this.firstParentsFrom(outside)) firstParents.set(id, parent);
    for (const start of firstParents.keys()) {
      const unnumbered: string[] = [];
      let id: string | undefined = start;
      for (; id !== undefined && !this.numbers.has(id); id = firstParents.get(id)) unnumbered.push(id);
      const below = id === undefined ? 0 : this.count(id);
      for (const [at, own] of unnumbered.toReversed().entries()) this.numbers.set(own, below + at + 1);
    }
  }
}

/** Newer gits write UTC as `Z`. */
function withOffset(date: string): string {
  return date.replace(/Z$/, "+00:00");
}
