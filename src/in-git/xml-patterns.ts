// The patterns of a `.gitattributes` that give files to xvc.

import { lstatSync } from "node:fs";
import { extname, join } from "node:path";
import { BUILT_IN_FORMATS } from "../formats/built-in.js";
import { PACKAGE_EXTENSIONS } from "../packages/package.js";
import { groupBy } from "../util/collections.js";
import { withFileSource } from "../util/files.js";
import { tryParseDocument } from "../xml/document.js";
import { OPENING_BYTES } from "../xml/encoding.js";
import { claimsXml, mayBeXml, XML_EXTENSIONS } from "../xml/file-types.js";
import type { GitRepository } from "./git-repository.js";

/** Usually XML. A file of such a name that is not gets git's own merge. Most `.ts` and `.tsx` files are programs. */
const USUALLY_XML = [
  ..."arxml config mscx plist qrc ui".split(" ").map((extension) => `*.${extension}`),
  "*_[a-z][a-z].ts",
  "*_[a-z][a-z]_[A-Z][A-Z].ts",
];

/** Templates, which are often well-formed by chance. */
const TEMPLATES = /\.(html?|vue|svelte|astro|[jt]sx?|php|md|mdx|erb|hbs|cshtml|razor)$/i;
const MAX_PARSED_BYTES = 1 << 20;

export function knownPatterns(): string[] {
  const endings = Object.values(BUILT_IN_FORMATS).flatMap(({ when = [] }) =>
    when.flatMap((sign) => sign.endings ?? []),
  );
  const types = [
    ...[...XML_EXTENSIONS, ...PACKAGE_EXTENSIONS].map((extension) => `.${extension}`),
    ...endings.filter((ending) => ending.startsWith(".")),
  ];
  return [...new Set([...types.map((ending) => `*${ending}`), ...USUALLY_XML])].sort();
}

function holdsXml(file: string): boolean {
  if (!lstatSync(file, { throwIfNoEntry: false })?.isFile()) return false;
  return withFileSource(file, file, (source) => {
    const opening = source.read(0, OPENING_BYTES);
    if (claimsXml(file, opening)) return true;
    if (!mayBeXml(file, opening) || TEMPLATES.test(file) || source.size > MAX_PARSED_BYTES) return false;
    return typeof tryParseDocument(source.read(0, source.size), file) !== "string";
  });
}

function literally(text: string): string {
  return text.replace(/[\\*?[]/g, "\\$&");
}

/** For the other tracked files that are XML by their content: their type if all of that type are, and else their paths. */
export function patternsByContent(git: GitRepository): string[] {
  const known = new Set(knownPatterns());
  const tracked = git.hasWorkingTree ? git.fields(["ls-files", "-z"]) : [];
  const others = [...new Set(tracked)].filter((path) => !known.has(`*${extname(path)}`));
  return [...groupBy(others, extname)].flatMap(([extension, paths]) => {
    const found = paths.filter((path) => holdsXml(join(git.root, path)));
    const isWholeType = found.length === paths.length && extension !== "" && !TEMPLATES.test(extension);
    const patterns = isWholeType ? [`*${literally(extension)}`] : found.map((path) => `/${literally(path)}`);
    return patterns.map((pattern) =>
      /[\s"]/.test(pattern)
        ? `"${pattern.replace(/["\\]/g, "\\$&").replace(/\n/g, "\\n").replace(/\r/g, "\\r")}"`
        : pattern,
    );
  });
}
