// The questions of all the conflicted files in one row, with the answers that have been saved.
import { XvcError } from "../../errors.js";
import { hasConflictMarkers } from "../../merge/7-mark/markers.js";
import type { OpenFile, OpenQuestion } from "../../merge/open-file.js";
import type { Answer } from "../../merge/questions.js";
import { lineEndOf, withLineEnds } from "../../xml/encode.js";

export interface Step {
  readonly file: OpenFile;
  readonly question: OpenQuestion;
  answer?: Answer;
}

/** The places of a question, each of which gets a text of its own. */
export function placesOf(question: OpenQuestion): readonly { readonly ours: string; readonly theirs: string }[] {
  return question.places ?? [question];
}

/** A browser sends CRLF whatever the file has, and nobody types the last line end. */
function asInFile(question: OpenQuestion, typed: readonly string[]): string[] {
  const lineEnd =
    lineEndOf([question.ours, question.theirs, ...(question.around ?? [])].join("").replaceAll("⋮\n", "")) ?? "\n";
  return placesOf(question).map(({ ours, theirs }, at) => {
    const endsLine = [ours, theirs].every((side) => side === "" || side.endsWith("\n"));
    return withLineEnds(
      endsLine && typed[at] !== "" && !typed[at].endsWith("\n") ? `${typed[at]}\n` : typed[at],
      lineEnd,
    );
  });
}

function answerOf(question: OpenQuestion, choice: string, typed: readonly string[]): Answer {
  if (choice === "ours" || choice === "theirs") return choice;
  if (choice === "both" && question.can.includes(choice)) return choice;
  if (choice !== "text" || !question.can.includes(choice) || typed.length !== placesOf(question).length)
    throw new XvcError("invalid-argument", "this conflict takes no such answer");
  if (hasConflictMarkers(Buffer.from(typed.join("\n"))))
    throw new XvcError("invalid-argument", "the text has conflict markers in it");
  const [text, ...others] = asInFile(question, typed);
  return { text, others };
}

export class Session {
  readonly steps: readonly Step[];

  constructor(readonly files: readonly OpenFile[]) {
    this.steps = files.flatMap((file) => file.questions.map((question) => ({ file, question })));
  }

  /** The first step without an answer, from `at` on and then from the start. Undefined once all are done. */
  nextOpen(at = 0): number | undefined {
    const open = [...this.steps.keys()].filter((index) => !this.steps[index].answer);
    return open.find((index) => index >= at) ?? open[0];
  }

  /** Saves the step's file with this answer, or throws and changes nothing. */
  answer(step: Step, choice: string, typed: readonly string[]): void {
    const answer = answerOf(step.question, choice, typed);
    step.file.save(
      this.steps.filter(({ file }) => file === step.file).map((own) => (own === step ? answer : own.answer)),
    );
    step.answer = answer;
  }
}
