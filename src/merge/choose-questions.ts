// Which of a package's conflicts a `--node` means.
import { hasCode } from "../errors.js";
import { documentsIn } from "../office/contents.js";
import { asXPath } from "../office/reading/places.js";
import { cached } from "../util/collections.js";
import { tryParseDocument } from "../xml/document.js";
import { selectNodes } from "../xpath/evaluate.js";
import type { Conflict } from "./draft.js";
import type { Answer, Decide } from "./questions.js";

export type Answers = readonly (Answer | undefined)[];

/** Says whether a conflict was reported at `node`, or lies in or around what that selects. */
function conflictsAt(content: Buffer, path: string, node: string): (conflict: Conflict) => boolean {
  const documents = documentsIn(content, path);
  const tests = new Map<string | undefined, (xpath: string) => boolean>();
  const overlapsIn = (part: string | undefined) => (): ((xpath: string) => boolean) => {
    const bytes = part === undefined ? documents?.view?.() : documents?.parts.get(part);
    const parsed = bytes && tryParseDocument(bytes, path);
    if (typeof parsed !== "object") return () => false;
    const { tree } = parsed;
    const selected = (xpath: string): number[] => {
      try {
        return selectNodes(xpath, tree, path);
      } catch (error) {
        // The words of a place, such as "slide 2", are no XPath.
        if (hasCode(error, "bad-xpath") && !node.startsWith("/")) return [];
        throw error;
      }
    };
    const chosen = selected(asXPath(node));
    return (xpath) =>
      xpath !== "/" &&
      selected(xpath).some((own) => chosen.some((other) => tree.contains(own, other) || tree.contains(other, own)));
  };
  return ({ xpath, part, place }) => {
    const document = place === undefined ? part : undefined;
    return (
      [xpath, place, part].includes(node) ||
      xpath === asXPath(node) ||
      cached(tests, document, overlapsIn(document))(xpath)
    );
  };
}

export interface Answered {
  readonly content: Buffer;
  readonly answers: Answers;
  /** How many questions have an answer that had none. */
  readonly count: number;
  readonly open: readonly Conflict[];
}

export function withAnswers(decide: Decide, answers: Answers, earlier: Answers = answers): Answered {
  const { content, questions } = decide(answers);
  const count = questions.filter((_question, at) => answers[at] && !earlier[at]).length;
  return { content, answers, count, open: questions.flatMap(({ conflicts }, at) => (answers[at] ? [] : conflicts)) };
}

/** Gives one answer to all the open questions, or to those at a node. */
export function answerAt(
  decide: Decide,
  earlier: Answers,
  answer: Answer,
  path: string,
  node: string | undefined,
): Answered {
  const { content, questions } = decide(earlier);
  const isChosen = node === undefined ? (): boolean => true : conflictsAt(content, path, node);
  const answers = questions.map(({ conflicts }, at) => earlier[at] ?? (conflicts.some(isChosen) ? answer : undefined));
  return withAnswers(decide, answers, earlier);
}
