import type { ParseError } from "jsonc-parser";
import { XvcError } from "../errors.js";
import { decodePlainText } from "../xml/plain-text.js";

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Node's own parser knows no lines. This one does, and is loaded only to report a mistake. */
function locatingParser(): typeof import("jsonc-parser") {
  return require("jsonc-parser");
}

function lineAndColumn(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return `${lines.length}:${lines[lines.length - 1].length + 1}`;
}

/** The line and column of a value, or of its name. */
export function placeInJson(text: string, path: readonly (string | number)[], ofName = false): string {
  const { parseTree, findNodeAtLocation } = locatingParser();
  const root = parseTree(text);
  const node = root && findNodeAtLocation(root, [...path]);
  return lineAndColumn(text, (ofName ? node?.parent : node)?.offset ?? 0);
}

function notJson(text: string, file: string, cause: Error): XvcError {
  const { parse, printParseErrorCode } = locatingParser();
  const errors: ParseError[] = [];
  parse(text, errors, { disallowComments: true });
  const [first] = errors;
  if (!first) return new XvcError("invalid-argument", `${file} is not valid JSON: ${cause.message}`);
  const problem = printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&");
  const place = lineAndColumn(text, first.offset);
  return new XvcError("invalid-argument", `${file}:${place}: this is not valid JSON: ${problem.toLowerCase()}`);
}

/** A JSON object from a file that a person may have edited; empty if the file is blank. */
export function parseJsonObject(bytes: Buffer, file: string): Record<string, unknown> {
  const text = decodePlainText(bytes);
  let value: unknown;
  try {
    value = JSON.parse(text.trim() || "{}");
  } catch (error) {
    throw notJson(text, file, error as Error);
  }
  if (isJsonObject(value)) return value;
  throw new XvcError("invalid-argument", `${file} must hold a JSON object`);
}
