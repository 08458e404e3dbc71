import { parentFolders } from "../../util/paths.js";
import type { NameFolding } from "./name-rules.js";

/** Which path has each place on a file system that takes several spellings for the same. */
export class Claims {
  private readonly files = new Map<string, string>();
  private readonly folders = new Map<string, Set<string>>();

  constructor(private readonly folding: NameFolding) {}

  add(path: string): void {
    this.files.set(this.folding.keyOf(path), path);
    for (const folder of parentFolders(path)) {
      const key = this.folding.keyOf(folder);
      this.folders.set(key, (this.folders.get(key) ?? new Set()).add(folder));
    }
  }

  /** The path of the file that has this place. */
  file(path: string): string | undefined {
    return this.files.get(this.folding.keyOf(path));
  }

  /** The path of the folder that has this place. Folders of several spellings can share one. */
  folder(path: string): string | undefined {
    const spellings = this.folders.get(this.folding.keyOf(path));
    return spellings?.has(path) ? path : spellings?.values().next().value;
  }

  /** A file or folder that leaves no room for a file at `path`, though it is spelled otherwise. */
  rivalOf(path: string): string | undefined {
    const other = (own: string, holder: string | undefined): string | undefined =>
      holder === own ? undefined : holder;
    const files = [...parentFolders(path), path].map((step) => other(step, this.file(step)));
    return files.find((file) => file !== undefined) ?? other(path, this.folder(path));
  }
}
