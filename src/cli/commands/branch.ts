import { shortHash, shortIdentifier } from "../../render/log-text.js";
import { dim, green, red, table, yellow } from "../../render/terminal.js";
import { type BranchInfo, listBranches, upstreamOfBranch } from "../../repository/names/list-names.js";
import { subjectOf } from "../../repository/reading/version-info.js";
import { atMostOne, defineCommand, flag, json, usageError } from "../command.js";
import type { Context } from "../context.js";

/** Such as `[ahead 2] Raise prices`. */
function aboutTip(context: Context, { name, hash, remote }: BranchInfo): string {
  const upstream = remote ? null : upstreamOfBranch(context.repository, name);
  const counts = [upstream?.ahead && `ahead ${upstream.ahead}`, upstream?.behind && `behind ${upstream.behind}`].filter(
    Boolean,
  );
  return (counts.length > 0 ? `[${counts.join(", ")}] ` : "") + subjectOf(context.history.version(hash ?? "").message);
}

function printBranches(context: Context, all: boolean, asJson: boolean, isVerbose: boolean): void {
  const branches = listBranches(context.repository).filter(({ remote }) => all || !remote);
  const rows = branches.map(({ name, current, remote, hash, branchId }, at) => [
    current ? `* ${green(name)}` : `  ${remote ? red(name) : name}`,
    ...(hash === null
      ? ["no versions yet"]
      : [
          context.nameOf(hash) ?? "",
          yellow(shortHash(hash)),
          isVerbose ? aboutTip(context, branches[at]) : dim(`branch identifier ${shortIdentifier(branchId ?? "")}`),
        ]),
  ]);
  if (asJson) context.printJson(branches);
  else context.printAll(table(rows));
}

export const command = defineCommand({
  usage: ["branch", "branch NAME [REV]", "branch -d NAME", "branch -m [OLD] NEW"],
  summary: "List, fork, delete or rename branches",
  options: {
    delete: flag("Delete a branch that another name reaches", "d"),
    "force-delete": flag("Delete a branch in any case", "D"),
    move: flag("Rename a branch", "m"),
    all: flag("List the remotes' branches too", "a"),
    verbose: flag("Show each one's newest subject, and how it stands to the remote", "v"),
    json,
  },
  examples: [["branch spring v3", "Fork a branch at the third version"]],
  arity: [0, 2],
  async run(context, args, options): Promise<void> {
    atMostOne(options, "delete", "force-delete", "move");
    const deletes = options.delete || options["force-delete"];
    if (args.length === 0 && (deletes || options.move)) throw usageError("the name of a branch is missing");
    if (args.length === 0) return printBranches(context, !!options.all, !!options.json, !!options.verbose);
    const { createBranch, deleteBranch, renameBranch } = await import("../../repository/names/names.js");
    const { repository } = context;
    if (deletes) {
      for (const name of args) {
        const hash = deleteBranch(repository, name, { force: !!options["force-delete"] });
        context.print(`Deleted branch ${name}, which was at ${shortHash(hash)}`);
      }
    } else if (options.move) {
      const from = args.length === 2 ? args[0] : listBranches(repository).find(({ current }) => current)?.name;
      if (from === undefined) throw usageError("no branch is checked out; name the one to rename");
      renameBranch(repository, from, args[args.length - 1]);
    } else createBranch(repository, args[0], args[1]);
  },
});
