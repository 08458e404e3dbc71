// Checks rules that come from outside: from `.xvcrules.json`, or from a caller of the library.
import { XvcError } from "../errors.js";
import { decodePlainText } from "../xml/plain-text.js";
import { syntaxFault } from "../xpath/evaluate.js";
import { parseQuery, Unsupported } from "../xpath/syntax.js";
import { type Judges, type Mistake, ShapeChecker } from "./check-shape.js";
import { parseJsonObject, placeInJson } from "./json-object.js";
import { parsePattern } from "./patterns.js";
import type { PositionRule, RuleSet } from "./rule-set.js";
import { BUILT_IN_RULES, type FileRules, type RulesByPath, rulesByPath } from "./rules.js";
import RULES_SCHEMA from "./rules.schema.json";

export const RULES_FILE = ".xvcrules.json";

/** What the parser for simple XPaths does not know in a text. */
function unknownPart(parse: (text: string) => unknown, text: string): string | undefined {
  try {
    parse(text);
    return undefined;
  } catch (error) {
    if (error instanceof Unsupported) return error.message;
    throw error;
  }
}

const JUDGES: Judges = {
  pattern(text: string): string | undefined {
    const part = unknownPart(parsePattern, text);
    if (part === undefined) return undefined;
    return part === "such an expression" ? "is not a whole pattern" : `is no pattern, since it has ${part}`;
  },
  field: (text: string) =>
    /^(\.|([^\s/@[\]]+\/)*@?[^\s/@[\]]+)$/.test(text) ? undefined : 'must be a field, such as "@id", "title" or "."',
  position({ to, step }: PositionRule): string | undefined {
    if ((to === undefined) === (step === undefined)) return 'must have either "to" or "step"';
    return step === undefined || /^.+\{name\}.+\{index\}$/.test(step)
      ? undefined
      : 'must have a step like "/@{name}.{index}"';
  },
};

/** The XPath engine is slow to load, so it is asked only about what is not plainly right. */
function xpathProblem(text: string): string | undefined {
  const fault = unknownPart(parseQuery, text) && syntaxFault(text);
  return fault && `is a ${fault.split("\n")[0]}`;
}

function described({ path, problem }: Mistake): string {
  const last = path.findLastIndex((step) => typeof step === "string");
  const item = last < path.length - 1 ? `item ${Number(path[last + 1]) + 1} of ` : "";
  return `${item}${JSON.stringify(path[last])} ${problem}`;
}

export function parseRules(bytes: Buffer): RulesByPath {
  const file = parseJsonObject(bytes, RULES_FILE);
  const mistake = new ShapeChecker(RULES_SCHEMA, { ...JUDGES, xpath: xpathProblem }).check(file, RULES_SCHEMA);
  if (mistake) {
    const place = placeInJson(decodePlainText(bytes), mistake.path, mistake.isInName);
    throw new XvcError("invalid-argument", `${RULES_FILE}:${place}: ${described(mistake)}`);
  }
  const ignore: typeof import("ignore") = require("ignore");
  const { $schema: _forEditors, ...byPattern } = file;
  const entries = Object.entries(byPattern).map(([pattern, sets]) => ({
    files: ignore({ ignorecase: false, allowRelativePaths: true }).add(pattern),
    sets: [sets].flat() as RuleSet[],
  }));
  return rulesByPath((path) => entries.flatMap(({ files, sets }) => (files.ignores(path) ? sets : [])));
}

/** The rules that a caller of the library gave as an option, for a file of this name. */
export function givenRules(set: RuleSet | undefined, name: string): FileRules {
  if (set === undefined) return BUILT_IN_RULES(name);
  const mistake = new ShapeChecker(RULES_SCHEMA, JUDGES).check(set, RULES_SCHEMA.definitions.rules, ["rules"]);
  if (mistake) throw new XvcError("invalid-argument", `the options: ${described(mistake)}`);
  return rulesByPath(() => [set])(name);
}
