// Branch identifiers, held as a tree of their prefixes.
//
// A *line* is a run of versions joined by trunk children. Every identifier on it is the line's stem and then one 0 for
// each epoch point passed. So the identifiers that are prefixes of B are exactly those on B's line and on the lines
// that it forked from, up to each fork. Spelling the strings out in every row would take room quadratic in the forks.
import { damaged } from "../../errors.js";
import { DEFAULT_RADIX, forkDigits } from "../../labels/branch-identifier.js";
import { cached, firstIndex } from "../../util/collections.js";
import type { Store } from "../store.js";

/** A version's position in the version tree: its branch identifier, as a line, and its version number. */
export interface Place {
  readonly line: number;
  readonly number: number;
}

/** The parent of every first version. */
export const ORIGIN: Place = { line: 0, number: 0 };

interface Line {
  readonly parent: number;
  /** The number of the version that it forked from. */
  readonly fork: number;
  readonly ordinal: number;
}

const lineCache = (): Map<number, Line> => new Map();

function lineById(store: Store, id: number): Line {
  return cached(store.memo(lineCache), id, () => {
    const line = store.get<Line>("SELECT parent, fork, ordinal FROM lines WHERE id = ?", id);
    if (!line || !(line.parent < id)) throw damaged(`line ${id} of the version tree is missing or misplaced`);
    return line;
  });
}

/** The version that a line forked from. */
export function forkOf(store: Store, line: number): Place {
  const { parent, fork } = lineById(store, line);
  return { line: parent, number: fork };
}

/** The newest first-parent ancestor of `place`, or `place` itself, whose line is at most `line`. */
export function ancestorAtOrBelowLine(store: Store, place: Place, line: number): Place {
  let ancestor = place;
  while (ancestor.line > line && ancestor.line > 0) ancestor = forkOf(store, ancestor.line);
  return ancestor;
}

/** The first-parent ancestor with a version number that is at most that of `place`. */
export function ancestorNumbered(store: Store, place: Place, number: number): Place {
  let { line } = place;
  while (line > 0 && lineById(store, line).fork >= number) line = lineById(store, line).parent;
  return { line, number };
}

export function parentPlace(store: Store, place: Place): Place {
  return ancestorNumbered(store, place, place.number - 1);
}

export function markEpochPoint(store: Store, { line, number }: Place): void {
  store.run("UPDATE versions SET epoch = 1 WHERE line = ? AND number = ?", line, number);
}

/** The place for a new child: the trunk child if that is wanted and free, else the parent's next branch. */
export function placeChild(store: Store, parent: Place, wantsTrunk: boolean): Place {
  const number = parent.number + 1;
  const hasTrunk = store.get("SELECT 1 FROM versions WHERE line = ? AND number = ?", parent.line, number);
  if (wantsTrunk && parent.line !== ORIGIN.line && !hasTrunk) return { line: parent.line, number };
  markEpochPoint(store, parent);
  const line = store.run(
    `INSERT INTO lines (parent, fork, ordinal)
     SELECT @line, @number, coalesce(max(ordinal), 0) + 1 FROM lines WHERE parent = @line AND fork = @number`,
    { line: parent.line, number: parent.number },
  );
  return { line, number };
}

/** Spells out branch identifiers. A later fork can change them, so an instance serves one read. */
export class BranchIdentifiers {
  private readonly radix: number;
  private readonly stems = new Map<number, string>([[ORIGIN.line, ""]]);
  private readonly epochPoints = new Map<number, number[]>();

  constructor(private readonly store: Store) {
    this.radix = store.state<number>("radix") ?? DEFAULT_RADIX;
  }

  of({ line, number }: Place): string {
    const epochPoints = cached(this.epochPoints, line, () =>
      this.store.column<number>("SELECT number FROM versions WHERE epoch AND line = ? ORDER BY number", line),
    );
    return this.stem(line) + "0".repeat(firstIndex(epochPoints.length, (at) => epochPoints[at] >= number));
  }

  private stem(line: number): string {
    const unknown: number[] = [];
    for (let id = line; !this.stems.has(id); id = lineById(this.store, id).parent) unknown.push(id);
    for (const id of unknown.reverse()) {
      this.stems.set(id, this.of(forkOf(this.store, id)) + forkDigits(lineById(this.store, id).ordinal, this.radix));
    }
    return this.stems.get(line) ?? "";
  }
}
