import { clone } from "../../exchange/remotes/clone.js";
import { absoluteUrl, isDatabaseUrl } from "../../exchange/remotes/settings.js";
import { withoutPasswords } from "../../util/passwords.js";
import { defineCommand, flag, json, text, usageError } from "../command.js";
import { transferLines } from "../transfer-output.js";

/** The last step of a folder's path, or a database's name. */
function nameOf(url: string): string {
  const name = (isDatabaseUrl(url) ? /\/\/[^/]*\/([\w.-]+)(?:\?|$)/ : /([^/\\]+?)(?:\.xvc)?$/).exec(
    withoutPasswords(url),
  )?.[1];
  if (name === undefined) throw usageError("name the folder to clone into");
  return name;
}

export const command = defineCommand({
  usage: ["clone URL [DIR]"],
  summary: "Copy a repository from a folder or a PostgreSQL database",
  options: { branch: text("Start on this branch", "b"), bare: flag("Make one with no working files"), json },
  examples: [["clone postgres://ada@db.example.org/manuals", "Make the folder manuals, with that database as origin"]],
  arity: [1, 2],
  async run(context, [given, folder], { branch, bare, json: asJson }): Promise<void> {
    const url = absoluteUrl(given, context.cwd);
    const options = { branch, bare, onProgress: context.progress, onWarning: context.warn };
    const { repository, ...result } = await clone(url, context.resolve(folder ?? nameOf(url)), options);
    repository.close();
    if (asJson) context.printJson({ folder: repository.root, ...result });
    else context.printAll([`Cloned into ${repository.root}`, ...transferLines("Received", result)]);
  },
});
