// The part that an element plays in a text, by the names of DITA, DocBook, TEI and XHTML.
import { hasText } from "../xml/code.js";
import type { Tree } from "../xml/tree.js";
import ROLES from "./prose-roles.json";

export type Role = keyof typeof ROLES;

const ROLE_BY_NAME = new Map(
  Object.entries(ROLES).flatMap(([role, names]) => names.split(" ").map((name) => [name, role as Role] as const)),
);
const INLINE_ROLES: readonly (Role | undefined)[] = ["bold", "italic", "code", "link", "break", "inline"];
/** Within a sentence, a title or a term is a few of its words, and so is an element that has no role. */
const INLINE_AMONG_WORDS: readonly (Role | undefined)[] = [undefined, "heading", "term"];

export function roleOf(tree: Tree, node: number): Role | undefined {
  return tree.isElement(node) ? ROLE_BY_NAME.get(tree.localName(node)) : undefined;
}

/** Whether a document has paragraphs, in the terms of DITA, DocBook, TEI or XHTML. */
export function isProse(tree: Tree): boolean {
  for (let node = 1; node < tree.count; node++)
    if (roleOf(tree, node) === "paragraph" && hasText(tree, node)) return true;
  return false;
}

export function isInlineRole(role: Role | undefined, isAmongWords: boolean): boolean {
  return INLINE_ROLES.includes(role) || (isAmongWords && INLINE_AMONG_WORDS.includes(role));
}
