// A merge's conflicts as questions that can be answered one by one, without markers.
import { type Block, type Conflict, type Draft, distinctConflicts, isBlock, type SideName } from "./draft.js";

export type Answer = SideName | "both" | { readonly text: string };

export interface Question {
  readonly conflicts: readonly Conflict[];
  readonly base: string;
  readonly ours: string;
  readonly theirs: string;
  /** The answers that would do besides a side. */
  readonly can: readonly ("both" | "text")[];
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

export function answerText(block: Block, answer: Answer): string {
  return answer === "both" ? block.ours + block.theirs : typeof answer === "object" ? answer.text : block[answer];
}

/** The text of a draft with some answers, and its questions. */
export function decideDraft(
  draft: Readonly<Draft>,
  answers: readonly (Answer | undefined)[],
): { text: string; questions: Question[] } {
  const groups = groupedBlocks(draft);
  const answerFor = new Map(
    groups.flatMap((blocks, at) => blocks.map((block) => [block, answers[at] ?? "ours"] as const)),
  );
  const texts = draft.map((part) => (isBlock(part) ? answerText(part, answerFor.get(part) ?? "ours") : part));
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
      can: blocks.length > 1 ? [] : ours === "" || theirs === "" ? ["text"] : ["both", "text"],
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
