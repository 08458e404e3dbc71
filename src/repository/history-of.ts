// An xvc repository as the reading commands see it.

import { basename } from "node:path";
import { INDEX_FILE } from "../query/index-file.js";
import { mergeBases } from "../store/graph/ancestry.js";
import { filesOf, type StoredFile } from "../store/graph/files.js";
import { versionByHash, versionById } from "../store/graph/versions.js";
import { readContent } from "../store/read/content.js";
import { lendContent, streamContent } from "../store/read/stream-content.js";
import { cached, once } from "../util/collections.js";
import { isUnder } from "../util/paths.js";
import { storedPastSource } from "./derived/stored-past.js";
import { withPackages } from "./derived/with-packages.js";
import { listBranches } from "./names/list-names.js";
import { isRevision, resolveFile, resolveRevision } from "./names/revisions.js";
import { versionNamer } from "./names/version-names.js";
import { type History, type StoredPast, xmlFilesIn } from "./reading/history.js";
import { walkLog } from "./reading/log.js";
import { fileInfo } from "./reading/read.js";
import { describeVersion, versionDescriber } from "./reading/version-info.js";
import type { Repository } from "./repository.js";
import { RuleBook } from "./rules.js";
import { withPairs } from "./working/file-pairs.js";

const histories = new WeakMap<Repository, History>();

/** It is closed with the repository. */
export function historyOf(repository: Repository): History {
  return cached(histories, repository, () => repository.closesToo(withPackages(storedHistory(repository))));
}

function storedHistory(repository: Repository): History {
  const { store } = repository;
  const storedFile = (path: string, revision: string): StoredFile =>
    store.read(() => resolveFile(store, path, revision).file);
  return {
    name: basename(repository.root),
    hasWorkingFiles: !repository.bare,
    warn: repository.warn,
    indexFile: repository.privatePath(INDEX_FILE),
    hasRevision: (revision) => isRevision(store, revision),
    version: (revision) => store.read(() => describeVersion(store, resolveRevision(store, revision))),
    log: (options) => store.read(() => walkLog(store, options)),
    mergeBase: (one, other) =>
      store.read(() => {
        const [base] = mergeBases(store, [resolveRevision(store, one).id], [resolveRevision(store, other).id]);
        return base === undefined ? undefined : versionById(store, base).hash;
      }),
    branches: () => listBranches(repository),
    versionNamer: () => versionNamer(store),
    files: (revision, folder = "") =>
      store.read(() =>
        [...filesOf(store, resolveRevision(store, revision)).values()]
          .filter(({ key }) => isUnder(key, folder))
          .map(fileInfo),
      ),
    file: (path, revision) => fileInfo(storedFile(path, revision)),
    stream: (path, revision) => streamContent(store, storedFile(path, revision)),
    lend: (path, revision, use) => lendContent(store, storedFile(path, revision), use),
    withPairs: (selection, use) => withPairs(repository, selection, use),
    read: (path, revision) => store.read(() => readContent(store, storedFile(path, revision))),
    // The repository's own store holds everything, whatever is needed.
    withFiles: (paths, use) =>
      store.read(() =>
        use(paths.flatMap(({ path, revision }) => xmlFilesIn(store, resolveRevision(store, revision), path, revision))),
      ),
    pastSource: () => ({
      source: storedPastSource(store),
      stamp: "",
      withNames: (info) => store.read(() => describeVersion(store, versionByHash(store, info.hash))),
    }),
    withPast: (path, revision, use) => store.read(() => use(storedPast(repository, path, revision))),
    close: () => undefined,
  };
}

function storedPast(repository: Repository, path: string, revision: string): StoredPast {
  const { store } = repository;
  const describer = once(() => versionDescriber(store));
  const ruleBook = once(() => RuleBook.lenient(repository));
  return {
    store,
    ...resolveFile(store, path, revision),
    describe: (version) => describer()(version),
    rulesAt: (version) => ruleBook().at(version),
  };
}
