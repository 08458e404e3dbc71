import { existsSync, readdirSync } from "node:fs";
import type { Ignore } from "ignore";
import { cached } from "../../util/collections.js";
import { readBytes, TEMPORARY_PREFIX } from "../../util/files.js";
import { parentFolders, unsafeReason } from "../../util/paths.js";
import { decodePlainText } from "../../xml/plain-text.js";
import { isRepositoryRoot } from "../repository.js";
import type { WorkingTree } from "./working-tree.js";

const IGNORE_FILE = ".xvcignore";

/** The `.xvcignore` files of a working tree. As in git, a deeper file overrides one further up. */
class IgnoreRules {
  private readonly byFolder = new Map<string, Ignore | null>();

  constructor(private readonly tree: WorkingTree) {}

  /** A folder's path ends in a slash. */
  ignores(path: string): boolean {
    const folders = ["", ...parentFolders(path.replace(/\/$/, "")).map((folder) => `${folder}/`)];
    for (const folder of folders.reverse()) {
      const verdict = this.rulesOf(folder)?.test(path.slice(folder.length));
      if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
    }
    return false;
  }

  private rulesOf(folder: string): Ignore | null {
    return cached(this.byFolder, folder, () => {
      const file = this.tree.absolute(folder + IGNORE_FILE);
      if (!existsSync(file)) return null;
      const ignore: typeof import("ignore") = require("ignore");
      return ignore({ ignorecase: false, allowRelativePaths: true }).add(decodePlainText(readBytes(file)));
    });
  }
}

/** The files and links in a folder that are not tracked, not ignored and not in another repository. */
export function untrackedFiles(tree: WorkingTree, folder: string, isTracked: (path: string) => boolean): string[] {
  const rules = new IgnoreRules(tree);
  const found: string[] = [];
  const walk = (prefix: string): void => {
    for (const entry of readdirSync(tree.absolute(prefix), { withFileTypes: true })) {
      const path = prefix + entry.name;
      if (!entry.isDirectory() && isTracked(path)) continue;
      if (unsafeReason(entry.name) || entry.name.startsWith(TEMPORARY_PREFIX)) continue;
      if (entry.isDirectory()) {
        if (!rules.ignores(`${path}/`) && !isRepositoryRoot(tree.absolute(path))) walk(`${path}/`);
      } else if ((entry.isFile() || entry.isSymbolicLink()) && !rules.ignores(path)) found.push(path);
    }
  };
  walk(folder === "" ? "" : `${folder}/`);
  return found.sort();
}
