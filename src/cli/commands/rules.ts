import { BUILT_IN_FORMATS } from "../../formats/built-in.js";
import { RULES_FILE } from "../../formats/read-rules.js";
import type { Rules } from "../../formats/rules.js";
import RULES_SCHEMA from "../../formats/rules.schema.json";
import { bold, jsonText, oneLine, table } from "../../render/terminal.js";
import { folderRules } from "../../repository/rules.js";
import { readBytes } from "../../util/files.js";
import { parseDocument } from "../../xml/document.js";
import { defineCommand, flag, json, usageError } from "../command.js";
import type { Context } from "../context.js";

function rulesFor(context: Context, name: string): Rules {
  const { folder, path } = context.rulesPlace(name);
  const { tree } = parseDocument(readBytes(context.resolve(name), name), name);
  return folderRules(folder)(path).forDocuments(tree);
}

function* ruleLines({ formats, set }: Rules): Generator<string> {
  for (const name of formats) yield `${bold("format:")} ${name} (${BUILT_IN_FORMATS[name].description})`;
  if (formats.length === 0) yield `${bold("format:")} none; keys and invariants are inferred from the file`;
  for (const [name, rule] of Object.entries(set)) {
    yield bold(`${name}:`);
    if (Array.isArray(rule))
      yield* rule.map((item) => `  ${typeof item === "string" ? oneLine(item) : jsonText(item)}`);
    else if (typeof rule !== "object") yield `  ${oneLine(String(rule))}`;
    else yield* Object.entries(rule).map(([pattern, value]) => `  ${oneLine(pattern)}: ${jsonText(value)}`);
  }
}

export const command = defineCommand({
  usage: ["rules [PATH]", "rules --schema"],
  summary: "Show which format and rules apply to a file",
  details: `The built-in rules come first, and then those of ${RULES_FILE}. With no path, it lists the built-in formats.`,
  options: { schema: flag(`Print the JSON Schema of ${RULES_FILE}, for editors`), json },
  examples: [["rules pom.xml", "See how dependencies are told apart"]],
  arity: [0, 1],
  paged: true,
  run(context, [name], options): void {
    if (options.schema && name !== undefined) throw usageError("--schema takes no path");
    if (options.schema) context.printJson(RULES_SCHEMA);
    else if (name !== undefined) {
      const rules = rulesFor(context, name);
      if (options.json) context.printJson({ file: name, formats: rules.formats, rules: rules.set });
      else context.printAll(ruleLines(rules));
    } else if (options.json) context.printJson(BUILT_IN_FORMATS);
    else
      context.printAll(
        table(Object.entries(BUILT_IN_FORMATS).map(([own, { description = "" }]) => [own, description])),
      );
  },
});
