import { fetch } from "../../exchange/remotes/fetch.js";
import { defineCommand, json } from "../command.js";
import { transferLines } from "../transfer-output.js";

export const command = defineCommand({
  usage: ["fetch [REMOTE]"],
  summary: "Bring in a remote's versions, and leave your branches as they are",
  options: { json },
  examples: [["fetch", "Then `xvc diff main origin/main` shows what others did"]],
  arity: [0, 1],
  async run(context, [remote], options): Promise<void> {
    const result = await fetch(context.repository, { remote, onProgress: context.progress });
    const lines = transferLines("Received", result);
    if (options.json) context.printJson(result);
    else context.printAll(lines.length > 0 ? lines : ["Already up to date"]);
  },
});
