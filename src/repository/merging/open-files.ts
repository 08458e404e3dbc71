// The files on which a merge has stopped, each with the questions that it still has.
import type { Unresolved } from "../../diff/compare.js";
import { isBinary } from "../../diff/sides.js";
import { XvcError } from "../../errors.js";
import { type Answers, withAnswers } from "../../merge/choose-questions.js";
import { checkAnswered, type OpenFile, type OpenQuestion } from "../../merge/open-file.js";
import type { Decide } from "../../merge/questions.js";
import type { FileState } from "../../store/graph/files.js";
import { bytesWithHash, saveBytes } from "../../store/upkeep/saved.js";
import { bufferSource } from "../../util/byte-source.js";
import { isUnderAny } from "../../util/paths.js";
import { sizeText } from "../../util/sizes.js";
import { decodePlainText } from "../../xml/plain-text.js";
import type { Repository } from "../repository.js";
import { runOperation } from "../upkeep/operations.js";
import { planUpdates } from "../working/plan-updates.js";
import { WorkingTree } from "../working/working-tree.js";
import { MarkedQuestions } from "./marked-questions.js";
import { answeredFile, answersOf, editedSince, isEditedSince, mergeAgain } from "./merge-again.js";
import { MERGE, mergeState, noMergeInProgress, type UnsettledFile } from "./merge-state.js";
import { unresolvedFiles } from "./unresolved.js";

/** The questions of a file, and what some answers make of its record and its working file. */
interface Answerable {
  readonly questions: readonly OpenQuestion[];
  apply(answers: Answers): { readonly file: UnsettledFile; readonly target: FileState | undefined };
}

const MAX_SHOWN_BYTES = 64 * 1024;

/** A side of a conflict that is about a whole file. */
export function wholeSide(bytes: Buffer | undefined): string {
  if (!bytes) return "";
  const isReadable = bytes.length > 0 && bytes.length <= MAX_SHOWN_BYTES && !isBinary(bytes);
  return isReadable ? decodePlainText(bytes) : `(a file of ${sizeText(bytes.length)})`;
}

/** The questions of a merge that have no answer yet, and the function that puts new answers among the earlier ones. */
export function stillOpen(
  decide: Decide,
  earlier: Answers,
  path: string,
): { questions: OpenQuestion[]; allAnswers(answers: Answers): Answers } {
  const { questions, content } = decide(earlier);
  const open = [...questions.keys()].filter((at) => !earlier[at]);
  const allAnswers = (answers: Answers): Answers => {
    const all = questions.map((_question, at) => earlier[at] ?? answers[open.indexOf(at)]);
    checkAnswered(path, decide(all).content, [content, decide(all.map(() => "theirs")).content]);
    return all;
  };
  return { questions: open.map((at) => questions[at]), allAnswers };
}

function markersIn(tree: WorkingTree, file: UnsettledFile): MarkedQuestions | undefined {
  const marked = file.marks && tree.file(file.path) && new MarkedQuestions(tree.read(file.path), file);
  return marked && !marked.isEmpty ? marked : undefined;
}

function answerable(repository: Repository, tree: WorkingTree, file: UnsettledFile): Answerable {
  const { store } = repository;
  const { path, again, conflicts } = file;
  const marked = markersIn(tree, file);
  if (marked) {
    const [questions, { mode }] = [
      marked.questions(again && mergeAgain(repository, file)([]).questions),
      tree.existingFile(path),
    ];
    return {
      questions,
      apply: (answers) => ({
        file: { ...file, needsResolve: file.needsResolve && questions.some((_question, at) => !answers[at]) },
        target: { mode, hash: saveBytes(store, bufferSource(marked.answered(answers))) },
      }),
    };
  }
  if (again && (conflicts.some(({ part }) => part !== undefined) || answersOf(file).length > 0)) {
    if (isEditedSince(tree, file)) throw editedSince(path);
    const [decide, { mode }] = [mergeAgain(repository, file), tree.existingFile(path)];
    const { questions, allAnswers } = stillOpen(decide, answersOf(file), path);
    return {
      questions,
      apply: (answers) => answeredFile(repository, file, mode, withAnswers(decide, allAnswers(answers))),
    };
  }
  const [ours, base, theirs] = [file.ours, again?.base, file.theirs].map((state) =>
    wholeSide(state && bytesWithHash(store, state.hash, path)),
  );
  return {
    questions: [{ conflicts, base: again && base, ours, theirs, can: [] }],
    apply: ([answer]) => ({
      file: { ...file, needsResolve: false },
      target: answer === "theirs" ? file.theirs : file.ours,
    }),
  };
}

function openFile(repository: Repository, opened: WorkingTree, file: UnsettledFile, other: string): OpenFile {
  const [{ store }, { path }] = [repository, file];
  const { questions, apply } = answerable(repository, opened, file);
  let expected = opened.stateOf(path)?.hash;
  const save = (answers: Answers): void => {
    expected = runOperation(repository, () => {
      const [state, tree] = [mergeState(store), new WorkingTree(repository)];
      if (state?.other !== other) throw noMergeInProgress();
      if (tree.stateOf(path)?.hash !== expected) throw editedMeanwhile(path);
      const { file: record, target } = apply(answers);
      store.setState(MERGE, { ...state, unsettled: state.unsettled.map((own) => (own.path === path ? record : own)) });
      const updates = planUpdates(repository, tree, new Map([[path, target]]), { force: true });
      return { result: target?.hash, updates, description: `resolve ${path} --web` };
    });
  };
  return { path, questions, save };
}

export function editedMeanwhile(path: string): XvcError {
  return new XvcError("would-overwrite", `${path} was edited meanwhile, so it is left alone`, {
    hint: "stop this, and run `xvc resolve --web` again",
  });
}

/** Leaves out, with a warning, a document that was edited by hand and so has no questions to go by. */
export function unlessEdited(open: () => OpenFile | undefined, warn: (message: string) => void): OpenFile[] {
  try {
    const file = open();
    return file ? [file] : [];
  } catch (error) {
    if (!(error instanceof XvcError) || error.code !== "would-overwrite") throw error;
    warn(`${error.message}; ${error.hint}`);
    return [];
  }
}

export function openFiles(repository: Repository, paths: readonly string[]): OpenFile[] {
  const { store } = repository;
  return store.read(() => {
    const [state, tree] = [mergeState(store), new WorkingTree(repository)];
    if (!state) throw noMergeInProgress();
    const open = new Set(unresolvedFiles(tree, state).map(({ path }) => path));
    return state.unsettled
      .filter(({ path }) => open.has(path) && isUnderAny(path, paths))
      .flatMap((file) => unlessEdited(() => openFile(repository, tree, file, state.other), repository.warn));
  });
}

/** What a diff shows of a file's conflicts. */
export function unresolvedIn(repository: Repository, tree: WorkingTree, file: UnsettledFile): Unresolved {
  const marked = markersIn(tree, file);
  if (marked) return { open: marked.questions(), withoutMarkers: marked.settled([], "ours") };
  const isByParts = file.again && file.conflicts.some(({ part }) => part !== undefined) && !isEditedSince(tree, file);
  return {
    open: isByParts
      ? answerable(repository, tree, file).questions
      : [{ conflicts: file.conflicts, ours: "", theirs: "" }],
  };
}
