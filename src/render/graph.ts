export interface GraphNode {
  readonly hash: string;
  readonly parents: readonly string[];
}

/** One version's row of the graph. A lane is a column that leads down to a version still to come. */
export interface GraphRow {
  readonly lane: number;
  /** Lanes that come from above and end in this version. */
  readonly arriving: readonly number[];
  /** Lanes that lead from this version to its parents. */
  readonly leaving: readonly number[];
  /** Lanes that pass by. */
  readonly passing: readonly number[];
}

/** Lays out versions that are listed newest first. Parents that are not listed get no lane. */
export function layOutGraph(nodes: readonly GraphNode[]): GraphRow[] {
  const listed = new Set(nodes.map(({ hash }) => hash));
  const lanes: (string | undefined)[] = [];
  const freeLane = (): number => (lanes.includes(undefined) ? lanes.indexOf(undefined) : lanes.length);
  return nodes.map(({ hash, parents }) => {
    const arriving = [...lanes.keys()].filter((at) => lanes[at] === hash);
    const passing = [...lanes.keys()].filter((at) => lanes[at] !== hash && lanes[at] !== undefined);
    const lane = arriving[0] ?? freeLane();
    for (const at of arriving) lanes[at] = undefined;
    const leaving = parents
      .filter((parent) => listed.has(parent))
      .map((parent, index) => {
        const at = index === 0 ? lane : lanes.includes(parent) ? lanes.indexOf(parent) : freeLane();
        lanes[at] = parent;
        return at;
      });
    return { lane, arriving, leaving, passing };
  });
}

/** The graph beside a version's first line, and beside its other lines. */
export function graphText({ lane, arriving, leaving, passing }: GraphRow): { first: string; rest: string } {
  const joined = [lane, ...arriving, ...leaving];
  const [left, right] = [Math.min(...joined), Math.max(...joined)];
  let [first, rest] = ["", ""];
  for (let at = 0; at <= Math.max(right, ...passing); at++) {
    const [up, down] = [arriving, leaving].map((lanes) => lanes.includes(at) || passing.includes(at));
    let joint = up ? "│" : at > left && at < right ? "─" : " ";
    if (joined.includes(at)) joint = junction(up, down, at === left, at === right);
    first += (at === lane ? "*" : joint) + (at >= left && at < right ? "─" : " ");
    rest += down ? "│ " : "  ";
  }
  return { first, rest };
}

/** Where a lane meets the stroke that runs across a version's row. */
function junction(up: boolean, down: boolean, isLeftmost: boolean, isRightmost: boolean): string {
  const [leftmost, between, rightmost] = up && down ? "├┼┤" : up ? "╰┴╯" : "╭┬╮";
  return isLeftmost ? leftmost : isRightmost ? rightmost : between;
}
