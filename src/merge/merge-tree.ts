// Writes the merged document, node by node, out of the three sources' own text.
import { sameRange } from "../util/bytes.js";
import { compareValues, sameContent, significantLead, spacingOf } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import { SiblingKeys } from "./identity.js";
import { type Reindent, reindented, reindenter } from "./indentation.js";
import { type Child, ChildOrder, type Dispute, deletionConflict, isDispute } from "./order.js";
import { type Clash, type Conflict, conflictsOf, isClash, type Piece, textOf, widen } from "./pieces.js";
import { Riders } from "./riders.js";
import { isSelfClosing, mergeAttributes, pickPart, tagSpace } from "./tags.js";
import { OURS, SIDE_NAMES, SIDES, type Side, THEIRS, type ThreeWay, type Triple } from "./three-way.js";
import { mergeWords, rawText, type Word, wordsOf } from "./words.js";

/** Up to this length, a conflict in a tag or in text takes in the whole element. */
const MAX_WIDENED_TAG = 400;
const MAX_WIDENED_TEXT = 8000;
/** How many levels of elements are merged on the call stack at once. */
const LAYER_DEPTH = 100;

function sameSource(a: Tree, x: number, b: Tree, y: number): boolean {
  return sameRange(a.bytes, a.start(x), a.end(x), b.bytes, b.start(y), b.end(y));
}

function holdsText(tree: Tree, element: number): boolean {
  if (element <= DOCUMENT) return false;
  return (
    spacingOf(tree, element) !== "formatting" ||
    significantLead(tree, tree.ends[element]) !== "" ||
    tree.kinds[tree.contentStart(element)] === Kind.CData
  );
}

/** The whitespace after an element's last child, or at the end of the file. */
function closingSpace(tree: Tree, element: number): string {
  const last = tree.ends[element];
  if (element === DOCUMENT) return tree.kinds[last] === Kind.Space ? tree.lead(last) : "";
  return isSelfClosing(tree, element) ? "" : tree.lead(last);
}

export class TreeMerger {
  /** How often each node that changed its parent was written, as each side's resolution would have it. */
  readonly written = [new Map<number, number>(), new Map<number, number>()];
  /** Parents in which the two sides gave one key to different nodes. */
  readonly keyClashes: Triple[] = [];
  /** Set while one side of a conflict is written. */
  private only: Side | undefined;
  private depth = 0;
  private readonly deferred: [Triple, Side | undefined][] = [];
  private readonly mergedBelow = new Map<string, Piece[]>();
  private readonly riders: Riders;
  private readonly reparented: Set<number>;

  /** `givenUp` are nodes of the base to show whole as conflicts, with the reason. */
  constructor(
    private readonly merge: ThreeWay,
    private readonly givenUp: ReadonlyMap<number, Conflict>,
  ) {
    this.riders = new Riders(merge);
    this.reparented = new Set(merge.reparentedNodes());
  }

  document(): Piece[] {
    return this.layer(() => this.content(this.merge.ofBase(DOCUMENT)));
  }

  /** If `write` meets elements too deep for the stack, they are merged first, and it runs again. */
  private layer(write: () => Piece[]): Piece[] {
    const [only, clashes, written] = [this.only, this.keyClashes.length, this.written.map((counts) => new Map(counts))];
    const pieces = write();
    const deferred = this.deferred.splice(0);
    if (deferred.length === 0) return pieces;
    this.keyClashes.length = clashes;
    this.written.splice(0, SIDES.length, ...written);
    for (const [triple, side] of deferred) {
      this.only = side;
      this.mergedBelow.set(
        String([triple.base, triple.sides, side]),
        this.layer(() => this.element(triple)),
      );
    }
    this.only = only;
    return write();
  }

  private count(baseNode: number, sides: readonly Side[] = this.only === undefined ? SIDES : [this.only]): void {
    if (this.reparented.has(baseNode))
      for (const side of sides) this.written[side].set(baseNode, (this.written[side].get(baseNode) ?? 0) + 1);
  }

  /** One side's own text of a node, for a conflict. */
  private verbatim(side: Side, node: number): string {
    const { b: tree, backward } = this.merge.matchings[side];
    if (this.merge.entangled[side].has(node) && (this.only ?? side) === side) {
      for (let event = node + 1; event < tree.ends[node]; event++) this.count(backward[event], [side]);
    }
    return tree.source(node);
  }

  private wholeClash(triple: Triple, conflict: Conflict): Clash {
    const [ours, theirs] = SIDES.map((side) => this.verbatim(side, triple.sides[side]));
    return {
      ours,
      theirs,
      base: triple.base === NONE ? "" : this.merge.base.source(triple.base),
      conflicts: [conflict],
    };
  }

  /** A node without its lead. `keys` are those of its siblings. */
  private node(triple: Triple, keys?: SiblingKeys, reindent?: Reindent): Piece[] {
    const { merge } = this;
    const { base, sides } = triple;
    this.count(base);
    const side = sides[OURS] === NONE ? THEIRS : OURS;
    const tree = merge.trees[side];
    if (base !== NONE && sides.includes(NONE)) return [this.verbatim(side, sides[side])];
    const conflict = this.givenUp.get(base);
    if (conflict) return [this.wholeClash(triple, conflict)];
    if (!merge.isEntangled(triple)) {
      if (sides.includes(NONE)) return [reindent ? reindented(tree, sides[side], reindent) : tree.source(sides[side])];
      const [ours, theirs] = merge.trees;
      if (base !== NONE && sameSource(merge.base, base, ours, sides[OURS])) return [theirs.source(sides[THEIRS])];
      const isSettled =
        base === NONE
          ? sameContent(ours, sides[OURS], theirs, sides[THEIRS])
          : sameSource(merge.base, base, theirs, sides[THEIRS]);
      if (isSettled || sameSource(ours, sides[OURS], theirs, sides[THEIRS])) return [ours.source(sides[OURS])];
    }
    if (!tree.isElement(sides[side])) return this.leaf(triple);
    if (base !== NONE && keys?.isIdentityInDoubt(triple)) {
      return [
        this.wholeClash(
          triple,
          merge.conflict(triple, "one side changed its key, and the other edited it under the old one"),
        ),
      ];
    }
    if (this.depth === LAYER_DEPTH) {
      const merged = this.mergedBelow.get(String([base, sides, this.only]));
      if (!merged) this.deferred.push([triple, this.only]);
      return merged ?? [];
    }
    this.depth++;
    const pieces = this.element(triple);
    this.depth--;
    return pieces;
  }

  private leaf(triple: Triple): Piece[] {
    const { merge } = this;
    const { base, sides } = triple;
    const clash = this.wholeClash(triple, merge.conflict(triple, "both sides changed the same words"));
    if (base === NONE) return [clash];
    if (merge.base.kinds[base] === Kind.Declaration) {
      const isSame = SIDES.map((side) => compareValues(merge.base, base, merge.trees[side], sides[side]) === "same");
      const renames = /encoding\s*=\s*["']([^"']*)/;
      const changesEncoding = (text: string): boolean => renames.exec(text)?.[1] !== renames.exec(clash.base)?.[1];
      if (isSame[OURS] && isSame[THEIRS])
        return [changesEncoding(clash.ours) || !changesEncoding(clash.theirs) ? clash.ours : clash.theirs];
    }
    const tree = merge.trees[OURS];
    const [opening, closing] = [
      tree.slice(tree.start(sides[OURS]), tree.valueStart(sides[OURS])),
      tree.slice(tree.valueEnd(sides[OURS]), tree.end(sides[OURS])),
    ];
    const words = (source: string): Word[] =>
      wordsOf(source.slice(opening.length, source.length - closing.length), tree.kinds[sides[OURS]] === Kind.CData);
    const pieces = mergeWords({
      base: words(clash.base),
      ours: words(clash.ours),
      theirs: words(clash.theirs),
      node: () => [],
      mayDrop: () => true,
      clash: (old, ours, theirs) => ({ ...clash, base: rawText(old), ours: rawText(ours), theirs: rawText(theirs) }),
    });
    return pieces.some(isClash) ? [widen([opening, ...pieces, closing])] : [opening, ...pieces, closing];
  }

  private element(triple: Triple): Piece[] {
    const { merge } = this;
    const part = (of: (tree: Tree, node: number) => string): string => pickPart(merge, triple, of);
    const name = part((tree, node) => tree.name(node));
    const names = SIDES.map((side) =>
      triple.sides[side] === NONE ? name : merge.trees[side].name(triple.sides[side]),
    );
    if (names[OURS] !== names[THEIRS] && !names.includes(triple.base === NONE ? "" : merge.base.name(triple.base))) {
      return [this.wholeClash(triple, merge.conflict(triple, "the sides give it two names"))];
    }
    const content = this.content(triple);
    const closesItself =
      content.every((piece) => piece === "") && part((tree, node) => String(isSelfClosing(tree, node))) === "true";
    const space = part((tree, node) => (isSelfClosing(tree, node) === closesItself ? tagSpace(tree, node) : ""));
    const endSpace = part((tree, node) =>
      isSelfClosing(tree, node) ? "" : tree.slice(tree.nameEnd(tree.ends[node]), tree.end(node) - 1),
    );
    const startTag = [`<${name}`, ...mergeAttributes(merge, triple), space, closesItself ? "/>" : ">"];
    const hasTagConflict = startTag.some(isClash);
    const pieces = [
      ...(hasTagConflict ? [widen(startTag)] : [startTag.join("")]),
      ...content,
      closesItself ? "" : `</${name}${endSpace}>`,
    ];
    const hasTextConflict = content.some((piece) => isClash(piece) && piece.inText);
    if (!hasTagConflict && !hasTextConflict) return pieces.some(isClash) ? pieces : [pieces.join("")];
    return textOf(pieces, "ours").length <= (hasTextConflict ? MAX_WIDENED_TEXT : MAX_WIDENED_TAG)
      ? [widen(pieces)]
      : pieces;
  }

  private content(parent: Triple): Piece[] {
    const { merge } = this;
    if (holdsText(merge.base, parent.base) || SIDES.some((side) => holdsText(merge.trees[side], parent.sides[side])))
      return this.mixedContent(parent);
    const keys = new SiblingKeys(merge, parent);
    const order = new ChildOrder(merge, parent, keys, this.riders);
    const children = order.children();
    if (parent.base === DOCUMENT)
      children.sort((one, other) => Number(this.isDeclaration(other)) - Number(this.isDeclaration(one)));
    const reindents = SIDES.map((side) => reindenter(merge, parent, side));
    const write = (triple: Triple): Piece[] => {
      const reindent =
        triple.base === NONE && triple.sides.includes(NONE)
          ? reindents[triple.sides[OURS] === NONE ? THEIRS : OURS]
          : undefined;
      const lead = this.leadOf(triple);
      const riders = this.riders
        .before(triple.base)
        .flatMap((rider) => [lead.replace(/^\s*(\r?\n)/, "$1"), ...this.node(rider)]);
      return [...riders, reindent?.(lead) ?? lead, ...this.node(triple, keys, reindent)];
    };
    const pieces = children.flatMap((child) => (isDispute(child) ? [this.dispute(child, write)] : write(child)));
    if (order.hasKeyClash) this.keyClashes.push(parent);
    // A side that has emptied the element has no say in how its end tag is indented.
    const filled = SIDES.filter(
      (side) =>
        parent.sides[side] !== NONE &&
        merge.trees[side].contentStart(parent.sides[side]) !== merge.trees[side].ends[parent.sides[side]],
    );
    const hasOneVoice = pieces.length > 0 && filled.length === 1 && parent.base !== DOCUMENT;
    pieces.push(
      hasOneVoice
        ? closingSpace(merge.trees[filled[0]], parent.sides[filled[0]])
        : pickPart(merge, parent, closingSpace),
    );
    return pieces;
  }

  private isDeclaration(child: Child): boolean {
    return (
      !isDispute(child) && SIDES.some((side) => this.merge.trees[side].kinds[child.sides[side]] === Kind.Declaration)
    );
  }

  private leadOf(triple: Triple): string {
    const { merge } = this;
    const mover =
      triple.base === NONE
        ? undefined
        : SIDES.find((side) => merge.isReparented(side, triple.base) && (this.only ?? side) === side);
    return mover === undefined
      ? pickPart(merge, triple, (tree, node) => tree.lead(node))
      : merge.trees[mover].lead(triple.sides[mover]);
  }

  /** What `write` gives for one side of a conflict, with any conflict inside it settled that side's way. */
  private asSide(side: Side, write: () => Piece[], conflicts: Conflict[]): string {
    const outer = this.only;
    if ((outer ?? side) !== side) return "";
    this.only = side;
    const pieces = write();
    this.only = outer;
    conflicts.push(...conflictsOf(pieces));
    return textOf(pieces, SIDE_NAMES[side]);
  }

  private dispute({ sides, conflict }: Dispute, write: (triple: Triple) => Piece[]): Clash {
    const { base } = this.merge;
    const conflicts = [conflict];
    const [ours, theirs] = SIDES.map((side) => this.asSide(side, () => sides[side].flatMap(write), conflicts));
    const olds = [...new Set(sides.flat().map((triple) => triple.base))]
      .filter((node) => node !== NONE)
      .sort((one, other) => one - other);
    return { ours, theirs, conflicts, base: olds.map((node) => base.lead(node) + base.source(node)).join("") };
  }

  private mixedContent(parent: Triple): Piece[] {
    const { merge } = this;
    const isPreserved = SIDES.some((side) => spacingOf(merge.trees[side], parent.sides[side]) === "preserved");
    const words = (tree: Tree, element: number, side?: Side): Word<Triple>[] => {
      if (element === NONE) return [];
      const found: Word<Triple>[] = [];
      for (const child of tree.children(element)) {
        if (tree.kinds[child] === Kind.Text) {
          wordsOf(tree.rawValue(child), isPreserved, found);
          continue;
        }
        const node = side === undefined ? merge.ofBase(child) : merge.ofSide(side, child);
        const key = node.base === NONE ? `<new ${tree.source(child).replace(/\s+/g, " ")}` : `<${node.base}`;
        wordsOf(tree.lead(child), isPreserved, found).push({ key, raw: tree.source(child), node });
      }
      return wordsOf(closingSpace(tree, element), isPreserved, found);
    };
    const contested = (word: Word<Triple>): boolean => word.node !== undefined && merge.fate(word.node) === "contested";
    const writeNode = (node: Triple, other?: Triple): Piece[] => {
      if (node.base === NONE)
        return this.node(other ? { base: NONE, sides: [node.sides[OURS], other.sides[THEIRS]] } : node);
      const fate = merge.fate(node);
      return fate === "kept"
        ? this.node(node)
        : fate === "gone"
          ? []
          : [this.dispute(deletionConflict(merge, node), (triple) => this.node(triple))];
    };
    return mergeWords<Triple>({
      base: words(merge.base, parent.base),
      ours: words(merge.trees[OURS], parent.sides[OURS], OURS),
      theirs: words(merge.trees[THEIRS], parent.sides[THEIRS], THEIRS),
      node: writeNode,
      mayDrop: (word) => !contested(word),
      clash: (old, ...sides) => {
        const deleted = old.find(contested)?.node;
        const conflicts = [
          deleted
            ? deletionConflict(merge, deleted).conflict
            : merge.conflict(parent, "both sides changed the same words"),
        ];
        const [ours, theirs] = SIDES.map((side) =>
          this.asSide(side, () => sides[side].flatMap(({ raw, node }) => (node ? this.node(node) : [raw])), conflicts),
        );
        return { ours, theirs, base: rawText(old), conflicts };
      },
    });
  }
}
