import { readdirSync } from "node:fs";
import { TEMPORARY_PREFIX } from "../../util/files.js";
import { parentFolders, unsafeReason } from "../../util/paths.js";
import { isRepositoryRoot } from "../repository.js";
import { IgnoreRules } from "./ignore-rules.js";
import type { WorkingTree } from "./working-tree.js";

/** The files and links in a folder that are not tracked, not ignored and not in another repository. */
export function untrackedFiles(tree: WorkingTree, folder: string, isTracked: (path: string) => boolean): string[] {
  const rules = new IgnoreRules(tree);
  const found: string[] = [];
  const walk = (prefix: string): void => {
    for (const entry of readdirSync(tree.disk.absolute(prefix), { withFileTypes: true })) {
      const path = prefix + entry.name;
      if (!entry.isDirectory() && isTracked(path)) continue;
      if (unsafeReason(entry.name) || entry.name.startsWith(TEMPORARY_PREFIX)) continue;
      if (entry.isDirectory()) {
        if (!rules.ignores(`${path}/`) && !isRepositoryRoot(tree.disk.absolute(path))) walk(`${path}/`);
      } else if ((entry.isFile() || entry.isSymbolicLink()) && !rules.ignores(path)) found.push(tree.listedPath(path));
    }
  };
  const start = folder === "" ? "" : `${folder}/`;
  if (!parentFolders(start).some((outer) => rules.ignores(`${outer}/`))) walk(start);
  return found.filter((path) => !isTracked(path)).sort();
}
