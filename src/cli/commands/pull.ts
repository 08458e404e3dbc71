import { fetchForPull, type PullResult } from "../../exchange/remotes/fetch.js";
import { mergeCarrying } from "../../repository/merging/merge.js";
import { rebase } from "../../repository/merging/rebase.js";
import { type Answer, atMostOne, defineCommand, flag, json } from "../command.js";
import { printCarried, printMerge, printRebase } from "../merge-output.js";
import { FAST_FORWARD_OPTIONS, fastForwardOf } from "../merging-command.js";
import { AUTOSTASH_OPTION } from "../switching.js";
import { transferLines } from "../transfer-output.js";

export const command = defineCommand({
  usage: ["pull [REMOTE [BRANCH]]"],
  summary: "Fetch, and merge the remote's branch into the current one",
  options: {
    rebase: flag("Replay your own versions on top of it, and make no merge", "r"),
    ...AUTOSTASH_OPTION,
    ...FAST_FORWARD_OPTIONS,
    json,
  },
  examples: [
    ["pull", "Catch up with origin"],
    ["pull --rebase --autostash", "Keep the history a line, and your uncommitted edits"],
  ],
  arity: [0, 2],
  async run(context, [remote, branch], options): Promise<Answer> {
    atMostOne(options, "rebase", "no-ff", "ff-only");
    const [{ repository }, fastForward] = [context, fastForwardOf(options)];
    const { fetched, revision } = await fetchForPull(repository, { remote, branch, onProgress: context.progress });
    if (!options.json) context.printAll(transferLines("Received", fetched));
    // A branch with no versions has none to replay.
    if (options.rebase && context.history.hasRevision("HEAD")) {
      const { result, carried } = rebase(repository, revision, options);
      const isClean = printRebase(context, { ...result, ...{ fetched } }, options.json);
      return printCarried(context, carried, options.json) && isClean;
    }
    const { result, carried } = mergeCarrying(repository, revision, { fastForward }, options.autostash);
    const pulled: PullResult = { ...result, fetched };
    const isClean = printMerge(context, "merge", pulled, options.json);
    return printCarried(context, carried, options.json) && isClean;
  },
});
