// The files on which git has stopped, each with the questions that it still has.
import { lstatSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Unresolved } from "../diff/compare.js";
import { isBinary } from "../diff/sides.js";
import { XvcError } from "../errors.js";
import { type Answers, withAnswers } from "../merge/choose-questions.js";
import type { OpenFile, OpenQuestion } from "../merge/open-file.js";
import { MarkedQuestions } from "../repository/merging/marked-questions.js";
import { marksOf } from "../repository/merging/merge-state.js";
import { editedMeanwhile, stillOpen, unlessEdited, wholeSide } from "../repository/merging/open-files.js";
import { readBytes, writeNamedFile } from "../util/files.js";
import type { Warn } from "../xml/document.js";
import { readAsWorkingFile } from "./blobs.js";
import type { GitRepository } from "./git-repository.js";
import { RemergedFile, type UnmergedFile, unmergedFiles } from "./stopped-merge.js";

/** `write` puts the answers in the working file, and stages it if they are all that it needs. */
interface Answerable {
  readonly questions: readonly OpenQuestion[];
  write(answers: Answers): void;
}

function workingBytes({ root }: GitRepository, path: string): Buffer | undefined {
  const file = join(root, path);
  return lstatSync(file, { throwIfNoEntry: false })?.isFile() ? readBytes(file, path) : undefined;
}

function markersIn(
  bytes: Buffer | undefined,
  path: string,
  remerged: RemergedFile | undefined,
): MarkedQuestions | undefined {
  if (!bytes || isBinary(bytes)) return undefined;
  const marked = new MarkedQuestions(bytes, {
    path,
    marks: marksOf(remerged?.merged),
    conflicts: remerged?.merged.conflicts ?? [],
  });
  return marked.isEmpty ? undefined : marked;
}

function leftToGit(path: string, why: string): XvcError {
  return new XvcError("would-overwrite", `${path} ${why}, so it is left alone`, {
    hint: "finish it by hand and `git add` it",
  });
}

function wholeFile(git: GitRepository, { path, stages, hasOnlyFiles }: UnmergedFile): Answerable {
  if (!hasOnlyFiles) throw leftToGit(path, "is a link or a submodule");
  const [base, ours, theirs] = stages.map((id) => (id === undefined ? undefined : readAsWorkingFile(git, id, path)));
  const working = workingBytes(git, path);
  if (working && ![ours, theirs].some((side) => side?.equals(working)))
    throw leftToGit(path, "was edited after the merge stopped");
  const reason =
    ours && theirs
      ? "both sides changed it"
      : `${ours ? "theirs" : "ours"} has no such file, and the other side changed it`;
  return {
    questions: [
      {
        conflicts: [{ xpath: "/", reason }],
        base: wholeSide(base),
        ours: wholeSide(ours),
        theirs: wholeSide(theirs),
        can: [],
      },
    ],
    write([answer]): void {
      const taken = answer === "theirs" ? theirs : ours;
      if (taken) writeNamedFile(join(git.root, path), [taken]);
      else rmSync(join(git.root, path), { force: true });
      git.text(["update-index", "--add", "--remove", "--", path]);
    },
  };
}

/** Undefined for a file that has no conflict by structure. It is then written and staged at once. */
function answerable(git: GitRepository, file: UnmergedFile): Answerable | undefined {
  const { path } = file;
  const remerged = RemergedFile.of(git, file);
  const current = remerged?.current();
  if (remerged && current?.open.length === 0) return void remerged.save(current);
  const marked = markersIn(current?.content ?? workingBytes(git, path), path, remerged);
  if (marked) {
    const questions = marked.questions(remerged?.merged.decide([]).questions);
    const write = (answers: Answers): void => {
      const [content, open] = [
        marked.answered(answers),
        questions.flatMap(({ conflicts }, at) => (answers[at] ? [] : conflicts)),
      ];
      if (remerged && current) remerged.save({ content, answers: [], open, count: 0 });
      else {
        writeNamedFile(join(git.root, path), [content]);
        if (open.length === 0) git.text(["add", "--", path]);
      }
    };
    return { questions, write };
  }
  if (!remerged || !current) return wholeFile(git, file);
  const { decide } = remerged.merged;
  const { questions, allAnswers } = stillOpen(decide, current.answers, path);
  return { questions, write: (answers) => remerged.save(withAnswers(decide, allAnswers(answers))) };
}

function openFile(git: GitRepository, file: UnmergedFile): OpenFile | undefined {
  const [{ path }, own] = [file, answerable(git, file)];
  if (!own) return undefined;
  let expected = workingBytes(git, path);
  const save = (answers: Answers): void => {
    const found = workingBytes(git, path);
    if (found && expected ? !found.equals(expected) : found !== expected) throw editedMeanwhile(path);
    own.write(answers);
    expected = workingBytes(git, path);
  };
  return { path, questions: own.questions, save };
}

export function openFilesInGit(git: GitRepository, paths: readonly string[], warn: Warn): OpenFile[] {
  const files = unmergedFiles(git, paths);
  if (files.length === 0)
    throw new XvcError("nothing-to-do", `git has no conflicts${paths.length > 0 ? " there" : ""}`);
  return files.flatMap((file) => unlessEdited(() => openFile(git, file), warn));
}

/** What a diff shows of a file's conflicts. */
export function unresolvedInGit(git: GitRepository, file: UnmergedFile): Unresolved {
  const remerged = RemergedFile.of(git, file);
  const marked = markersIn(workingBytes(git, file.path), file.path, remerged);
  if (marked) return { open: marked.questions(), withoutMarkers: marked.settled([], "ours") };
  const current = remerged?.current();
  if (remerged && current?.open.length)
    return { open: stillOpen(remerged.merged.decide, current.answers, file.path).questions };
  return { open: [{ conflicts: [{ xpath: "/", reason: "git still lists it as unmerged" }], ours: "", theirs: "" }] };
}
