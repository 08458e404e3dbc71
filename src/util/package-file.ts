import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/** A file of the installed package. This code runs from the sources and from `dist`. */
export function packageFile(path: string): string {
  let folder = __dirname;
  while (!existsSync(join(folder, "package.json")) && dirname(folder) !== folder) folder = dirname(folder);
  return join(folder, path);
}
