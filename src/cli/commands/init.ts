import { initRepository } from "../../repository/init.js";
import { defineCommand, flag, wholeNumber } from "../command.js";

export const command = defineCommand({
  usage: ["init [DIR]"],
  summary: "Create a repository",
  options: {
    radix: wholeNumber("The base of branch identifiers, from 3 to 36 (default 10)"),
    bare: flag("Make one with no working files, to push to"),
    shared: flag("Let everyone in the folder's group push to it"),
  },
  examples: [["init manuals", "Create the folder manuals and a repository in it"]],
  arity: [0, 1],
  run(context, [folder = "."], { radix, bare, shared }): void {
    const repository = initRepository(context.resolve(folder), { radix, bare, shared });
    repository.close();
    context.print(`Created an empty ${bare ? "bare " : ""}repository in ${repository.root}`);
  },
});
