// Branch identifiers, held as a tree of their prefixes.
//
// A *lineage* is a run of versions joined by trunk children. Every identifier on it is the lineage's stem and then one 0 for
// each epoch point passed. So the identifiers that are prefixes of B are exactly those on B's lineage and on the lineages
// that it forked from, up to each fork. Spelling the strings out in every row would take room quadratic in the forks.
// The tables say `line` for a lineage.

import { damaged } from "../../errors.js";
import { DEFAULT_RADIX, forkDigits } from "../../labels/branch-identifier.js";
import { cached, firstIndex } from "../../util/collections.js";
import { required } from "../../util/invariant.js";
import type { Store } from "../store.js";

/** A version's position in the version tree: its branch identifier, as a lineage, and its version number. */
export interface Place {
  readonly lineage: number;
  readonly number: number;
}

/** The parent of every first version. */
export const ORIGIN: Place = { lineage: 0, number: 0 };

interface Lineage {
  readonly parent: number;
  /** The number of the version that it forked from. */
  readonly fork: number;
  /** Which branch of that fork it is, from 1. */
  readonly ordinal: number;
}

const lineageCache = (): Map<number, Lineage> => new Map();

function lineageById(store: Store, id: number): Lineage {
  return cached(store.memo(lineageCache), id, () => {
    const lineage = store.get<Lineage>("SELECT parent, fork, ordinal FROM lines WHERE id = ?", id);
    if (!lineage || !(lineage.parent < id)) throw damaged(`lineage ${id} of the version tree is missing or misplaced`);
    return lineage;
  });
}

/** The version that a lineage forked from. */
export function forkOf(store: Store, lineage: number): Place {
  const { parent, fork } = lineageById(store, lineage);
  return { lineage: parent, number: fork };
}

/** The newest first-parent ancestor of `place`, or `place` itself, whose lineage has this id or a lower one. */
export function ancestorAtOrBelowLineage(store: Store, place: Place, lineage: number): Place {
  let ancestor = place;
  while (ancestor.lineage > lineage && ancestor.lineage > 0) ancestor = forkOf(store, ancestor.lineage);
  return ancestor;
}

/** The first-parent ancestor of `place` that has this version number, which must not be higher than its own. */
export function ancestorNumbered(store: Store, place: Place, number: number): Place {
  let { lineage } = place;
  while (lineage > 0 && lineageById(store, lineage).fork >= number) lineage = lineageById(store, lineage).parent;
  return { lineage, number };
}

export function parentPlace(store: Store, place: Place): Place {
  return ancestorNumbered(store, place, place.number - 1);
}

export function markEpochPoint(store: Store, { lineage, number }: Place): void {
  store.run("UPDATE versions SET epoch = 1 WHERE line = ? AND number = ?", lineage, number);
}

/** The place for a new child: the trunk child if that is wanted and free, else the parent's next branch. */
export function placeChild(store: Store, parent: Place, wantsTrunk: boolean): Place {
  const number = parent.number + 1;
  const hasTrunk = store.get("SELECT 1 FROM versions WHERE line = ? AND number = ?", parent.lineage, number);
  if (wantsTrunk && parent.lineage !== ORIGIN.lineage && !hasTrunk) return { lineage: parent.lineage, number };
  markEpochPoint(store, parent);
  const lineage = store.run(
    `INSERT INTO lines (parent, fork, ordinal)
     SELECT @lineage, @number, coalesce(max(ordinal), 0) + 1 FROM lines WHERE parent = @lineage AND fork = @number`,
    { lineage: parent.lineage, number: parent.number },
  );
  return { lineage, number };
}

/** Spells out branch identifiers. A later fork can change them, so an instance serves one read. */
export class BranchIdentifiers {
  private readonly radix: number;
  private readonly stems = new Map<number, string>([[ORIGIN.lineage, ""]]);
  private readonly epochPoints = new Map<number, number[]>();

  constructor(private readonly store: Store) {
    this.radix = store.state<number>("radix") ?? DEFAULT_RADIX;
  }

  of({ lineage, number }: Place): string {
    const epochPoints = cached(this.epochPoints, lineage, () =>
      this.store.column<number>("SELECT number FROM versions WHERE epoch AND line = ? ORDER BY number", lineage),
    );
    return this.stem(lineage) + "0".repeat(firstIndex(epochPoints.length, (at) => epochPoints[at] >= number));
  }

  private stem(lineage: number): string {
    const unknown: number[] = [];
    for (let id = lineage; !this.stems.has(id); id = lineageById(this.store, id).parent) unknown.push(id);
    for (const id of unknown.reverse()) {
      this.stems.set(id, this.of(forkOf(this.store, id)) + forkDigits(lineageById(this.store, id).ordinal, this.radix));
    }
    return required(this.stems.get(lineage), "the stem of a lineage");
  }
}
