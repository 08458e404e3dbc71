import { relative, resolve, sep } from "node:path";
import { XvcError } from "../../errors.js";
import { RULES_FILE } from "../../formats/read-rules.js";
import { oneLine, red } from "../../render/terminal.js";
import { folderRules } from "../../repository/rules.js";
import { FileChecker, type Validation, validate } from "../../repository/validate.js";
import { folderFiles } from "../../schemas/folder-files.js";
import { plural } from "../../util/collections.js";
import { pathAtRevision } from "../arguments.js";
import { ANY_NUMBER, type Answer, defineCommand, json, usageError } from "../command.js";
import type { Context } from "../context.js";

/** With no repository, the current folder holds the rules and the schemas. */
function validatePlainFiles({ cwd }: Context, names: readonly string[]): Validation[] {
  if (names.length === 0) throw usageError("outside a repository, validate needs the names of files");
  const read = folderFiles(cwd);
  const checker = new FileChecker(read, folderRules(cwd));
  return names.flatMap((name) => {
    const path = relative(cwd, resolve(cwd, name)).split(sep).join("/");
    if (!read(path)) throw new XvcError("not-found", `${name}: no such file under the current folder`);
    return checker.check(path) ?? [];
  });
}

export const command = defineCommand({
  usage: ["validate [PATH[@REV]...]"],
  summary: "Check files against their schemas",
  details: `The "schema" rule of ${RULES_FILE} names each file's XSD, RELAX NG schema or DTD. Exit 1 means that a file is invalid.`,
  options: { json },
  examples: [
    ["validate", "Check every tracked file that has a schema"],
    ["validate catalog.xml@v3", "Check an old version against the schema as it was then"],
  ],
  arity: [0, ANY_NUMBER],
  run(context, args, options): Answer {
    const { inRepository } = context;
    const results = inRepository
      ? validate(context.repository, { files: args.map((argument) => pathAtRevision(context, argument)) })
      : validatePlainFiles(context, args);
    if (results.length === 0) {
      const hint = `name one in ${RULES_FILE}, as in { "*.xml": { "schema": "catalog.xsd" } }`;
      throw usageError(
        args.length > 0 ? `no schema applies to ${args.join(", ")}` : "no tracked file has a schema",
        hint,
      );
    }
    const invalid = results.filter(({ errors }) => errors.length > 0);
    if (options.json) context.printJsonItems(results);
    else {
      for (const { file, revision, errors } of invalid) {
        const name = (inRepository ? context.display(file) : oneLine(file)) + (revision === null ? "" : `@${revision}`);
        context.printAll(errors.map(({ line, message }) => `${red("invalid:")} ${name}:${line}: ${oneLine(message)}`));
      }
      context.print(`${results.length - invalid.length} of ${plural(results.length, "file")} valid`);
    }
    return invalid.length === 0;
  },
});
