// A document is recognised by its name and by how it opens, so a large one need not be read.

import { cached } from "../util/collections.js";
import { Kind } from "../xml/events.js";
import { splitName } from "../xml/namespaces.js";
import { NONE, type Tree } from "../xml/tree.js";
import { type Pattern, patternOf } from "./patterns.js";
import type { Sign } from "./rule-set.js";

/** Less than a page, so that an excerpt has it too. */
const OPENING_BYTES = 16 * 1024;

/** Finds the name in patterns such as `*[@id]` and `*[contains(@id, 'x')]`, which only a root with that attribute fits. */
const REQUIRED_ATTRIBUTE = /^\*\[(?:contains\()?@([\w:]+)(?:, '[^']+'\))?\]$/;

const rootPatterns = new Map<string, Pattern>();

/** Returns a test of whether the document shows a sign. */
export function signReader(path: string, tree: Tree): (sign: Sign) => boolean {
  const root = tree.kinds.subarray(0, tree.count).indexOf(Kind.Start);
  if (root === NONE) return () => false;
  const [prefix, localName] = splitName(tree.name(root));
  const declaration = tree.attribute(root, prefix === "" ? "xmlns" : `xmlns:${prefix}`);
  const namespace = declaration === NONE ? "" : tree.rawValue(declaration);
  const doctype = tree.kinds.subarray(0, root).indexOf(Kind.Doctype);
  const startTag = tree.slice(tree.start(root), tree.offsets[tree.contentStart(root)]);
  const fitsRoot = (pattern: string): boolean =>
    // Most patterns ask for another root, or for an attribute that this one lacks, and are not worth parsing.
    (pattern.includes(localName) || pattern.includes("*")) &&
    startTag.includes(REQUIRED_ATTRIBUTE.exec(pattern)?.[1] ?? "") &&
    cached(rootPatterns, pattern, () => patternOf(pattern)).has(tree, root);
  return (sign) =>
    (sign.endings?.some((ending) => path.toLowerCase().endsWith(ending.toLowerCase())) ?? true) &&
    namespace.startsWith(sign.namespace ?? "") &&
    (sign.doctype === undefined || (doctype !== NONE && tree.source(doctype).includes(sign.doctype))) &&
    (sign.opening === undefined || tree.bytes.subarray(0, OPENING_BYTES).includes(sign.opening)) &&
    (sign.root === undefined || fitsRoot(sign.root));
}
