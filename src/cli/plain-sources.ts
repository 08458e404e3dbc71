// Query and search also read files that no repository has, and standard input.

import { existsSync, fstatSync, readdirSync, readFileSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { searchedIn } from "../office/contents.js";
import { hasExtension, PACKAGE_EXTENSIONS } from "../packages/package.js";
import { contentsOf, namingFile, noSuchPart, splitPackagePath } from "../repository/derived/package-paths.js";
import { plainFiles } from "../repository/derived/plain-files.js";
import { type FileSource, isInHead } from "../repository/reading/history.js";
import { compareText } from "../util/collections.js";
import { readBytes } from "../util/files.js";
import { parseDocument, tryParseDocument } from "../xml/document.js";
import { claimsXml, mayBeXml } from "../xml/file-types.js";
import { usageError } from "./command.js";
import type { Context } from "./context.js";

const STANDARD_INPUT = "-";

function statOf(context: Context, name: string): Stats | undefined {
  return existsSync(context.resolve(name)) ? statSync(context.resolve(name)) : undefined;
}

/** Whether the names are to be read from the disk. In a repository they are, if none of them is in its history. */
export function namesPlainFiles(context: Context, names: readonly string[]): boolean {
  if (!context.hasHistory || names.includes(STANDARD_INPUT)) return true;
  const isUntracked = (name: string): boolean => {
    const [stats, path] = [statOf(context, name), context.pathIfInside(name)];
    return stats !== undefined && (path === undefined || (stats.isFile() && !isInHead(context.history, path)));
  };
  return names.length > 0 && names.every(isUntracked);
}

function* documentsUnder(context: Context, folder: string): Generator<[string, Buffer]> {
  const entries = readdirSync(context.resolve(folder), { withFileTypes: true });
  for (const entry of entries
    .filter(({ name }) => !name.startsWith("."))
    .sort((one, other) => compareText(one.name, other.name))) {
    const name = join(folder, entry.name);
    if (entry.isDirectory()) yield* documentsUnder(context, name);
    const bytes = entry.isFile() ? readBytes(context.resolve(name), name) : undefined;
    const contents = bytes && hasExtension(name, PACKAGE_EXTENSIONS) ? contentsOf(bytes, name) : undefined;
    if (contents) yield* searchedIn(contents, name);
    const parsed = bytes && !contents && mayBeXml(name, bytes) ? tryParseDocument(bytes, name) : undefined;
    if (bytes && typeof parsed === "object") yield [name, bytes];
    else if (bytes && parsed && claimsXml(name, bytes)) context.warn(`${parsed}; it was passed over`);
  }
}

/** With no names, standard input is read, unless that is a terminal. */
export function plainSource(context: Context, names: readonly string[]): FileSource {
  if (names.length === 0 && !isPiped(context.io.input))
    throw usageError("this is no repository, so name the files to read", '"-" is standard input, and "." this folder');
  const files = (names.length > 0 ? names : [STANDARD_INPUT]).flatMap((name): [string, Buffer][] => {
    if (name !== STANDARD_INPUT && statOf(context, name)?.isDirectory()) return [...documentsUnder(context, name)];
    const { file, part } = splitPackagePath(name, (own) => statOf(context, own)?.isFile() === true) ?? { file: name };
    const bytes = name === STANDARD_INPUT ? readFileSync(context.io.input) : readBytes(context.resolve(file), file);
    const contents = contentsOf(bytes, file);
    if (contents && part === undefined) return namingFile(file, () => searchedIn(contents, file));
    const own = part === undefined ? undefined : contents?.parts.get(part);
    if (part !== undefined && !own) throw noSuchPart({ file, part }, contents);
    if (own) return [[name, parseDocument(own, name).original]];
    return [[name, parseDocument(bytes, name === STANDARD_INPUT ? "standard input" : name).original]];
  });
  return plainFiles(new Map(files), context.warn);
}

function isPiped(descriptor: number): boolean {
  return !fstatSync(descriptor).isCharacterDevice();
}
