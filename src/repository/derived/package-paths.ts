// A package's parts are named as if it were a folder: `manual.docx/word/styles.xml`.
import type { FilePair } from "../../diff/compare.js";
import type { Side } from "../../diff/sides.js";
import { hasCode, XvcError } from "../../errors.js";
import { type Contents, documentsIn } from "../../office/contents.js";
import { hasExtension, PACKAGE_EXTENSIONS } from "../../packages/package.js";
import { parentFolders } from "../../util/paths.js";

const NAMED_PACKAGES = [...PACKAGE_EXTENSIONS, "zip"];

export interface PartPath {
  readonly file: string;
  /** Undefined for the package as a whole. */
  readonly part: string | undefined;
}

/** Undefined for a path that is neither a package nor in one. */
export function splitPackagePath(path: string, isFile: (path: string) => boolean): PartPath | undefined {
  const file = [...parentFolders(path), path].find((own) => hasExtension(own, NAMED_PACKAGES) && isFile(own));
  return file === undefined ? undefined : { file, part: file === path ? undefined : path.slice(file.length + 1) };
}

/** Like `documentsIn`, with an error that names the file. */
export function contentsOf(bytes: Buffer, file: string): Contents | undefined {
  return namingFile(file, () => documentsIn(bytes, file));
}

export function namingFile<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw hasCode(error, "bad-package")
      ? new XvcError("bad-package", `${file} is treated as binary, since ${error.message}`)
      : error;
  }
}

export function noSuchPart({ file, part }: PartPath, contents: Contents | undefined): XvcError {
  const names = [...(contents?.parts.keys() ?? [])].filter((name) => !name.endsWith("/"));
  const message =
    part === undefined
      ? `${file} has several parts, so name one, as in ${file}/${names.at(-1)}`
      : `${file} has no part ${part}`;
  return new XvcError("not-found", message, {
    hint: names.length > 0 ? `its parts are ${names.join(", ")}` : undefined,
    data: { path: file },
  });
}

/** The same pair, for one part on each side. A side that is given no part stays whole. */
export function pairOfParts(pair: FilePair, parts: readonly (string | undefined)[]): FilePair[] {
  const [before, after] = [pair.before, pair.after].map((side, at): Side | undefined => {
    const part = parts[at];
    const bytes = side && part !== undefined ? contentsOf(side.read(), side.path)?.parts.get(part) : undefined;
    return part === undefined ? side : bytes && { path: `${side?.path}/${part}`, read: () => bytes };
  });
  const file = (after ?? before)?.path;
  return file === undefined ? [] : [{ file, before, after, rules: pair.rules.forPart(parts[1] ?? "") }];
}
