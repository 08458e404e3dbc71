import { existsSync, realpathSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { readBytes } from "../util/files.js";
import type { ReadFile } from "./validator.js";

/** The files under a folder. A path that leads out of it, even through a symbolic link, finds nothing. */
export function folderFiles(folder: string): ReadFile {
  return (path) => {
    const file = join(folder, path);
    if (path.includes("\0") || !existsSync(file) || !statSync(file).isFile()) return undefined;
    return realpathSync(file).startsWith(join(realpathSync(folder), sep)) ? readBytes(file, path) : undefined;
  };
}
