import { hasCode, XvcError } from "../../errors.js";
import { historyOf } from "../../repository/history-of.js";
import { readHead, setHead } from "../../repository/names/head.js";
import { isRepositoryRoot, openRepository, type Repository } from "../../repository/repository.js";
import { runOperation } from "../../repository/upkeep/operations.js";
import { BRANCHES, deleteRef, findRef, listRefs, setRef, shortName, TAGS } from "../../store/graph/refs.js";
import { findVersion, versionByHash, versionById } from "../../store/graph/versions.js";
import { type Parcel, packVersion, shapeOf, unpackVersion } from "./parcel.js";
import { checkUnmoved, lackedBy, type RefUpdate, type Remote, type RemoteNames, rejected } from "./remote.js";

/** Another repository on this machine, or on a mounted disk. */
export class FolderRemote implements Remote {
  readonly checksContent = true;
  private readonly repository: Repository;

  constructor(private readonly folder: string) {
    if (!isRepositoryRoot(folder))
      throw new XvcError("remote", `${folder} is not an xvc repository`, {
        hint: "create one there with `xvc init --bare`",
      });
    this.repository = this.naming(() => openRepository(folder));
  }

  async names(): Promise<RemoteNames> {
    const { store } = this.repository;
    return this.read(() => ({
      refs: [...listRefs(store, BRANCHES), ...listRefs(store, TAGS)],
      head: readHead(store).branch,
    }));
  }

  async shapes(hashes: readonly string[]): Promise<Map<string, string>> {
    const found = this.read(() => hashes.flatMap((hash) => findVersion(this.repository.store, hash) ?? []));
    return new Map(found.map((version) => [version.hash, shapeOf(version)]));
  }

  async *send(wanted: readonly string[], has: (hash: string) => boolean): AsyncGenerator<Parcel> {
    const { store } = this.repository;
    const parentsOf = (hash: string): string[] =>
      versionByHash(store, hash).parents.map((id) => versionById(store, id).hash);
    const versions = this.read(() => [...lackedBy(has, wanted, parentsOf)].map((hash) => versionByHash(store, hash)));
    for (const version of versions.sort((one, other) => one.id - other.id))
      yield this.read(() => packVersion(store, version));
  }

  async receive(updates: readonly RefUpdate[], parcels: Iterable<Parcel>): Promise<void> {
    const { store, bare } = this.repository;
    const work = (): { result: undefined; description: string } => {
      const head = readHead(store);
      for (const update of updates) {
        checkUnmoved(update, findRef(store, update.name)?.hash);
        if (!bare && update.name === BRANCHES + head.branch)
          throw rejected(
            `${head.branch} is checked out in ${this.folder}`,
            "push to a bare repository, or pull from there",
          );
      }
      for (const parcel of parcels) unpackVersion(store, parcel);
      for (const { name, ref } of updates)
        ref ? setRef(store, { ...ref, hash: versionByHash(store, ref.hash).hash }) : deleteRef(store, name);
      const [first] = listRefs(store, BRANCHES);
      if (bare && first && !readHead(store).version) setHead(store, { branch: shortName(first.name) });
      return { result: undefined, description: `receive ${updates.map(({ name }) => shortName(name)).join(", ")}` };
    };
    this.naming(() => runOperation(this.repository, work), ["io"]);
  }

  readFile(path: string, revision: string): AsyncIterable<Buffer> {
    return historyOf(this.repository).stream(path, revision);
  }

  async close(): Promise<void> {
    this.repository.close();
  }

  private read<Result>(work: () => Result): Result {
    return this.naming(() => this.repository.store.read(work));
  }

  /** Says that a failure was the remote's, and not the user's own repository's. */
  private naming<Result>(work: () => Result, codes: ("io" | "damaged")[] = ["io", "damaged"]): Result {
    try {
      return work();
    } catch (error) {
      if (!hasCode(error, ...codes)) throw error;
      const isReadOnly = String(error.data.cause).startsWith("SQLITE_READONLY");
      const hint = isReadOnly ? "its owner can let the folder's group push with `chmod -R g+w .xvc` there" : error.hint;
      throw new XvcError("remote", `${this.folder}: ${error.message}`, { hint });
    }
  }
}
