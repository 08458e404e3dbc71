// Checks rules that come from outside: from `.xvcrules.json`, or from a caller of the library.
import { XvcError } from "../errors.js";
import { isJsonObject, parseJsonObject } from "./json-object.js";
import { compileRules, NO_RULES, type RuleSet, type Rules, type RulesByPath } from "./rules.js";

export const RULES_FILE = ".xvcrules.json";

function isStrings(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

/** `source` and `name` say in a message where the rules came from. */
function checkRuleSet(value: unknown, source: string, name: string): RuleSet {
  const invalid = (problem: string): XvcError => new XvcError("invalid-argument", `${source}: ${problem}`);
  if (!isJsonObject(value)) throw invalid(`"${name}" must be an object`);
  const { keys, ignore = [], unordered = [], ...others } = value;
  const [other] = Object.keys(others);
  if (other !== undefined) throw invalid(`"${other}" is none of "keys", "ignore" and "unordered"`);
  if (!isStrings(ignore) || !isStrings(unordered)) throw invalid('"ignore" and "unordered" must be lists of strings');
  const fields = keys ?? {};
  if (!isJsonObject(fields) || !Object.values(fields).every((key) => isStrings([key].flat())))
    throw invalid('"keys" must give each element a field, such as "@id", or a list of fields');
  return { keys: fields as RuleSet["keys"], ignore, unordered };
}

export function parseRules(bytes: Buffer): RulesByPath {
  const ignore: typeof import("ignore") = require("ignore");
  const sets = Object.entries(parseJsonObject(bytes, RULES_FILE)).map(([pattern, value]) => ({
    files: ignore({ ignorecase: false, allowRelativePaths: true }).add(pattern),
    rules: checkRuleSet(value, RULES_FILE, pattern),
  }));
  return (path) => compileRules(sets.filter(({ files }) => files.ignores(path)).map(({ rules }) => rules));
}

/** The rules that a caller of the library gave as an option. */
export function givenRules(set: RuleSet | undefined): Rules {
  return set === undefined ? NO_RULES : compileRules([checkRuleSet(set, "the options", "rules")]);
}
