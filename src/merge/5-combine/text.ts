// Combines the content of an element that holds text, and perhaps inline nodes.
import { collapseSpace, sameAttributes, sameName, significantLead, spacingOf } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../../xml/tree.js";
import type { HeldChanges } from "../2-pair/held-changes.js";
import { holderOf, isOnBothSides, OURS, otherSide, SIDES, type Side, THEIRS, type Triple } from "../2-pair/sides.js";
import type { ThreeWay } from "../2-pair/three-way.js";
import type { Block, Conflict, Draft } from "../draft.js";
import { grainOf, type Located, marginAdjusters } from "./grain.js";
import { closingSpace } from "./tags.js";
import {
  combinesCleanly,
  combineWords,
  type Grain,
  rawText,
  sameWordsReason,
  splitText,
  toUnits,
  type Versions,
  type Word,
  type WordWriter,
} from "./words.js";

/** What writes the inline nodes. */
export interface NodeWriter {
  readonly merge: ThreeWay;
  readonly held: HeldChanges;
  node(triple: Triple): Draft;
  block(base: string, conflict: Conflict, write: (side: Side) => Draft): Block;
}

function versionsOf(merge: ThreeWay, { base, sides }: Triple): Located[] {
  return [
    { tree: merge.base, element: base },
    ...SIDES.map((side) => ({ tree: merge.trees[side], element: sides[side] })),
  ];
}

export function holdsText(merge: ThreeWay, triple: Triple): boolean {
  return versionsOf(merge, triple).some(
    ({ tree, element }) =>
      element > DOCUMENT &&
      (spacingOf(tree, element) !== "formatting" ||
        significantLead(tree, tree.ends[element]) !== "" ||
        tree.kinds[tree.contentStart(element)] === Kind.CData),
  );
}

export function combineText(nodes: NodeWriter, parent: Triple): Draft {
  return new TextCombiner(nodes, parent).draft();
}

/** Says which inline elements are read as their tags and their words, and not as one word. */
type IsOpened = (triple: Triple) => boolean;

class TextCombiner implements WordWriter {
  private readonly versions: Located[];
  private readonly grain: Grain;

  constructor(
    private readonly nodes: NodeWriter,
    private readonly parent: Triple,
  ) {
    this.versions = versionsOf(nodes.merge, parent);
    this.grain = grainOf(this.versions);
  }

  draft(): Draft {
    const whole = this.words(() => false);
    const hasInlineNodes = whole.some((words) => words.some(({ node }) => node));
    const isClean = (versions: Versions): boolean => combinesCleanly(versions, this.grain, this.mayDrop);
    // Markup that one side put around words, or took from around them, need not conflict with an edit of those words.
    const opened =
      !hasInlineNodes || !isOnBothSides(this.parent) || isClean(whole)
        ? undefined
        : SIDES.map((side) => this.words((triple) => this.onlyWraps(side, triple))).find(isClean);
    return combineWords(opened ?? whole, this.grain, this);
  }

  readonly mayDrop = (word: Word): boolean => this.conflictOver(word) === undefined;

  write({ node }: Word, other?: Word): Draft {
    const { nodes } = this;
    if (!node) throw new Error("a word that is not a node was given to be written as one");
    if (node.base === NONE && other?.node)
      return nodes.node({ base: NONE, sides: [node.sides[OURS], other.node.sides[THEIRS]] });
    const fate = nodes.held.fate(node);
    if (fate === "gone") return [];
    const conflict =
      fate === "contested" ? nodes.held.deletionConflict(node) : other ? undefined : nodes.held.place(node);
    if (!conflict) return nodes.node(node);
    const isHere = (side: Side): boolean => node.sides[side] !== NONE && this.isPlacedBy(side, node);
    const base = node.base === NONE || fate === "kept" ? "" : nodes.merge.base.source(node.base);
    return [nodes.block(base, conflict, (side) => (isHere(side) ? nodes.node(node) : []))];
  }

  block(base: readonly Word[], ...sides: (readonly Word[])[]): Block {
    const { nodes } = this;
    const conflict =
      base.map((word) => this.conflictOver(word)).find((found) => found) ??
      nodes.merge.conflict(this.parent, sameWordsReason(this.grain));
    return nodes.block(rawText(base), conflict, (side) =>
      sides[side].flatMap(({ raw, node }) => (node ? nodes.node(node) : [raw])),
    );
  }

  /** Whether a node stands in this text on a side because that side has the only one, or moved it here. */
  private isPlacedBy(side: Side, node: Triple): boolean {
    const { merge } = this.nodes;
    if (!isOnBothSides(node)) return true;
    const isInParent = (any: Side): boolean => merge.trees[any].parents[node.sides[any]] === this.parent.sides[any];
    return isInParent(side) && (!isInParent(otherSide(side)) || merge.moved[side].has(node.base));
  }

  /** Why an inline node of the base cannot simply go from here. */
  private conflictOver({ node }: Word): Conflict | undefined {
    const { held } = this.nodes;
    return node && (held.fate(node) === "contested" ? held.deletionConflict(node) : held.place(node));
  }

  /** Whether `side` added or removed the element, and most of the words in it were there before and are still. */
  private onlyWraps(side: Side, triple: Triple): boolean {
    const { merge, held } = this.nodes;
    const holder = holderOf(triple);
    const [tree, element] = [merge.trees[holder], triple.sides[holder]];
    if (isOnBothSides(triple) || element === NONE || !tree.isElement(element) || held.place(triple)) return false;
    const isAdded = triple.base === NONE;
    if (isAdded !== (holder === side)) return false;
    if (
      !isAdded &&
      !(sameName(merge.base, triple.base, tree, element) && sameAttributes(merge.base, triple.base, tree, element))
    )
      return false;
    const inside = isAdded ? wordsIn(tree, element) : wordsIn(merge.base, triple.base);
    const bare = this.versions[isAdded ? 0 : side + 1];
    const outside = new Set(bare.element === NONE ? [] : wordsIn(bare.tree, bare.element));
    return inside.filter((word) => outside.has(word)).length * 2 > inside.length;
  }

  private words(isOpened: IsOpened): Versions {
    const { grain } = this;
    const { merge } = this.nodes;
    const adjusters = grain === "lines" ? marginAdjusters(this.versions) : undefined;
    return this.versions.map(({ tree, element }, version) => {
      const found: Word[] = [];
      const addText = (text: string): unknown => splitText(adjusters?.[version](text) ?? text, grain, found);
      const addContent = (holder: number): void => {
        for (const child of tree.children(holder)) {
          if (tree.kinds[child] === Kind.Text) {
            addText(tree.rawValue(child));
            continue;
          }
          addText(tree.lead(child));
          const node = version === 0 ? merge.ofBase(child) : merge.ofSide(SIDES[version - 1], child);
          const key = node.base === NONE ? `<new ${collapseSpace(tree.source(child))}` : `<${node.base}`;
          if (!isOpened(node)) {
            found.push({ key, raw: tree.source(child), node });
            continue;
          }
          found.push({ key: `${key}>`, raw: tree.slice(tree.start(child), tree.offsets[tree.contentStart(child)]) });
          addContent(child);
          found.push({ key: `${key}/>`, raw: tree.slice(tree.start(tree.ends[child]), tree.end(child)) });
        }
        addText(closingSpace(tree, holder));
      };
      if (element !== NONE) addContent(element);
      return toUnits(found, grain);
    });
  }
}

/** The words of an element's own text. */
function wordsIn(tree: Tree, element: number): string[] {
  const texts = tree.children(element).filter((child) => tree.kinds[child] === Kind.Text);
  return texts.flatMap((text) => splitText(tree.rawValue(text), "words")).flatMap(({ key }) => key.trim() || []);
}
