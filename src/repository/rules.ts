// `.xvcrules.json`, a versioned file at the root, says what xvc cannot infer about some documents.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { compileRules, type DocumentRules, type RuleSet } from "../diff/rules.js";
import { hasCode, XvcError } from "../errors.js";
import { readBytes } from "../util/files.js";
import type { Warn } from "../xml/document.js";
import { parseJsonObject } from "./config.js";

const RULES_FILE = ".xvcrules.json";

export type RulesByPath = (path: string) => DocumentRules;

function invalid(problem: string): XvcError {
  return new XvcError("invalid-argument", `${RULES_FILE}: ${problem}`);
}

function isStrings(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

function checkRuleSet(pattern: string, value: unknown): RuleSet {
  if (typeof value !== "object" || value === null || Array.isArray(value))
    throw invalid(`"${pattern}" must be an object`);
  const { keys = {}, ignore = [], unordered = [], ...others } = value as Record<string, unknown>;
  const [other] = Object.keys(others);
  if (other !== undefined) throw invalid(`"${other}" is none of "keys", "ignore" and "unordered"`);
  if (!isStrings(ignore) || !isStrings(unordered)) throw invalid('"ignore" and "unordered" must be lists of strings');
  const fields = Object.entries(keys ?? {}).map(([element, key]) => [element, typeof key === "string" ? [key] : key]);
  if (typeof keys !== "object" || Array.isArray(keys) || !fields.every(([, key]) => isStrings(key))) {
    throw invalid('"keys" must give each element a field, such as "@id", or a list of fields');
  }
  return { keys: Object.fromEntries(fields), ignore, unordered };
}

export function parseRules(bytes: Buffer): RulesByPath {
  const ignore: typeof import("ignore") = require("ignore");
  const sets = Object.entries(parseJsonObject(bytes, RULES_FILE)).map(([pattern, value]) => ({
    files: ignore({ ignorecase: false, allowRelativePaths: true }).add(pattern),
    rules: checkRuleSet(pattern, value),
  }));
  return (path) => compileRules(sets.filter(({ files }) => files.ignores(path)).map(({ rules }) => rules));
}

/** The rules in a folder. With `warn`, a faulty file is reported and passed over, so that it can still be committed. */
export function workingRules({ root }: { readonly root: string }, warn?: Warn): RulesByPath {
  const file = join(root, RULES_FILE);
  try {
    if (existsSync(file)) return parseRules(readBytes(file));
  } catch (error) {
    if (!warn || !hasCode(error, "invalid-argument")) throw error;
    warn(error.message);
  }
  return () => compileRules([]);
}
