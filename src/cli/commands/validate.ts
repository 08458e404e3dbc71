import { relative, resolve, sep } from "node:path";
import { RULES_FILE } from "../../formats/read-rules.js";
import type { GitRepository } from "../../in-git/git-repository.js";
import { oneLine, red } from "../../render/terminal.js";
import type { History } from "../../repository/reading/history.js";
import { folderRules } from "../../repository/rules.js";
import { type FilesAt, type Validation, validate, validateFiles } from "../../repository/validate.js";
import { folderFiles } from "../../schemas/folder-files.js";
import { plural } from "../../util/collections.js";
import { pathAtRevision } from "../arguments.js";
import { ANY_NUMBER, type Answer, defineCommand, json, usageError } from "../command.js";
import type { Context } from "../context.js";

function filesInGit(git: GitRepository, history: History): FilesAt {
  return (revision) => {
    const rules = folderRules(git.root);
    if (revision === undefined)
      return { rules, read: folderFiles(git.root), tracked: () => git.fields(["ls-files", "-z"]) };
    const paths = new Set(history.files(revision).map(({ path }) => path));
    return {
      rules,
      read: (path) => (paths.has(path) ? history.read(path, revision) : undefined),
      tracked: () => [...paths],
    };
  };
}

/** With no repository, the current folder holds the rules and the schemas. */
function validateNamed(context: Context, names: readonly string[]): Validation[] {
  const { cwd } = context;
  if (context.hasHistory) {
    const files = names.map((name) => pathAtRevision(context, name));
    const git = context.inRepository ? undefined : context.git;
    return git ? validateFiles(filesInGit(git, context.history), files) : validate(context.repository, { files });
  }
  if (names.length === 0) throw usageError("outside a repository, validate needs the names of files");
  const files = names.map((name) => ({ path: relative(cwd, resolve(cwd, name)).split(sep).join("/") }));
  return validateFiles(() => ({ read: folderFiles(cwd), rules: folderRules(cwd), tracked: () => [] }), files);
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
    const results = validateNamed(context, args);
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
        const name =
          (context.hasHistory ? context.display(file) : oneLine(file)) + (revision === null ? "" : `@${revision}`);
        context.printAll(errors.map(({ line, message }) => `${red("invalid:")} ${name}:${line}: ${oneLine(message)}`));
      }
      context.print(`${results.length - invalid.length} of ${plural(results.length, "file")} valid`);
    }
    return invalid.length === 0;
  },
});
