import { XvcError } from "../errors.js";

export interface Position {
  readonly line: number;
  readonly column: number;
}

export const START_OF_FILE: Position = { line: 1, column: 1 };

export function malformed(file: string, { line, column }: Position, cause: string): XvcError {
  return new XvcError("malformed-xml", `${file}:${line}:${column}: ${cause}`, { data: { file, line, column } });
}

/** The position that follows `text`, if it is read from `origin`. */
export function positionAfter(text: string, origin: Position = START_OF_FILE): Position {
  const lines = text.split("\n");
  const column = lines[lines.length - 1].length + (lines.length === 1 ? origin.column : 1);
  return { line: origin.line + lines.length - 1, column };
}
