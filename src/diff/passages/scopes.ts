// The stretch of a document within which an edit is shown. Edits that share one are shown together.
import { textOfNode } from "../../formats/patterns.js";
import { isInlineRole, roleOf } from "../../formats/prose-roles.js";
import type { Matching } from "../../match/matching.js";
import { hasText, readsAsProse } from "../../xml/code.js";
import { isVerbatim, spacingOf } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import type { Change } from "../changes.js";
import type { MatchedTrees } from "../compare.js";
import type { Edit } from "../edits.js";

export interface Scope {
  /** "whole" is a node that only one side has, and "tag" the start tag of an element. */
  readonly kind: "paragraph" | "code" | "value" | "tag" | "whole";
  /** The node in each tree, as in an edit. */
  readonly x: number;
  readonly y: number;
  readonly through?: Edit["through"];
}

/** A larger element with text of its own is a container with a stray word, and no paragraph. */
const MAX_PARAGRAPH_EVENTS = 600;

/** Whether an element is small, and an excerpt has all of it. */
function isAtHand(trees: MatchedTrees, x: number, y: number): boolean {
  const { matching, unread } = trees;
  const { a, b } = matching;
  if (Math.max(a.size(x), b.size(y)) > MAX_PARAGRAPH_EVENTS) return false;
  for (let event = y; unread && event <= b.ends[y]; event++) if (unread[1].isUnread(event)) return false;
  return true;
}

/** Whether an element interrupts the sentence around it, as a list or an example does. */
function isBlockElement(tree: Tree, node: number): boolean {
  if (!tree.isElement(node)) return false;
  const isLaidOut = (): boolean => !hasText(tree, node) && tree.children(node).length > 1 && spansLines(tree, node);
  return !isInlineRole(roleOf(tree, node), true) || isLaidOut();
}

/** Whether a node is a block that is shown by itself, and not within the paragraph that it interrupts. */
export function standsApart({ a, b, forward, backward }: Matching, tree: Tree, node: number): boolean {
  const [other, partners] = tree === a ? [b, forward] : [a, backward];
  if (partners[node] !== NONE) return isBlockElement(b, tree === a ? partners[node] : node);
  // What came or went with its parent is no change of its own, and so would be shown nowhere else.
  if (!isBlockElement(tree, node) || partners[tree.parents[node]] === NONE) return false;
  // A block that was only put around words, or taken from around them, is markup like any other.
  const [words, parent] = [textOfNode(tree, node), partners[tree.parents[node]]];
  return (
    words === "" ||
    parent <= DOCUMENT ||
    other.size(parent) > MAX_PARAGRAPH_EVENTS ||
    !textOfNode(other, parent).includes(words)
  );
}

/** Whether a node of the old tree is part of a paragraph. It may have come from elsewhere, or from a block within that. */
function isShownIn(matching: Matching, paragraph: number, node: number): boolean {
  const { a } = matching;
  return (
    a.contains(paragraph, node) &&
    !a.path(a.parents[node]).some((outer) => outer > paragraph && standsApart(matching, a, outer))
  );
}

/** The outermost element around an edit, within its block, that has text on either side and passes a test. */
function textAround(
  trees: MatchedTrees,
  { x, y }: Edit,
  accepts: (element: number) => boolean,
): Omit<Scope, "kind"> | undefined {
  const { a, b, forward, backward } = trees.matching;
  let found: Omit<Scope, "kind"> | undefined;
  for (let now = y === NONE ? forward[a.parents[x]] : b.parents[y]; now > DOCUMENT; now = b.parents[now]) {
    const old = backward[now];
    if (old === NONE && standsApart(trees.matching, b, now)) break;
    if (old === NONE) continue;
    if (!isAtHand(trees, old, now) || !accepts(now) || (x !== NONE && !isShownIn(trees.matching, old, x))) break;
    if (hasText(a, old) || hasText(b, now)) found = { x: old, y: now };
    if (isBlockElement(b, now)) break;
  }
  return found;
}

function isCode({ a, b }: Matching, { x, y }: Edit, { verbatim, before = "", after = "" }: Change): boolean {
  const [tree, node] = y === NONE ? [a, x] : [b, y];
  const parent = tree.parents[node];
  const isInListing = spacingOf(tree, parent) === "preserved" && hasText(tree, parent);
  if (isInListing) return spansLines(tree, parent) || before.includes("\n");
  return (before + after).includes("\n") && (isVerbatim(tree, node) || (verbatim === true && !readsAsProse(after)));
}

function spansLines(tree: Tree, element: number): boolean {
  return tree.bytes.subarray(tree.offsets[tree.contentStart(element)], tree.end(element)).includes(0x0a);
}

function attributeScope({ a, b, forward, backward }: Matching, { x, y }: Edit, wantsTag: boolean): Scope {
  if (!wantsTag) return { kind: x === NONE || y === NONE ? "whole" : "value", x, y };
  const element = y === NONE ? forward[a.parents[x]] : b.parents[y];
  return { kind: "tag", x: backward[element], y: element };
}

/** Undefined for an edit of which there is nothing more to show. `wantsTag` shows an attribute within its tag. */
export function scopeOf(trees: MatchedTrees, edit: Edit, change: Change, wantsTag: boolean): Scope | undefined {
  const { matching } = trees;
  const { op, x, y, detail, through } = edit;
  if (change.formatting || change.rewrapped) return undefined;
  if ((y === NONE ? matching.a.kinds[x] : matching.b.kinds[y]) === Kind.Attribute)
    return attributeScope(matching, edit, wantsTag);
  const isListing = isCode(matching, edit, change);
  const isWholeBlock =
    op === "insert" ? standsApart(matching, matching.b, y) : op === "delete" && standsApart(matching, matching.a, x);
  if (isWholeBlock && !isListing) return { kind: "whole", x, y };
  const around = textAround(trees, edit, (element) => !isListing || spacingOf(matching.b, element) === "preserved");
  if (around) return { kind: isListing ? "code" : "paragraph", ...around };
  if (op === "move" || detail === "lead") return undefined;
  if (op === "rename") return wantsTag ? { kind: "tag", x, y } : undefined;
  return { kind: op !== "update" ? "whole" : isListing ? "code" : "paragraph", x, y, through };
}
