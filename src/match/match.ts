import type { FileRules } from "../formats/rules.js";
import { Kind } from "../xml/events.js";
import type { Tree } from "../xml/tree.js";
import { pairLines } from "./lines.js";
import { Matching } from "./matching.js";
import { pairEvidentMoves, pairMoves, pairParents } from "./moves.js";
import { pairByPlace, pairCertain, pairSimilar } from "./siblings.js";
import { pairUnits } from "./units.js";
import { pairWrapped, pairWrappedAndEdited } from "./wrappers.js";

/** The one matcher behind commit, diff, node history and merge. */
export function matchTrees(a: Tree, b: Tree, rules: FileRules): Matching {
  return completeMatching(new Matching(a, b, rules));
}

/** Runs the stages, surest first, keeping the pairs that the matching already has. */
export function completeMatching(matching: Matching): Matching {
  if ([matching.a, matching.b].every(({ kinds }) => kinds[1] === Kind.Line)) {
    pairLines(matching);
    return matching;
  }
  // Parents with children left on both sides, waiting for the similarity stage and for the last one.
  const uncertain: number[] = [];
  const unresolved: number[] = [];
  const explore = (): void => {
    for (let parent = matching.unexplored.pop(); parent !== undefined; parent = matching.unexplored.pop()) {
      pairUnits(matching, parent);
      if (pairCertain(matching, parent)) uncertain.push(parent);
    }
  };
  const drain = (parents: number[], stage: (parent: number) => void): void => {
    explore();
    for (let parent = parents.pop(); parent !== undefined; parent = parents.pop()) {
      stage(parent);
      explore();
    }
  };
  const settle = (): void =>
    drain(uncertain, (parent) => {
      pairWrappedAndEdited(matching, parent);
      pairSimilar(matching, parent);
      unresolved.push(parent);
    });

  explore();
  pairEvidentMoves(matching);
  settle();
  for (const parent of unresolved) pairWrapped(matching, parent);
  settle();
  pairMoves(matching);
  settle();
  pairParents(matching);
  settle();
  drain(unresolved, (parent) => {
    pairByPlace(matching, parent);
    settle();
  });
  return matching;
}
