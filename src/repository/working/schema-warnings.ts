import { hasCode } from "../../errors.js";
import type { RulesByPath } from "../../formats/rules.js";
import { folderFiles } from "../../schemas/folder-files.js";
import { fileAt } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import type { FileChange } from "../../store/write/write-version.js";
import type { Repository } from "../repository.js";

import { FileChecker, versionFiles } from "../validate.js";

/** A commit stores work as it is, so neither an invalid file nor a faulty schema stops it. */
export function warnOfInvalidFiles(
  { store, root, warn }: Repository,
  version: Version,
  changes: readonly FileChange[],
  rules: RulesByPath,
): void {
  const [stored, working] = [versionFiles(store, version), folderFiles(root)];
  const checker = new FileChecker((path) => stored(path) ?? working(path), rules);
  const faults = new Set<string>();
  for (const { path } of changes) {
    try {
      const result = rules(path).mayHaveSchema && fileAt(store, version, path) ? checker.check(path) : undefined;
      const [first, ...others] = result?.errors ?? [];
      const more = others.length > 0 ? ` (and ${others.length} more; see \`xvc validate\`)` : "";
      if (first) warn(`${path}:${first.line}: not valid by ${result?.schema}: ${first.message}${more}`);
    } catch (error) {
      if (!hasCode(error, "bad-schema", "limit")) throw error;
      faults.add(error.message);
    }
  }
  for (const fault of faults) warn(fault);
}
