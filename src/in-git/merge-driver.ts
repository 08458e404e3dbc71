// What git runs to merge a file. Whatever this declines, the command that `git-setup` writes gives to `git merge-file`.

import { explain, XvcError } from "../errors.js";
import { pick } from "../merge/draft.js";
import { type DetailedMerge, mergeByLines, mergeInDetail } from "../merge/merge-file.js";
import { sameSchemasForAll } from "../merge/schema-check.js";
import { hasExtension, PACKAGE_EXTENSIONS } from "../packages/package.js";
import { folderRules } from "../repository/rules.js";
import { folderFiles } from "../schemas/folder-files.js";
import type { Warn } from "../xml/document.js";
import { evidentEncoding, isUtf16 } from "../xml/encoding.js";
import { claimsXml } from "../xml/file-types.js";
import type { GitRepository } from "./git-repository.js";
import { declaredEncoding, declaring, RecodedFiles } from "./recoded.js";

export interface Stages {
  readonly path: string;
  readonly base: Buffer;
  readonly ours: Buffer;
  readonly theirs: Buffer;
  readonly markerSize?: number | undefined;
}

/** Merges by the rules and schemas of the working tree, and with the markers that git's settings ask for. */
export function mergeStages(git: GitRepository, { path, base, ours, theirs, markerSize }: Stages): DetailedMerge {
  const knowledge = { rules: folderRules(git.root)(path), schemas: sameSchemasForAll(folderFiles(git.root)) };
  return mergeInDetail(ours, base, theirs, { name: path, markerSize, diff3: wantsBase(git) }, knowledge);
}

function wantsBase(git: GitRepository): boolean {
  return git.text(["config", "--get", "merge.conflictStyle"], { allowed: [1] }).endsWith("diff3");
}

/** `stages` are as git stores them, and so is the result. Undefined leaves the file to git's merge by lines. */
export function mergeForGit(git: GitRepository, stages: Stages, warn: Warn): DetailedMerge | undefined {
  const { path, markerSize } = stages;
  const [recoded, inputs] = [new RecodedFiles(git), [stages.base, stages.ours, stages.theirs]];
  try {
    const [base, ours, theirs] = inputs.map((bytes) => recoded.readable(path, bytes));
    const merged = mergeStages(git, { ...stages, base, ours, theirs });
    if (merged.method === "parts") return merged;
    if (merged.method === "binary" && hasExtension(path, PACKAGE_EXTENSIONS)) return merged;
    if (merged.method === "xml" || merged.method === "trivial") {
      const [old, our, their] = inputs.map(declaredEncoding);
      const declared = inputs.some((bytes) => recoded.includes(path, bytes)) ? pick(old, our, their) : undefined;
      return declared === undefined ? merged : { ...merged, content: declaring(merged.content, declared) };
    }
    if (merged.fallback && inputs.some((bytes) => claimsXml(path, bytes))) warn(`${merged.fallback}; merged by lines`);
  } catch (thrown) {
    const error = explain(thrown);
    if (!(error instanceof XvcError)) throw error;
    warn(`${error.message}; ${path} is merged by lines`);
  }
  // Git would take UTF-16 for binary, and leave a conflict with no markers.
  if (!inputs.some((bytes) => isUtf16(evidentEncoding(bytes) ?? ""))) return undefined;
  return mergeByLines(inputs, { markerSize, diff3: wantsBase(git) }, false);
}
