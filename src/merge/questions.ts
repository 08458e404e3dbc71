// A merge's conflicts as questions that can be answered one by one, without markers.
import { type Block, type Conflict, type Draft, distinctConflicts, isBlock, type SideName } from "./draft.js";

/** Typed text is for the first place of a question, and `others` for any further ones. */
export type Answer = SideName | "both" | { readonly text: string; readonly others?: readonly string[] };

export interface Question {
  readonly conflicts: readonly Conflict[];
  readonly base: string;
  readonly ours: string;
  readonly theirs: string;
  /** The answers that would do besides a side. */
  readonly can: readonly ("both" | "text")[];
  /** Set if it is at several places, such as the two ends of a move. Its sides are then these, joined. */
  readonly places?: readonly Pick<Block, SideName>[];
  /** The lines before and after it, where that helps. */
  readonly around?: readonly [string, string];
}

/** A merged file, given some answers. It has our side of each question that has none. */
export interface Decided {
  readonly content: Buffer;
  readonly questions: readonly Question[];
}

export type Decide = (answers: readonly (Answer | undefined)[]) => Decided;

const CONTEXT_LINES = 3;

/** Blocks that share a conflict, such as the two ends of a move, must be settled alike. */
export function groupedBlocks(draft: Readonly<Draft>): Block[][] {
  const groups: Block[][] = [];
  const byConflict = new Map<string, Block[]>();
  for (const block of draft.filter(isBlock).filter(({ ours, theirs }) => ours !== theirs)) {
    const ids = block.conflicts.filter(({ xpath }) => xpath !== "/").map(({ xpath, reason }) => `${xpath} ${reason}`);
    const [group = [], ...others] = new Set(
      ids.flatMap((id) => (byConflict.has(id) ? [byConflict.get(id) as Block[]] : [])),
    );
    if (group.length === 0) groups.push(group);
    group.push(...others.flatMap((other) => other.splice(0)), block);
    for (const { xpath, reason } of group.flatMap(({ conflicts }) => conflicts))
      byConflict.set(`${xpath} ${reason}`, group);
  }
  return groups.filter((group) => group.length > 0);
}

/** The text of each block that has an answer. `groups` are those of `groupedBlocks`. */
export function answeredBlocks(
  groups: readonly Block[][],
  answers: readonly (Answer | undefined)[],
): Map<Block, string> {
  const textOf = (block: Block, place: number, answer: Answer): string => {
    if (typeof answer === "object") return [answer.text, ...(answer.others ?? [])][place];
    return answer === "both" ? block.ours + block.theirs : block[answer];
  };
  return new Map(
    groups.flatMap((blocks, at) => {
      const answer = answers[at];
      return answer ? blocks.map((block, place) => [block, textOf(block, place, answer)] as const) : [];
    }),
  );
}

/** The text of a draft with some answers, and its questions. */
export function decideDraft(
  draft: Readonly<Draft>,
  answers: readonly (Answer | undefined)[],
): { text: string; questions: Question[] } {
  const groups = groupedBlocks(draft);
  const answered = answeredBlocks(groups, answers);
  const texts = draft.map((part) => (isBlock(part) ? (answered.get(part) ?? part.ours) : part));
  const places = new Map(draft.map((part, at) => [part, at]));
  const linesOf = (part: string | Block | undefined): string[] =>
    typeof part === "string" ? part.split(/(?<=\n)/) : [];
  const questions = groups.map((blocks): Question => {
    const [base, ours, theirs] = (["base", "ours", "theirs"] as const).map((side) =>
      blocks.map((block) => block[side]).join("⋮\n"),
    );
    const [first, last] = [blocks[0], blocks[blocks.length - 1]].map((block) => places.get(block) ?? 0);
    return {
      conflicts: distinctConflicts(blocks.flatMap(({ conflicts }) => conflicts)),
      ...{ base, ours, theirs },
      can: blocks.length > 1 || ours === "" || theirs === "" ? ["text"] : ["both", "text"],
      ...(blocks.length > 1 && { places: blocks }),
      around: [
        linesOf(draft[first - 1])
          .slice(-CONTEXT_LINES)
          .join(""),
        linesOf(draft[last + 1])
          .slice(0, CONTEXT_LINES)
          .join(""),
      ],
    };
  });
  return { text: texts.join(""), questions };
}
