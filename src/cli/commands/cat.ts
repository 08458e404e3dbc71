import { lendFile } from "../../repository/read.js";
import { pathAtRevision } from "../arguments.js";
import { defineCommand, flag } from "../command.js";

export const command = defineCommand({
  usage: ["cat PATH[@REV]"],
  summary: "Print a version of a file, byte for byte",
  options: { json: flag("Print JSON, with the bytes in base64") },
  examples: [["cat catalog.xml@spring:v4", "Print the file at the fourth version of the branch spring"]],
  arity: [1, 1],
  async run(context, [argument], options): Promise<void> {
    const { path, revision = "HEAD" } = pathAtRevision(context, argument);
    const pieces: Buffer[] = [];
    for await (const piece of lendFile(context.repository, path, revision)) {
      if (options.json) pieces.push(Buffer.from(piece));
      else context.writeExactly(piece);
    }
    if (options.json) context.printJson({ path, revision, base64: Buffer.concat(pieces).toString("base64") });
  },
});
