import { existsSync } from "node:fs";
import type { Ignore } from "ignore";
import { cached } from "../../util/collections.js";
import { readBytes } from "../../util/files.js";
import { parentFolders } from "../../util/paths.js";
import { decodePlainText } from "../../xml/plain-text.js";
import type { WorkingTree } from "./working-tree.js";

/**
 * Each folder's `.xvcignore`, or else its `.gitignore` if that is tracked. As in git, a deeper file overrides one further
 * up. Ask about a folder before asking about what is in it.
 */
export class IgnoreRules {
  private readonly byFolder = new Map<string, Ignore | null>();

  constructor(private readonly tree: WorkingTree) {}

  /** A folder's path ends in a slash. */
  ignores(path: string): boolean {
    const folders = ["", ...parentFolders(path.replace(/\/$/, "")).map((folder) => `${folder}/`)];
    for (let at = folders.length - 1; at >= 0; at--) {
      const verdict = this.rulesOf(folders[at])?.test(path.slice(folders[at].length));
      if (verdict?.unignored && path.endsWith("/")) this.reinclude(path, folders.slice(0, at));
      if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
    }
    return false;
  }

  /** Rules that ignore a folder ignore all that is in it, so those further up must hear that it is taken back in. */
  private reinclude(path: string, outerFolders: readonly string[]): void {
    for (const folder of outerFolders) {
      this.rulesOf(folder)?.add(`!/${path.slice(folder.length).replace(/[\\*?[\] ]/g, "\\$&")}`);
    }
  }

  private rulesOf(folder: string): Ignore | null {
    return cached(this.byFolder, folder, () => {
      const file = this.fileIn(folder);
      if (file === undefined) return null;
      const ignore: typeof import("ignore") = require("ignore");
      const options = { ignorecase: this.tree.disk.folding.ignoresCase, allowRelativePaths: true };
      const text = decodePlainText(readBytes(file));
      return ignore(options).add(text.includes("\n") ? text : text.split("\r"));
    });
  }

  private fileIn(folder: string): string | undefined {
    const { tree } = this;
    const [own, gits] = [`${folder}.xvcignore`, `${folder}.gitignore`];
    if (existsSync(tree.disk.absolute(own))) return tree.disk.absolute(own);
    return tree.disk.lstat(gits)?.isFile() && tree.isTracked(tree.listedPath(gits))
      ? tree.disk.absolute(gits)
      : undefined;
  }
}
