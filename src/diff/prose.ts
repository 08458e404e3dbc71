// Two versions of a manual or an edition as one flat sequence of headings, paragraphs and table rows.

import { isInlineRole, type Role, roleOf } from "../formats/prose-roles.js";
import { align } from "../util/align.js";
import { cached } from "../util/collections.js";
import { hasText } from "../xml/code.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import { replacedRanges } from "./lines.js";
import type { EventRange } from "./marked-words.js";
import { type Column, greatestMark, Mark } from "./rows.js";

const NOTHING: EventRange = [0, 0];

/** What a block takes from the elements around it. */
interface Setting {
  readonly role: "paragraph" | "heading" | "term" | "listing";
  /** How many sections and list items it lies in. */
  readonly level: number;
  readonly indent: number;
  readonly isAside: boolean;
  readonly hasMoved: boolean;
}

export interface ProseBlock extends Setting {
  readonly old: EventRange;
  readonly now: EventRange;
  readonly state: "same" | "changed" | "added" | "removed";
  /** The bullet or number, on the first block of an item. */
  readonly marker?: string;
  /** Set for a table row, which has no words of its own. */
  readonly cells?: readonly (readonly ProseBlock[])[];
}

/** A block element, or the run of words and inline elements between two of them. */
interface Part {
  readonly range: EventRange;
  readonly element: number;
  /** The same in both versions if it is the same part. */
  readonly key: string;
}

function settingWithin(outer: Setting, role: Role | undefined): Setting {
  const isTextual = role === "paragraph" || role === "heading" || role === "term" || role === "listing";
  return {
    ...outer,
    role: isTextual ? role : outer.role,
    level: outer.level + Number(role === "section"),
    indent: outer.indent + Number(role === "item"),
    isAside: outer.isAside || role === "aside",
  };
}

class ProseWalker {
  private readonly numbers = new Map<Tree, Map<number, number>>();

  constructor(
    private readonly old: Column,
    private readonly now: Column,
  ) {}

  /** The blocks in an element. `x` or `y` is NONE if only one version has it. */
  blocksIn(x: number, y: number, outer: Setting): ProseBlock[] {
    const [tree, node] = y === NONE ? [this.old.tree, x] : [this.now.tree, y];
    const role = roleOf(tree, node);
    const setting = settingWithin(outer, role);
    const contents = this.pairedParts(x, y, role === "listing").map(([left, right]) =>
      this.blocksOf(left, right, setting),
    );
    if (role === "row") return [this.row(x, y, contents, setting)];
    const blocks = contents.flat();
    return role === "item" && blocks.length > 0
      ? blocks.with(0, { ...blocks[0], marker: this.markerOf(tree, node) })
      : blocks;
  }

  private markerOf(tree: Tree, item: number): string {
    if (roleOf(tree, tree.parents[item]) !== "numbered") return "•";
    const numbers = cached(this.numbers, tree, () => new Map());
    if (!numbers.has(item)) {
      const items = tree.children(tree.parents[item]).filter((node) => roleOf(tree, node) === "item");
      for (const [at, node] of items.entries()) numbers.set(node, at + 1);
    }
    return `${numbers.get(item)}.`;
  }

  private row(x: number, y: number, contents: readonly ProseBlock[][], setting: Setting): ProseBlock {
    const hasChanged = contents.flat().some(({ state }) => state !== "same");
    const state = x === NONE ? "added" : y === NONE ? "removed" : hasChanged ? "changed" : "same";
    return { ...setting, old: NOTHING, now: NOTHING, state, cells: contents };
  }

  private blocksOf(left: Part | undefined, right: Part | undefined, setting: Setting): ProseBlock[] {
    const { old, now } = this;
    const [x, y] = [left?.element ?? NONE, right?.element ?? NONE];
    // What has moved is shown where it now is.
    if (y !== NONE) {
      const hasMoved = setting.hasMoved || (x === NONE && now.marks[y] === Mark.Moved);
      return this.blocksIn(now.partners[y], y, { ...setting, hasMoved });
    }
    if (x !== NONE) return old.partners[x] === NONE ? this.blocksIn(x, NONE, setting) : [];
    const ranges = { old: left?.range ?? NOTHING, now: right?.range ?? NOTHING };
    const mark = Math.max(greatestMark(old, ...ranges.old), greatestMark(now, ...ranges.now));
    const isEdited = mark > (setting.hasMoved ? Mark.Moved : Mark.None);
    return [{ ...setting, ...ranges, state: !left ? "added" : !right ? "removed" : isEdited ? "changed" : "same" }];
  }

  private pairedParts(x: number, y: number, isListing: boolean): [Part | undefined, Part | undefined][] {
    const { old, now } = this;
    const hasWords = (x !== NONE && hasText(old.tree, x)) || (y !== NONE && hasText(now.tree, y));
    const isInline = (role: Role | undefined): boolean => isListing || isInlineRole(role, hasWords);
    const olds = partsOf(old.tree, x, isInline, (element) => old.partners[element]);
    const news = partsOf(now.tree, y, isInline, (element) => (now.partners[element] === NONE ? NONE : element));
    const keys = (parts: readonly Part[], side: string): string[] => parts.map(({ key }, at) => key || `${side} ${at}`);
    const partners = align(keys(olds, "old"), keys(news, "new"));
    const pairs: [Part | undefined, Part | undefined][] = [];
    let done = 0;
    const addUntil = (end: number): void => {
      for (; done < end; done++) pairs.push([olds[done], news[partners[done]]]);
    };
    for (const { oldTo, newFrom, newTo } of replacedRanges(partners, news.length)) {
      addUntil(oldTo);
      for (const part of news.slice(newFrom, newTo)) pairs.push([undefined, part]);
    }
    addUntil(olds.length);
    return pairs;
  }
}

/** `inNewTree` gives the node that stands for an element in both versions, or NONE. */
function partsOf(
  tree: Tree,
  parent: number,
  isInline: (role: Role | undefined) => boolean,
  inNewTree: (element: number) => number,
): Part[] {
  const parts: Part[] = [];
  let [lastPaired, isInRun] = [NONE, false];
  for (const child of parent === NONE ? [] : tree.children(parent)) {
    const range: EventRange = [child, tree.ends[child] + 1];
    if (tree.isElement(child) && !isInline(roleOf(tree, child))) {
      const paired = inNewTree(child);
      parts.push({ range, element: child, key: paired === NONE ? "" : `element ${paired}` });
      [lastPaired, isInRun] = [paired === NONE ? lastPaired : paired, false];
    } else if (isInRun) {
      const run = parts[parts.length - 1];
      parts[parts.length - 1] = { ...run, range: [run.range[0], range[1]] };
    } else if (tree.isElement(child) || tree.isText(child)) {
      parts.push({ range, element: NONE, key: `after ${lastPaired}` });
      isInRun = true;
    }
  }
  return parts;
}

export function proseBlocks(old: Column, now: Column): ProseBlock[] {
  const setting: Setting = { role: "paragraph", level: 0, indent: 0, isAside: false, hasMoved: false };
  return new ProseWalker(old, now).blocksIn(DOCUMENT, DOCUMENT, setting);
}
