import { XvcError } from "../../errors.js";
import type { GitRepository } from "../../in-git/git-repository.js";
import { resolveInGit } from "../../in-git/resolve-in-git.js";
import { type ResolveOptions, resolve } from "../../repository/merging/resolve.js";
import { ANY_NUMBER, type Answer, atMostOne, defineCommand, flag, text, usageError } from "../command.js";
import type { Context } from "../context.js";
import { conflictLine, resolutionLine } from "../merge-output.js";

function resolveForGit(context: Context, git: GitRepository, request: ResolveOptions): Answer {
  const results = resolveInGit(git, request);
  for (const { path, outcome, conflicts, resolved } of results) {
    const file = context.display(path);
    context.printAll(resolved.map((resolution) => resolutionLine({ file, ...resolution })));
    context.printAll(conflicts.map((conflict) => conflictLine({ file, ...conflict })));
    if (outcome === "resolved") context.print(`Resolved and staged ${file}`);
    if (outcome === "for git") context.print(`Left to git: ${file} is not XML on both sides`);
  }
  const edited = results.filter(({ outcome }) => outcome === "edited").map(({ path }) => context.display(path));
  if (edited.length > 0) {
    throw new XvcError(
      "would-overwrite",
      `left alone, since it was edited after the merge stopped: ${edited.join(", ")}`,
      {
        hint: "finish it by hand and `git add` it, or drop the edits with `git checkout --merge -- PATH`",
      },
    );
  }
  return request.take !== undefined || results.every(({ outcome }) => outcome === "resolved");
}

export const command = defineCommand({
  usage: ["resolve [PATH...] --ours|--theirs [--node XPATH]", "resolve [PATH...]"],
  summary: "Settle a merge's conflicts",
  details:
    "What merged cleanly is kept. With no side, a file whose conflict has no markers is accepted as it is. " +
    "Where git has stopped, its conflicted XML files are merged again by structure, and staged once they are clean.",
  options: {
    ours: flag("Take our side"),
    theirs: flag("Take their side"),
    node: text("Only the conflicts at this XPath"),
  },
  examples: [[`resolve catalog.xml --theirs --node "//book[@id='bk102']"`, "Take their side for one book"]],
  arity: [0, ANY_NUMBER],
  run(context, paths, options): Answer {
    atMostOne(options, "ours", "theirs");
    const take = options.ours ? "ours" : options.theirs ? "theirs" : undefined;
    const git = context.inRepository ? undefined : context.git;
    if (!take && ((paths.length === 0 && !git) || options.node !== undefined))
      throw usageError("say which side to take, with --ours or --theirs");
    const request = { paths: paths.map((path) => context.path(path)), take, node: options.node } as const;
    if (git) return resolveForGit(context, git, request);
    const names = resolve(context.repository, request).map(({ path }) => context.display(path));
    context.print(
      names.length > 0 ? `Conflicts remain in ${names.join(", ")}` : "All is resolved; `xvc commit` finishes",
    );
    return true;
  },
});
