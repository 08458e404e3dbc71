// Hands a reading command the past of one file from a derived store.
import type { RulesByPath } from "../../formats/rules.js";
import type { Version } from "../../store/graph/versions.js";
import type { Store } from "../../store/store.js";
import { fileIn, notInVersion } from "../names/revisions.js";
import type { StoredPast } from "../reading/history.js";
import type { VersionInfo } from "../reading/version-info.js";
import { originOf } from "./fill-past.js";

interface FilledPast {
  readonly store: Store;
  /** Undefined if the revision lacks the file. */
  readonly version: Version | undefined;
  readonly path: string;
  readonly revision: string;
  readonly rules: RulesByPath;
  readonly withNames: (info: VersionInfo) => VersionInfo;
}

export function readPast<Result>(
  { store, version, path, revision, rules, withNames }: FilledPast,
  use: (stored: StoredPast) => Result,
): Result {
  if (!version) throw notInVersion(path, revision);
  return store.read(() =>
    use({
      store,
      version,
      file: fileIn(store, version, path, revision),
      describe: (own) => withNames(originOf(own)),
      rulesAt: () => rules,
    }),
  );
}
