// Writes RFC 5261 operations in the document format of RFC 7351. Those have no move and no rename: a move is a
// removal and an addition, and a renamed element is replaced.
import { BUILT_IN_RULES, type FileRules } from "../../formats/rules.js";
import { matchTrees } from "../../match/match.js";
import type { Matching } from "../../match/matching.js";
import { compareValues, contentChildren, sameLead, sameName, significantLead, spacingOf } from "../../xml/content.js";
import { parseDocument } from "../../xml/document.js";
import { Kind } from "../../xml/events.js";
import { declaredPrefix, newNamespaceFault, type Scope, scopeAt } from "../../xml/namespaces.js";
import { canonicalReferences, escapeText, normalizeLineEnds, quoteRawValue } from "../../xml/references.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import { declarationsText, OperationScope, Selectors } from "./selectors.js";

const PATCH_NAMESPACE = "urn:ietf:rfc:7351";
/** RFC 5261 cannot change a DOCTYPE. This attribute of the patch's root carries the new one, for `xvc apply` alone. */
export const DOCTYPE_ATTRIBUTE = "xvc-doctype";

/** Says that the new version breaks the rules of namespaces, as by a prefix that only an external DTD declares. */
export const LAX_ATTRIBUTE = "xvc-lax-namespaces";

export interface Patch {
  readonly patch: string;
  readonly isEmpty: boolean;
}

interface Operation {
  readonly verb: "add" | "replace" | "remove";
  /** A node of the old tree, and a step to go on from it. */
  readonly node: number;
  readonly step?: string;
  readonly options?: string;
  /** An attribute of the new tree to add. */
  readonly attribute?: number;
  /** Markup, and the element of the new tree that it is from. */
  readonly content?: string;
  readonly from?: number;
}

/** The old and new children that lie between two that stay. */
interface Gap {
  readonly previous: number;
  readonly olds: readonly number[];
  readonly news: readonly number[];
  /** The events that end the gap: the next child that stays, or the end tag. */
  readonly oldNext: number;
  readonly newNext: number;
}

function rootOf(tree: Tree): number {
  return tree.kinds.indexOf(Kind.Start);
}

function doctypeOf(tree: Tree): string {
  const doctype = tree.children(DOCUMENT).find((node) => tree.kinds[node] === Kind.Doctype);
  return doctype === undefined ? "" : normalizeLineEnds(tree.source(doctype));
}

class PatchWriter {
  private readonly operations: Operation[] = [];
  private readonly a: Tree;
  private readonly b: Tree;
  private readonly moved: Set<number>;

  constructor(private readonly matching: Matching) {
    this.a = matching.a;
    this.b = matching.b;
    this.moved = matching.movedNodes();
  }

  write(): Patch {
    const { a, b } = this;
    this.document();
    const rootScope = scopeAt(b, rootOf(b));
    let prefix = "p";
    while ([a, b].some(({ bytes }) => bytes.includes(`xmlns:${prefix}`) || bytes.includes(`<${prefix}:`)))
      prefix += "p";
    const selectors = new Selectors(this.matching, this.moved);
    const body = this.operations
      .map((operation) => `  ${this.render(operation, prefix, rootScope, selectors)}\n`)
      .join("");
    const doctype = doctypeOf(b);
    const newDoctype =
      doctype === doctypeOf(a)
        ? ""
        : ` ${DOCTYPE_ATTRIBUTE}=${quoteRawValue(escapeText(doctype).replace(/[\n\t]/g, (space) => `&#${space.charCodeAt(0)};`))}`;
    const lax = newNamespaceFault(a, b) ? ` ${LAX_ATTRIBUTE}="yes"` : "";
    const usesEntities = /&(?!#|(lt|gt|amp|quot|apos);)/.test(body) && doctype !== "";
    const prolog = `<?xml version="1.0" encoding="UTF-8"?>\n${usesEntities ? `${doctype.replace(/^<!DOCTYPE\s+[^\s[>]+/, `<!DOCTYPE ${prefix}:patch`)}\n` : ""}`;
    const patch = `${prolog}<${prefix}:patch xmlns:${prefix}="${PATCH_NAMESPACE}"${declarationsText(rootScope)}${newDoctype}${lax}>\n${body}</${prefix}:patch>\n`;
    return { patch, isEmpty: body + newDoctype === "" };
  }

  private render(
    { verb, node, step, options, attribute, content, from }: Operation,
    prefix: string,
    root: Scope,
    selectors: Selectors,
  ): string {
    const { b } = this;
    const scope = new OperationScope(root);
    if (from !== undefined && content?.includes("<")) {
      const source = scopeAt(b, from);
      for (const used of ["", ...source.keys()])
        if (used === "" || content.includes(`${used}:`)) scope.keep(used, source);
    }
    const type =
      attribute === undefined
        ? ""
        : ` type="@${scope.name(b.name(attribute), scopeAt(b, b.parents[attribute]), true)}"`;
    const selector = selectors.of(node, scope) + (step ? `/${step}` : "");
    const open = `<${prefix}:${verb}${scope.declarations()} sel="${selector}"${type}${options ? ` ${options}` : ""}`;
    return content === undefined ? `${open}/>` : `${open}>${normalizeLineEnds(content)}</${prefix}:${verb}>`;
  }

  private stays(y: number): boolean {
    return this.matching.backward[y] !== NONE && !this.moved.has(y) && !this.b.isText(y);
  }

  /** The root is always the anchor here, since a document cannot be without one for even a step. */
  private document(): void {
    const { a, b, matching } = this;
    const [oldRoot, newRoot] = [rootOf(a), rootOf(b)];
    for (const position of ["after", "before"]) {
      const side = (tree: Tree, root: number): number[] =>
        contentChildren(tree, DOCUMENT).filter(
          (node) => tree.kinds[node] !== Kind.Doctype && (position === "after" ? node > root : node < root),
        );
      const [olds, news] = [side(a, oldRoot), side(b, newRoot)];
      if (olds.length === news.length && olds.every((x, at) => a.kinds[x] === b.kinds[news[at]])) {
        for (let at = olds.length - 1; at >= 0; at--) this.node(olds[at], news[at]);
        continue;
      }
      for (const node of olds.reverse()) this.operations.push({ verb: "remove", node });
      const content = news.map((y) => b.source(y)).join("");
      if (news.length > 0) this.operations.push({ verb: "add", node: oldRoot, options: `pos="${position}"`, content });
    }
    if (matching.forward[oldRoot] === newRoot) this.node(oldRoot, newRoot);
    else this.replace(oldRoot, newRoot);
  }

  private replace(x: number, y: number): void {
    this.operations.push({ verb: "replace", node: x, content: this.b.source(y), from: this.b.parents[y] });
  }

  private node(x: number, y: number): void {
    const { a, b } = this;
    if (a.sameBytes(x, b, y)) return;
    if (!a.isElement(x)) {
      if (compareValues(a, x, b, y) !== "same") this.replace(x, y);
      return;
    }
    if (!sameName(a, x, b, y) || this.rebindsPrefix(x, y)) {
      this.replace(x, y);
      return;
    }
    const declarations = (tree: Tree, element: number, partners: Int32Array): number[] =>
      tree
        .attributes(element)
        .filter((node) => partners[node] === NONE && declaredPrefix(tree.name(node)) !== undefined);
    for (const added of declarations(b, y, this.matching.backward)) {
      this.operations.push({
        verb: "add",
        node: x,
        options: `type="namespace::${b.localName(added)}"`,
        content: attributeText(b, added),
      });
    }
    this.children(x, y);
    this.attributes(x, y);
    for (const removed of declarations(a, x, this.matching.forward)) {
      this.operations.push({ verb: "remove", node: x, step: `namespace::${a.localName(removed)}` });
    }
  }

  /** Only a prefix that comes or goes altogether can be patched; any other change would rename what is below. */
  private rebindsPrefix(x: number, y: number): boolean {
    const { a, b, matching } = this;
    const [before, after] = [scopeAt(a, x), scopeAt(b, y)];
    const hasDefault = (tree: Tree, element: number): boolean => tree.attribute(element, "xmlns") !== NONE;
    const bindsUsedPrefix = ([prefix]: [string, string]): boolean =>
      !before.has(prefix) && a.source(x).includes(`${prefix}:`);
    return (
      hasDefault(a, x) !== hasDefault(b, y) ||
      [...before].some(([prefix, namespace]) => (after.get(prefix) ?? namespace) !== namespace) ||
      (b.attributes(y).some((node) => matching.backward[node] === NONE) && [...after].some(bindsUsedPrefix))
    );
  }

  private attributes(x: number, y: number): void {
    const { a, b, matching, operations } = this;
    const ordinary = (tree: Tree, element: number): number[] =>
      tree.attributes(element).filter((node) => declaredPrefix(tree.name(node)) === undefined);
    for (const node of ordinary(a, x)) {
      const partner = matching.forward[node];
      if (partner === NONE) operations.push({ verb: "remove", node });
      else if (compareValues(a, node, b, partner) !== "same")
        operations.push({ verb: "replace", node, content: attributeText(b, partner) });
    }
    for (const attribute of ordinary(b, y)) {
      if (matching.backward[attribute] === NONE)
        operations.push({ verb: "add", node: x, attribute, content: attributeText(b, attribute) });
    }
  }

  private gaps(x: number, y: number): Gap[] {
    const { a, b, matching } = this;
    const olds = a.children(x);
    const gaps: Gap[] = [];
    let [previous, from, news] = [NONE, 0, [] as number[]];
    for (const child of [...b.children(y), b.ends[y]]) {
      if (child !== b.ends[y] && !this.stays(child)) {
        news.push(child);
        continue;
      }
      const oldNext = matching.backward[child];
      const to = child === b.ends[y] ? olds.length : olds.indexOf(oldNext, from);
      gaps.push({ previous, olds: olds.slice(from, to), news, oldNext, newNext: child });
      [previous, from, news] = [oldNext, to + 1, []];
    }
    return gaps;
  }

  private children(x: number, y: number): void {
    const { a, b } = this;
    const holdsText = (tree: Tree, element: number): boolean =>
      spacingOf(tree, element) !== "formatting" ||
      significantLead(tree, tree.ends[element]) !== "" ||
      tree.children(element).some((child) => tree.isText(child));
    const isMixed = holdsText(a, x) || holdsText(b, y);
    const gaps = this.gaps(x, y);
    let textsBefore = gaps.reduce((count, gap) => count + textNodeCount(a, gap), 0);
    for (const gap of gaps.reverse()) {
      textsBefore -= textNodeCount(a, gap);
      if (isMixed) this.mixedGap(x, y, gap, `text()[${textsBefore + 1}]`);
      else this.elementGap(x, y, gap, gaps.length === 1);
      if (gap.previous !== NONE) this.node(gap.previous, this.matching.forward[gap.previous]);
    }
  }

  private add(x: number, y: number, { previous }: Gap, content: string): void {
    const place =
      previous === NONE ? { node: x, options: 'pos="prepend"' } : { node: previous, options: 'pos="after"' };
    if (content !== "") this.operations.push({ verb: "add", ...place, content, from: y });
  }

  private elementGap(x: number, y: number, gap: Gap, isOnlyGap: boolean): void {
    const { a, b } = this;
    for (const node of gap.olds.toReversed())
      this.operations.push({ verb: "remove", node, options: a.lead(node) ? 'ws="before"' : "" });
    const oldClosing = leadText(a, gap.oldNext);
    // Whitespace that is left alone in an element could pass for its value.
    if (isOnlyGap && gap.olds.length > 0 && gap.news.length === 0 && oldClosing)
      this.operations.push({ verb: "remove", node: x, step: "text()[1]" });
    const closing = isOnlyGap && gap.news.length > 0 && !oldClosing ? leadText(b, gap.newNext) : "";
    this.add(x, y, gap, gap.news.map((child) => b.lead(child) + b.source(child)).join("") + closing);
  }

  private mixedGap(x: number, y: number, gap: Gap, textStep: string): void {
    const { a, b, operations } = this;
    const source = (tree: Tree, nodes: readonly number[], next: number): string =>
      tree.slice(tree.offsets[nodes[0] ?? next], tree.offsets[next]) + leadText(tree, next);
    const [before, after] = [source(a, gap.olds, gap.oldNext), source(b, gap.news, gap.newNext)];
    const isBare = gap.olds.length + gap.news.length === 0;
    const spelled = (text: string): string =>
      text.includes("<") ? normalizeLineEnds(text) : canonicalReferences(normalizeLineEnds(text));
    if (
      isBare && spacingOf(a, x) === spacingOf(b, y)
        ? sameLead(a, gap.oldNext, b, gap.newNext)
        : spelled(before) === spelled(after)
    )
      return;
    const removed = gap.olds.filter((node) => !a.isText(node)).reverse();
    for (const node of removed) operations.push({ verb: "remove", node });
    const hasText = textNodeCount(a, gap) > 0;
    if (hasText && after !== "" && gap.news.every((node) => b.isText(node)))
      operations.push({ verb: "replace", node: x, step: textStep, content: after });
    else {
      if (hasText) operations.push({ verb: "remove", node: x, step: textStep });
      this.add(x, y, gap, after);
    }
  }
}

/** The whitespace before an event, unless it lies inside a tag, as in `<a />`. */
function leadText(tree: Tree, event: number): string {
  return tree.bytes[tree.start(event)] === 0x3c ? tree.lead(event) : "";
}

function textNodeCount(tree: Tree, { olds, oldNext }: Gap): number {
  const beginsText = (event: number, at: number): boolean =>
    (tree.isText(event) || leadText(tree, event) !== "") && !(at > 0 && tree.isText(olds[at - 1]));
  return [...olds, oldNext].filter(beginsText).length;
}

function attributeText(tree: Tree, attribute: number): string {
  return tree
    .rawValue(attribute)
    .replace(/\r\n|[\t\n\r]/g, " ")
    .replaceAll(">", "&gt;");
}

export function patchBetween(a: Tree, b: Tree, rules: FileRules): Patch {
  return new PatchWriter(matchTrees(a, b, rules)).write();
}

/** An RFC 5261 patch that turns one XML file into the other, up to formatting. */
export function createPatch(before: Buffer, after: Buffer): string {
  return patchBetween(
    parseDocument(before, "the old file").tree,
    parseDocument(after, "the new file").tree,
    BUILT_IN_RULES(""),
  ).patch;
}
