import { XvcError } from "../../errors.js";
import type { GitRepository } from "../../in-git/git-repository.js";
import { resolveInGit } from "../../in-git/resolve-in-git.js";
import { type ResolveOptions, resolve } from "../../repository/merging/resolve.js";
import { kindOfMerge } from "../../repository/merging/unresolved.js";
import { ANY_NUMBER, type Answer, atMostOne, defineCommand, flag, text, usageError, wholeNumber } from "../command.js";
import type { Context } from "../context.js";
import { conflictLine, resolutionLine, whatFinishes } from "../merge-output.js";
import { checkPort } from "../serving.js";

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
  usage: ["resolve [PATH...] --ours|--theirs [--node XPATH]", "resolve [PATH...] --web", "resolve [PATH...]"],
  summary: "Settle a merge's conflicts",
  details:
    "What merged cleanly is kept. With no side, a file whose conflict has no markers is accepted as it is. " +
    "Where git has stopped, its conflicted XML files are merged again by structure, and staged once they are clean.",
  options: {
    ours: flag("Take our side"),
    theirs: flag("Take their side"),
    node: text("Only the conflicts at this XPath"),
    web: flag("Go through the conflicts one by one in a browser"),
    port: wholeNumber("The port for --web (default: any free one)"),
    "no-open": flag("Only print the address for --web"),
  },
  examples: [
    [`resolve catalog.xml --theirs --node "//book[@id='bk102']"`, "Take their side for one book"],
    ["resolve --web", "Answer each conflict in a browser"],
  ],
  arity: [0, ANY_NUMBER],
  async run(context, paths, options): Promise<Answer> {
    atMostOne(options, "ours", "theirs", "web");
    atMostOne(options, "node", "web");
    if (options.web) {
      const { resolveInBrowser } = await import("../resolve-in-browser.js");
      return resolveInBrowser(context, paths, checkPort(options.port ?? 0), !options["no-open"]);
    }
    const take = options.ours ? "ours" : options.theirs ? "theirs" : undefined;
    const git = context.inRepository ? undefined : context.git;
    if (!take && ((paths.length === 0 && !git) || options.node !== undefined))
      throw usageError("say which side to take, with --ours or --theirs", "or go through the conflicts with --web");
    const request = { paths: paths.map((path) => context.path(path)), take, node: options.node } as const;
    if (git) return resolveForGit(context, git, request);
    const names = resolve(context.repository, request).map(({ path }) => context.display(path));
    context.print(
      names.length > 0 ? `Conflicts remain in ${names.join(", ")}` : whatFinishes(kindOfMerge(context.repository)),
    );
    return true;
  },
});
