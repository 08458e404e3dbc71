// Files that are in no repository, as query and search read them.
import { BUILT_IN_RULES } from "../../formats/rules.js";
import { sha256 } from "../../util/hash.js";
import type { Warn } from "../../xml/document.js";
import { type FileSource, type StoredEntry, xmlFilesIn } from "../reading/history.js";
import { DerivedStore } from "./derived-store.js";
import { fillSnapshot } from "./fill-snapshot.js";

/** `files` has the bytes of each, by the name to show. */
export function plainFiles(files: ReadonlyMap<string, Buffer>, warn: Warn): FileSource {
  return {
    warn,
    indexFile: "",
    withFiles<Result>(_paths: unknown, use: (files: readonly StoredEntry[]) => Result): Result {
      const derived = new DerivedStore();
      const listed = [...files].map(([path, bytes]) => ({ path, bytes, id: sha256(bytes) }));
      try {
        return derived.use("", (store) => {
          const source = {
            paths: [...files.keys()],
            files: listed,
            read: (own: readonly (typeof listed)[number][]) => own.map(({ bytes }) => bytes),
          };
          const version = fillSnapshot(store, source, { rules: BUILT_IN_RULES });
          return store.read(() => use(xmlFilesIn(store, version, "", "")));
        });
      } finally {
        derived.close();
      }
    },
  };
}
