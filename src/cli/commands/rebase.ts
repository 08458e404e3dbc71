import { abortRebase, continueRebase, rebase, skipInRebase } from "../../repository/merging/rebase.js";
import { type Answer, atMostOne, defineCommand, flag, json, usageError } from "../command.js";
import { printCarried, printRebase } from "../merge-output.js";
import { AUTOSTASH_OPTION } from "../switching.js";

export const command = defineCommand({
  usage: ["rebase [REV]", "rebase --continue|--skip|--abort"],
  summary: "Replay the current branch's own versions on top of another",
  details:
    'REV is by default the remote\'s branch. Merges are left out. In a conflict, "ours" is REV and what has been replayed so far.',
  options: {
    continue: flag("Go on, once the conflicts are resolved"),
    skip: flag("Leave out the version that has conflicts, and go on"),
    abort: flag("Go back to where it began"),
    ...AUTOSTASH_OPTION,
    json,
  },
  examples: [["rebase main", "Make this branch start from the newest version of main"]],
  arity: [0, 1],
  run(context, [onto], options): Answer {
    atMostOne(options, "continue", "skip", "abort", "autostash");
    const { repository } = context;
    if (onto !== undefined && (options.continue || options.skip || options.abort))
      throw usageError(`unexpected argument "${onto}"`);
    if (options.abort) {
      abortRebase(repository);
      context.print("The rebase is given up");
      return true;
    }
    if (options.continue || options.skip)
      return printRebase(context, (options.skip ? skipInRebase : continueRebase)(repository), options.json);
    const { result, carried } = rebase(repository, onto, options);
    const isClean = printRebase(context, result, options.json);
    return printCarried(context, carried, options.json) && isClean;
  },
});
