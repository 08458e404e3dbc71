// A file of a merge in progress, merged again from its three versions, so that its conflicts can be answered one by one.
import { XvcError } from "../../errors.js";
import type { Answered, Answers } from "../../merge/choose-questions.js";
import { mergeInDetail } from "../../merge/merge-file.js";
import type { Decide } from "../../merge/questions.js";
import { sameSchemasForAll } from "../../merge/schema-check.js";
import { folderFiles } from "../../schemas/folder-files.js";
import type { FileState } from "../../store/graph/files.js";
import { bytesWithHash, saveBytes } from "../../store/upkeep/saved.js";
import { bufferSource } from "../../util/byte-source.js";
import { NO_BYTES } from "../../util/bytes.js";
import { sha256 } from "../../util/hash.js";
import { readHead } from "../names/head.js";
import type { Repository } from "../repository.js";
import { RuleBook } from "../rules.js";
import type { WorkingTree } from "../working/working-tree.js";
import type { UnsettledFile } from "./merge-state.js";

export function answersOf({ again }: UnsettledFile): Answers {
  return again?.answers.map((answer) => answer ?? undefined) ?? [];
}

/** Whether the working file is no longer what xvc wrote there. */
export function isEditedSince(tree: WorkingTree, { path, again }: UnsettledFile): boolean {
  return !tree.file(path) || sha256(tree.read(path)) !== again?.written;
}

export function editedSince(path: string): XvcError {
  return new XvcError("would-overwrite", `${path} was edited after the merge stopped, so it is left alone`, {
    hint: `finish it by hand, and accept it with \`xvc resolve ${path}\``,
  });
}

export function mergeAgain(repository: Repository, { path, ours, theirs, again }: UnsettledFile): Decide {
  const { store, root } = repository;
  const [our, base, their] = [ours, again?.base, theirs].map((state) =>
    state ? bytesWithHash(store, state.hash, path) : NO_BYTES,
  );
  const rules = RuleBook.strict(repository).at(readHead(store).version)(path);
  return mergeInDetail(our, base, their, { name: path }, { rules, schemas: sameSchemasForAll(folderFiles(root)) })
    .decide;
}

/** The record of a file once some answers are given, and what its working file is to hold. */
export function answeredFile(
  { store }: Repository,
  file: UnsettledFile,
  mode: number,
  { content, answers, open }: Answered,
): { file: UnsettledFile; target: FileState } {
  const hash = saveBytes(store, bufferSource(content));
  const again = { base: file.again?.base, written: hash, answers: answers.map((answer) => answer ?? null) };
  return {
    file: { ...file, again, conflicts: open, marks: undefined, needsResolve: open.length > 0 },
    target: { mode, hash },
  };
}
