import { firstIndex } from "../../util/collections.js";
import { required } from "../../util/invariant.js";
import type { Store } from "../store.js";
import { parentsOf } from "./versions.js";

/** Version ids, each at most once, that come out greatest first: every version before its parents. */
class Frontier {
  private readonly ids: number[] = [];

  constructor(ids: Iterable<number>) {
    for (const id of ids) this.add(id);
  }

  add(id: number): void {
    const at = firstIndex(this.ids.length, (index) => this.ids[index] >= id);
    if (this.ids[at] !== id) this.ids.splice(at, 0, id);
  }

  take(): number {
    return required(this.ids.pop(), "a version on the frontier");
  }

  some(holds: (id: number) => boolean): boolean {
    return this.ids.some(holds);
  }
}

/** The versions that `tips` reach and `excluded` do not, newest first. */
export function* reachable(store: Store, tips: readonly number[], excluded: readonly number[] = []): Generator<number> {
  const frontier = new Frontier([...tips, ...excluded]);
  const hidden = new Set(excluded);
  while (frontier.some((id) => !hidden.has(id))) {
    const id = frontier.take();
    if (!hidden.has(id)) yield id;
    for (const parent of parentsOf(store, id)) {
      frontier.add(parent);
      if (hidden.has(id)) hidden.add(parent);
    }
  }
}

/** A version counts as its own ancestor. */
export function isAncestor(store: Store, ancestor: number, descendant: number): boolean {
  for (const id of reachable(store, [descendant])) if (id <= ancestor) return id === ancestor;
  return false;
}

/** Bits that say from where a version was reached. */
const [OURS, THEIRS, BOTH, BEHIND_A_BASE] = [1, 2, 3, 4];

/** The common ancestors that are not ancestors of another one. A criss-cross history has several. */
export function mergeBases(store: Store, ours: readonly number[], theirs: readonly number[]): number[] {
  const marks = new Map<number, number>();
  const frontier = new Frontier([]);
  const mark = (ids: readonly number[], bits: number): void => {
    for (const id of ids) {
      marks.set(id, (marks.get(id) ?? 0) | bits);
      frontier.add(id);
    }
  };
  const markOf = (id: number): number => required(marks.get(id), "the mark of a version on the frontier");
  mark(ours, OURS);
  mark(theirs, THEIRS);
  const bases: number[] = [];
  while (frontier.some((id) => markOf(id) < BEHIND_A_BASE)) {
    const id = frontier.take();
    const bits = markOf(id);
    if (bits === BOTH) bases.push(id);
    mark(parentsOf(store, id), bits === BOTH ? BOTH | BEHIND_A_BASE : bits);
  }
  return bases;
}
