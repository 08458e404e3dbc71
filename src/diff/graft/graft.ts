// Makes some nodes of one version of a file what they are in another, and leaves every other byte alone.
import { XvcError } from "../../errors.js";
import type { FileRules } from "../../formats/rules.js";
import { matchTrees } from "../../match/match.js";
import { sameLead } from "../../xml/content.js";
import { parseDocument, tryParseDocument } from "../../xml/document.js";
import { encodeLike, lineEndOf, withLineEnds } from "../../xml/encode.js";
import { Kind } from "../../xml/events.js";
import { mayBeXml } from "../../xml/file-types.js";
import { declaredPrefix } from "../../xml/namespaces.js";
import { DOCUMENT, NONE } from "../../xml/tree.js";
import { chooseNodes, type Version } from "./selection.js";

export interface GraftRequest {
  readonly path: string;
  readonly xpath: string;
  readonly rules: FileRules;
  readonly stored: Buffer;
  readonly working: Buffer;
  /** The version that receives the nodes of the other. */
  readonly into: "stored" | "working";
}

/** Writes the receiver's tree with the donor's chosen nodes. `x` is always a node of the receiver, and `y` of the donor. */
class Grafter {
  private readonly lineEnd: string | undefined;

  constructor(
    private readonly receiver: Version,
    private readonly donor: Version,
    private readonly hasMoved: (x: number) => boolean,
  ) {
    this.lineEnd = lineEndOf(receiver.tree.bytes);
  }

  document(): string {
    const { tree } = this.receiver;
    const bom = tree.slice(0, 3) === "\ufeff" ? "\ufeff" : "";
    return bom + this.siblings(tree.children(DOCUMENT), this.donor.tree.children(DOCUMENT)).replace(/^\ufeff/, "");
  }

  private donated(from: number, to: number): string {
    return withLineEnds(this.donor.tree.slice(from, to).replace(from === 0 ? /^\ufeff/ : /^$/, ""), this.lineEnd);
  }

  private holdsChosen({ tree, chosen }: Version, node: number): boolean {
    return node !== NONE && chosen.subarray(node, tree.ends[node] + 1).includes(1);
  }

  /** Attributes or children. A node that only the donor has there goes after the sibling that it follows there. */
  private siblings(olds: readonly number[], news: readonly number[]): string {
    const { receiver, donor } = this;
    const own = new Set(olds);
    const isInPlace = (x: number): boolean => own.has(x) && !this.hasMoved(x);
    const arrivals = new Map<number, string>();
    // Nothing may come before the XML declaration.
    let anchor = receiver.tree.kinds[olds[0]] === Kind.Declaration ? olds[0] : NONE;
    for (const y of news) {
      const x = donor.partners[y];
      if (isInPlace(x)) anchor = x;
      else arrivals.set(anchor, (arrivals.get(anchor) ?? "") + this.arriving(y));
    }
    const others = new Set(news);
    const texts = olds.map((x) => {
      const y = receiver.partners[x];
      if (!receiver.chosen[x]) return this.kept(x, y);
      return others.has(y) && isInPlace(x) ? this.replaced(x, y) : "";
    });
    return (arrivals.get(NONE) ?? "") + olds.map((x, at) => texts[at] + (arrivals.get(x) ?? "")).join("");
  }

  private replaced(x: number, y: number): string {
    const [a, b] = [this.receiver.tree, this.donor.tree];
    const lead = sameLead(a, x, b, y) ? a.lead(x) : this.donated(b.offsets[y], b.start(y));
    return lead + this.donated(b.start(y), b.markupEnd(y));
  }

  /** A chosen node whole. Of a new element around one, just its tags. */
  private arriving(y: number): string {
    const { tree, chosen, partners } = this.donor;
    if (chosen[y]) return this.donated(tree.offsets[y], tree.markupEnd(y));
    if (partners[y] !== NONE || !this.holdsChosen(this.donor, y)) return "";
    const inner = tree
      .children(y)
      .map((child) => this.arriving(child))
      .join("");
    if (inner === "" && !tree.attributes(y).some((attribute) => chosen[attribute])) return "";
    return (
      this.donated(tree.offsets[y], tree.offsets[tree.contentStart(y)]) +
      inner +
      this.donated(tree.offsets[tree.ends[y]], tree.end(y))
    );
  }

  private kept(x: number, y: number): string {
    const [a, b] = [this.receiver.tree, this.donor.tree];
    if (!this.holdsChosen(this.receiver, x) && !this.holdsChosen(this.donor, y))
      return a.slice(a.offsets[x], a.markupEnd(x));
    const [olds, end] = [a.attributes(x), a.ends[x]];
    const content = this.siblings(a.children(x), y === NONE ? [] : b.children(y));
    const attributes = this.siblings(olds, y === NONE ? [] : b.attributes(y));
    const tag = a.slice(a.offsets[x], a.nameEnd(x)) + attributes + this.neededDeclarations(x, y, attributes + content);
    const close = a.slice(
      olds.length > 0 ? a.markupEnd(olds[olds.length - 1]) : a.nameEnd(x),
      a.offsets[a.contentStart(x)],
    );
    if (content === "" || a.contentStart(x) < end) return tag + close + content + a.slice(a.offsets[end], a.end(x));
    // An empty element gets its first content, and so needs an end tag.
    return `${tag}>${content}${this.donated(b.offsets[b.ends[y]], b.start(b.ends[y]))}</${a.name(x)}>`;
  }

  /** XPath cannot name the declaration of a prefix, so it comes along with what uses it. */
  private neededDeclarations(x: number, y: number, users: string): string {
    const [a, { tree: b, chosen }] = [this.receiver.tree, this.donor];
    const isNeeded = (attribute: number): boolean => {
      const prefix = declaredPrefix(b.name(attribute));
      if (!prefix || chosen[attribute] || a.attribute(x, b.name(attribute)) !== NONE) return false;
      return users.includes(`${prefix}:`) && !a.source(x).includes(`${prefix}:`);
    };
    return (y === NONE ? [] : b.attributes(y))
      .filter(isNeeded)
      .map((attribute) => ` ${b.source(attribute)}`)
      .join("");
  }
}

export function graftNodes({ path, xpath, rules, stored, working, into }: GraftRequest): Buffer {
  if (![stored, working].every((bytes) => mayBeXml(path, bytes)))
    throw new XvcError("invalid-argument", `--node needs an XML file, and ${path} is not one`, { data: { path } });
  const documents = [stored, working].map((bytes) => parseDocument(bytes, path));
  const matching = matchTrees(documents[0].tree, documents[1].tree, rules);
  const [versions, moved] = [chooseNodes(matching, xpath, path), matching.movedNodes()];
  const side = into === "stored" ? 0 : 1;
  const [receiver, { encoding }] = [versions[side], documents[side]];
  const hasMoved = (x: number): boolean =>
    receiver.tree.kinds[x] !== Kind.Attribute && moved.has(into === "working" ? x : receiver.partners[x]);
  const text = new Grafter(receiver, versions[1 - side], hasMoved).document();
  const originals = [documents[side], documents[1 - side]]
    .filter((own) => own.encoding === encoding)
    .map(({ original }) => original);
  const content = encodeLike(text, encoding, originals, path);
  const result = tryParseDocument(content, path);
  if (typeof result !== "string") return content;
  throw new XvcError("invalid-argument", `these nodes alone would make the file malformed: ${result}`, {
    hint: "name more of it, such as their parent",
  });
}
