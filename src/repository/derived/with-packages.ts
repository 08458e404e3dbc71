// Lets the reading commands see into packages. Their parts, and the views of office documents, are never stored in the
// repository, so they go into a derived store beside its query index.

import { dirname, join } from "node:path";
import type { FilePair } from "../../diff/compare.js";
import { hasCode } from "../../errors.js";
import { BUILT_IN_RULES } from "../../formats/rules.js";
import { type Contents, searchedIn } from "../../office/contents.js";
import { hasExtension, PACKAGE_EXTENSIONS } from "../../packages/package.js";
import type { Borrower } from "../../store/read/stream-content.js";
import { NO_BYTES } from "../../util/bytes.js";
import { groupBy } from "../../util/collections.js";
import { sha256 } from "../../util/hash.js";
import { mayBeXml } from "../../xml/file-types.js";
import { fileIn } from "../names/revisions.js";
import type { DiffSelection } from "../reading/diff.js";
import { type History, hasFile, type PathsAtRevisions, type StoredEntry, type StoredPast } from "../reading/history.js";
import { DerivedStore } from "./derived-store.js";
import { type FileVersion, fillPast, type PastSource } from "./fill-past.js";
import { fillSnapshot } from "./fill-snapshot.js";
import { contentsOf, namingFile, noSuchPart, type PartPath, pairOfParts, splitPackagePath } from "./package-paths.js";
import { readPast } from "./read-past.js";

/** It changes when views come to be written differently, which starts the derived store anew. */
const VIEW_FORMAT = "views 1";

function documentIn(contents: Contents | undefined, { file, part }: PartPath): Buffer | undefined {
  return part === undefined ? namingFile(file, () => contents?.view?.()) : contents?.parts.get(part);
}

/** The past of a package's part or view. A version that lacks it, or cannot be read, has it empty. */
function pastWithin(source: PastSource, { part }: PartPath): PastSource {
  const originals = new WeakMap<FileVersion, FileVersion>();
  const suffix = part === undefined ? "" : `/${part}`;
  const within = (original: FileVersion): FileVersion => {
    const version = {
      hash: original.hash,
      path: original.path + suffix,
      parents: () => original.parents().map(within),
    };
    originals.set(version, original);
    return version;
  };
  const unpacked = (bytes: Buffer, file: string): Buffer => {
    try {
      const contents = contentsOf(bytes, file);
      return (contents ? documentIn(contents, { file, part }) : bytes) ?? NO_BYTES;
    } catch (error) {
      if (hasCode(error, "bad-package")) return NO_BYTES;
      throw error;
    }
  };
  return {
    newest(path, hash) {
      const original = source.newest(path.slice(0, path.length - suffix.length), hash);
      return original && within(original);
    },
    *load(versions) {
      const files = versions.map((version) => originals.get(version) ?? version);
      let at = 0;
      for (const { info, bytes } of source.load(files)) yield { info, bytes: unpacked(bytes, files[at++].path) };
    },
  };
}

class PackageReader {
  readonly derived: DerivedStore;

  constructor(private readonly history: History) {
    this.derived = new DerivedStore(join(dirname(history.indexFile), "packages"));
  }

  split(path: string, revision: string): PartPath | undefined {
    return splitPackagePath(path, (file) => hasFile(this.history, file, revision));
  }

  /** Undefined unless the path names a part. */
  readPart(path: string, revision: string): Buffer | undefined {
    const named = this.split(path, revision);
    if (named?.part === undefined) return undefined;
    const contents = contentsOf(this.history.read(named.file, revision), named.file);
    const bytes = documentIn(contents, named);
    if (!bytes) throw noSuchPart(named, contents);
    return bytes;
  }

  withPast<Result>(path: string, revision: string, use: (stored: StoredPast) => Result): Result {
    const { history } = this;
    const named = this.split(path, revision);
    const contents = named && contentsOf(history.read(named.file, revision), named.file);
    if (!named || !contents) return history.withPast(path, revision, use);
    if (!documentIn(contents, named)) throw noSuchPart(named, contents);
    const { hash } = history.version(revision);
    const { source, stamp, withNames, onProgress } = history.pastSource();
    return this.derived.use(`${VIEW_FORMAT} ${stamp}`, (store) => {
      const version = fillPast(store, pastWithin(source, named), path, hash, { rules: BUILT_IN_RULES, onProgress });
      return readPast({ store, version, path, revision, rules: BUILT_IN_RULES, withNames }, use);
    });
  }

  withFiles<Result>(paths: PathsAtRevisions, use: (files: readonly StoredEntry[]) => Result): Result {
    const { history } = this;
    const found = paths.map((named) => ({ ...named, ...this.documentsUnder(named.path, named.revision) }));
    const plainPaths = found.filter(({ isPackage }) => !isPackage);
    if (found.every(({ documents }) => documents.length === 0)) return history.withFiles(plainPaths, use);
    return this.derived.use(`${VIEW_FORMAT} ${history.pastSource().stamp}`, (store) => {
      const derived = found.flatMap(({ documents }) => {
        const files = documents.map(([path, bytes]) => ({ path, bytes, id: sha256(bytes) }));
        const names = files.map(({ path }) => path);
        if (files.length === 0) return [];
        const version = fillSnapshot(
          store,
          { paths: names, files, read: (own) => own.map(({ bytes }) => bytes) },
          { rules: BUILT_IN_RULES },
        );
        return store.read(() =>
          names
            .map((path) => ({ store, file: fileIn(store, version, path, "") }))
            .filter(({ file }) => file.encoding !== null),
        );
      });
      const names = new Set(derived.map(({ file }) => file.key));
      return history.withFiles(plainPaths, (plain) =>
        store.read(() => use([...plain.filter(({ file }) => !names.has(file.key)), ...derived])),
      );
    });
  }

  /** The documents in the package or part that a path names, or in all the packages under it. */
  private documentsUnder(path: string, revision: string): { documents: [string, Buffer][]; isPackage: boolean } {
    const { history } = this;
    const part = this.readPart(path, revision);
    if (part) return { documents: [[path, part]], isPackage: true };
    const searched = (file: string): [string, Buffer][] | undefined => {
      const contents = contentsOf(history.read(file, revision), file);
      return contents && namingFile(file, () => searchedIn(contents, file));
    };
    const named = this.split(path, revision) && searched(path);
    if (named) return { documents: named, isPackage: true };
    const packages = history
      .files(revision, path)
      .filter((file) => hasExtension(file.path, PACKAGE_EXTENSIONS) && file.type !== "link");
    const documents = packages.flatMap((file) => {
      try {
        return searched(file.path) ?? [];
      } catch (error) {
        if (!hasCode(error, "bad-package")) throw error;
        history.warn(error.message);
        return [];
      }
    });
    return { documents, isPackage: false };
  }

  withPairs<Result>(selection: DiffSelection, use: (pairs: FilePair[]) => Result): Result {
    const { history } = this;
    const split = (path: string, revision = "HEAD"): PartPath =>
      this.split(path, revision) ?? { file: path, part: undefined };
    if ("before" in selection) {
      const [before, after] = [selection.before, selection.after].map(({ path, revision }) => ({
        ...split(path, revision),
        revision,
      }));
      const files = { before: { ...before, path: before.file }, after: { ...after, path: after.file } };
      const isWhole = before.part === undefined && after.part === undefined;
      return history.withPairs(files, (pairs) =>
        use(isWhole ? pairs : pairs.flatMap((pair) => pairOfParts(pair, [before.part, after.part]))),
      );
    }
    const named = (selection.paths ?? []).map((path) =>
      split(path, "version" in selection ? selection.version : selection.to),
    );
    const byFile = groupBy(named, ({ file }) => file);
    return history.withPairs({ ...selection, paths: [...byFile.keys()] }, (pairs) =>
      use(
        pairs.flatMap(
          (pair) =>
            byFile
              .get(pair.file)
              ?.flatMap(({ part }) => (part === undefined ? pair : pairOfParts(pair, [part, part]))) ?? pair,
        ),
      ),
    );
  }
}

export function withPackages(history: History): History {
  const packages = new PackageReader(history);
  async function* stream(path: string, revision: string): AsyncIterable<Buffer> {
    const part = packages.readPart(path, revision);
    yield* part ? [part] : history.stream(path, revision);
  }
  async function lend(path: string, revision: string, use: Borrower): Promise<void> {
    const part = packages.readPart(path, revision);
    if (part) use([part]);
    else await history.lend(path, revision, use);
  }
  return {
    name: history.name,
    hasWorkingFiles: history.hasWorkingFiles,
    warn: history.warn,
    indexFile: history.indexFile,
    hasRevision: (revision) => history.hasRevision(revision),
    version: (revision) => history.version(revision),
    log: (options) =>
      history.log({ ...options, path: options.path && (packages.split(options.path, "HEAD")?.file ?? options.path) }),
    mergeBase: (one, other) => history.mergeBase(one, other),
    branches: () => history.branches(),
    versionNamer: () => history.versionNamer(),
    files: (revision, folder) => history.files(revision, folder),
    file(path, revision) {
      const part = packages.readPart(path, revision);
      if (!part) return history.file(path, revision);
      return {
        path,
        type: mayBeXml(path, part) ? "xml" : "raw",
        executable: false,
        size: part.length,
        hash: sha256(part),
      };
    },
    read: (path, revision) => packages.readPart(path, revision) ?? history.read(path, revision),
    stream,
    lend,
    withPairs: (selection, use) => packages.withPairs(selection, use),
    withFiles: (paths, use) => packages.withFiles(paths, use),
    withPast: (path, revision, use) => packages.withPast(path, revision, use),
    pastSource: () => history.pastSource(),
    close(): void {
      packages.derived.close();
      history.close();
    },
  };
}
