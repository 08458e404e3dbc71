// Whether two reorderings of the same children can both hold. An order is a list of nodes of the base, whose own order
// is that of their numbers.
import { longestIncreasing } from "../../util/align.js";
import { OURS, otherSide, SIDES, type Side, THEIRS } from "../2-pair/sides.js";

export function isReordered(order: readonly number[]): boolean {
  return order.some((node, at) => at > 0 && order[at - 1] > node);
}

/**
 * Whether the sides moved different nodes, and `combined` keeps every change of order that either of them made.
 */
export function areCompatible(orders: readonly (readonly number[])[], combined: readonly number[]): boolean {
  if (combined.length !== orders[OURS].length) return false;
  return disturbedStretches(orders).every(([from, to]) => {
    const [ours, theirs, result] = [...orders, combined].map((order) => order.slice(from, to));
    if (!isReordered(ours) || isSame(ours, theirs)) return isSame(result, theirs);
    if (!isReordered(theirs)) return isSame(result, ours);
    return areCompatibleMoves([ours, theirs], result);
  });
}

/** Each node that one side moved is compared with each that the other moved, so very many are a conflict. */
const MAX_PAIRS_OF_MOVES = 100_000;

function areCompatibleMoves(orders: readonly number[][], result: readonly number[]): boolean {
  const moves = orders.map(movesIn);
  const [ourMoves, theirMoves] = moves;
  if (ourMoves.size * theirMoves.size > MAX_PAIRS_OF_MOVES || [...ourMoves.keys()].some((node) => theirMoves.has(node)))
    return false;
  const keepsOrderOf = (side: Side): boolean => {
    const isLeftByOther = (node: number): boolean => !moves[otherSide(side)].has(node);
    return isSame(result.filter(isLeftByOther), orders[side].filter(isLeftByOther));
  };
  const places = [...orders, result].map((order) => new Map(order.map((node, at) => [node, at])));
  const keepsPair = (one: number, other: number): boolean => {
    const [byOurs, byTheirs, inResult] = places.map(
      (place) => Number(place.get(one)) < Number(place.get(other)) !== one < other,
    );
    // Two nodes that were surely moved, towards each other, may pass one another though neither side has them so.
    const mayPass = ourMoves.get(one) === "surely" && theirMoves.get(other) === "surely";
    return byOurs || byTheirs ? inResult : mayPass || !inResult;
  };
  return (
    SIDES.every(keepsOrderOf) &&
    [...ourMoves.keys()].every((one) => [...theirMoves.keys()].every((other) => keepsPair(one, other)))
  );
}

function isSame(one: readonly number[], other: readonly number[]): boolean {
  return one.length === other.length && one.every((node, at) => node === other[at]);
}

/** The shortest ranges of positions that hold the same nodes in the base and on both sides. */
function disturbedStretches(orders: readonly (readonly number[])[]): [from: number, to: number][] {
  const sorted = orders[OURS].toSorted((one, other) => one - other);
  const stretches: [number, number][] = [];
  let [from, highest] = [0, 0];
  for (const [at, node] of sorted.entries()) {
    highest = Math.max(highest, orders[OURS][at], orders[THEIRS][at]);
    if (highest > node) continue;
    if (at > from) stretches.push([from, at + 1]);
    from = at + 1;
  }
  return stretches;
}

/** The nodes that an order has moved. Of two neighbours that changed places, either may be the one. */
function movesIn(order: readonly number[]): Map<number, "surely" | "perhaps"> {
  const stayers = (list: readonly number[]): Set<number> => new Set(longestIncreasing(list).map((at) => list[at]));
  const last = order.reduce((highest, node) => Math.max(highest, node));
  // Where there is a choice, reading from the other end makes the opposite one.
  const [fromStart, fromEnd] = [stayers(order), stayers(order.map((node) => last - node).reverse())];
  const moves = new Map<number, "surely" | "perhaps">();
  for (const node of order) {
    const [stays, staysToo] = [fromStart.has(node), fromEnd.has(last - node)];
    if (!stays || !staysToo) moves.set(node, stays || staysToo ? "perhaps" : "surely");
  }
  return moves;
}
