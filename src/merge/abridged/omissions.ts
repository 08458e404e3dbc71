// Which runs of siblings an abridged document leaves out. It keeps all that a change touches, and enough of the siblings
// of each name for the merge to see what kind of list a change is in.
import { firstIndex } from "../../util/collections.js";
import { Kind } from "../../xml/events.js";
import { DOCUMENT, type Tree } from "../../xml/tree.js";
import type { Sizes } from "./sizes.js";

export interface Range {
  readonly from: number;
  readonly to: number;
}

/** An element's key and other fields are among this many of its first children, or of theirs. */
const FIELD_CHILDREN = 12;
const FIELD_DEPTH = 2;

class Abridger {
  readonly omitted: Range[] = [];

  constructor(
    private readonly tree: Tree,
    private readonly touched: readonly Range[],
    private readonly sizes: Sizes,
  ) {}

  /** For an element that a change touches. */
  abridge(element: number): void {
    const { tree, sizes } = this;
    if (tree.end(element) - tree.offsets[element] < sizes.element) return;
    const children = tree.children(element);
    const isTouched = children.map((child) => this.isTouched(child));
    const isKept = element === DOCUMENT ? children.map(() => true) : this.keptAmong(children, isTouched);
    for (const [at, child] of children.entries()) {
      if (!isKept[at]) this.omit(child);
      else if (tree.isElement(child) && isTouched[at]) this.abridge(child);
      else this.keepFields(child, FIELD_DEPTH);
    }
  }

  private isTouched(node: number): boolean {
    const { tree, touched } = this;
    const next = touched[firstIndex(touched.length, (at) => touched[at].to >= tree.offsets[node])];
    return next !== undefined && next.from <= tree.end(node);
  }

  private keptAmong(children: readonly number[], isTouched: readonly boolean[]): boolean[] {
    const { tree, sizes } = this;
    const names = children.map((child) => tree.name(child) || tree.kinds[child]);
    const isKept = [...isTouched];
    const keepFirstOfEachName = (indexes: readonly number[], atStart: number): void => {
      const [inAll, sinceChange] = [new Map<string | number, number>(), new Map<string | number, number>()];
      for (const at of indexes) {
        if (isTouched[at]) sinceChange.clear();
        const [all, since] = [inAll.get(names[at]) ?? 0, sinceChange.get(names[at]) ?? 0];
        isKept[at] ||= all < atStart || since <= sizes.nearSiblings;
        inAll.set(names[at], all + 1);
        sinceChange.set(names[at], since + 1);
      }
    };
    const indexes = [...children.keys()];
    keepFirstOfEachName(indexes, sizes.firstSiblings);
    keepFirstOfEachName(indexes.reverse(), 0);
    return isKept;
  }

  /** Of a neighbour, only what may name it is needed. */
  private keepFields(node: number, depth: number): void {
    const { tree } = this;
    if (!tree.isElement(node)) return;
    let elements = 0;
    for (const child of tree.children(node)) {
      if (elements >= FIELD_CHILDREN || (depth === 0 && tree.kinds[child] !== Kind.Text)) this.omit(child);
      else this.keepFields(child, depth - 1);
      if (tree.isElement(child)) elements++;
    }
  }

  private omit(node: number): void {
    const [from, to] = [this.tree.offsets[node], this.tree.end(node)];
    const previous = this.omitted.at(-1)?.to === from ? this.omitted.pop() : undefined;
    this.omitted.push({ from: previous?.from ?? from, to });
  }
}

/** The bytes to leave out, in order. `touched` are in order too, and none of them ends before an earlier one does. */
export function omissions(tree: Tree, touched: readonly Range[], sizes: Sizes): Range[] {
  const abridger = new Abridger(tree, touched, sizes);
  abridger.abridge(DOCUMENT);
  return abridger.omitted;
}
