// One file's past in an xvc repository, for a derived store that is to hold something made from it.
import { fileAt, previousFile, type StoredFile } from "../../store/graph/files.js";
import { birthPlace } from "../../store/graph/prefix-query.js";
import { versionAt, versionByHash, versionById } from "../../store/graph/versions.js";
import { readContent } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import { required } from "../../util/invariant.js";
import { versionDescriber } from "../reading/version-info.js";
import type { FileVersion, PastSource } from "./fill-past.js";

export function storedPastSource(store: Store): PastSource {
  const parentsOf = (file: StoredFile): StoredFile[] => {
    const merged = versionAt(store, birthPlace(file))
      .parents.slice(1)
      .map((id) => versionById(store, id));
    const others = merged.map(
      (version) => fileAt(store, version, file.key) ?? fileAt(store, version, file.renamedFrom ?? file.key),
    );
    return [previousFile(store, file), ...others].filter((parent) => parent !== undefined);
  };
  const versionOf = (file: StoredFile): FileVersion => ({
    hash: versionAt(store, birthPlace(file)).hash,
    path: file.key,
    parents: () => store.read(() => parentsOf(file).map(versionOf)),
  });
  return {
    newest: (path, hash) =>
      store.read(() => {
        const file = fileAt(store, versionByHash(store, hash), path);
        return file && versionOf(file);
      }),
    *load(versions) {
      const describe = store.read(() => versionDescriber(store));
      for (const { hash, path } of versions) {
        yield store.read(() => {
          const version = versionByHash(store, hash);
          return {
            info: describe(version),
            bytes: readContent(store, required(fileAt(store, version, path), "a listed file")),
          };
        });
      }
    },
  };
}
