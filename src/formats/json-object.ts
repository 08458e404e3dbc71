import { XvcError } from "../errors.js";
import { decodePlainText } from "../xml/plain-text.js";

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A JSON object from a file that a person may have edited; empty if the file is blank. */
export function parseJsonObject(bytes: Buffer, file: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(decodePlainText(bytes).trim() || "{}");
  } catch (error) {
    throw new XvcError("invalid-argument", `${file} is not valid JSON: ${(error as Error).message}`);
  }
  if (isJsonObject(value)) return value;
  throw new XvcError("invalid-argument", `${file} must hold a JSON object`);
}
