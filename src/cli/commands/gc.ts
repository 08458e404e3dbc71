import { gc } from "../../repository/upkeep/gc.js";
import { plural } from "../../util/collections.js";
import { sizeText } from "../../util/sizes.js";
import { defineCommand, flag, json } from "../command.js";

export const command = defineCommand({
  usage: ["gc"],
  summary: "Drop the indexes and compact the store",
  details:
    "It keeps every version that a name or the undo log reaches. " +
    "If a file's records are shuffled by each save, it stores them once, in a format that earlier releases cannot open.",
  options: { "forget-undo": flag("Empty the undo log first"), json },
  examples: [["gc", "Win back room after an import"]],
  arity: [0, 0],
  run(context, _args, options): void {
    const result = gc(context.repository, { forgetUndo: options["forget-undo"], onProgress: context.progress });
    const dropped =
      result.droppedVersions > 0 ? `; dropped ${plural(result.droppedVersions, "version")} that nothing reached` : "";
    if (options.json) context.printJson(result);
    else context.print(`From ${sizeText(result.bytesBefore)} to ${sizeText(result.bytesAfter)}${dropped}`);
  },
});
