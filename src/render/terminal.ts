// Text for a terminal is built with marks in place of colour codes. `finishText` then makes every control character
// harmless in one place, whatever it came from, and only afterwards turns the marks into colour.

/** Unicode keeps these noncharacters for a program's own use. */
const [OPEN, CLOSE] = ["\ufdd0", "\ufdd1"];
const MARK = /\ufdd0(\d+)\ufdd1/g;

function styled(on: number, off: number): (text: string) => string {
  return (text) => (text === "" ? "" : `${OPEN}${on}${CLOSE}${text}${OPEN}${off}${CLOSE}`);
}

export const bold = styled(1, 22);
export const dim = styled(2, 22);
export const red = styled(31, 39);
export const green = styled(32, 39);
export const yellow = styled(33, 39);
export const blue = styled(34, 39);
export const cyan = styled(36, 39);

const CONTROLS = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  return code > 0xff
    ? `\\u${code.toString(16)}`
    : character === "\r"
      ? "\\r"
      : `\\x${code.toString(16).padStart(2, "0")}`;
}

export function escapeControls(text: string): string {
  return text.replace(CONTROLS, escapeCharacter);
}

export function finishText(text: string, colour: boolean): string {
  return escapeControls(text).replace(MARK, colour ? "\x1b[$1m" : "");
}

/** For a name or value that must stay on its line. */
export function oneLine(text: string): string {
  return text.replace(/\r?\n/g, "\\n").replace(/\t/g, "\\t");
}

/** JSON that is safe to show: `JSON.stringify` lets DEL and the C1 controls through. */
export function jsonText(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    CONTROLS,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Rows as lines, each column as wide as its widest cell. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const width = (cell: string): number => cell.replace(MARK, "").length;
  const widths: number[] = [];
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, width(cell));
  return rows.map((row) =>
    row
      .map((cell, at) => (at === row.length - 1 ? cell : cell + " ".repeat(widths[at] - width(cell))))
      .join("  ")
      .trimEnd(),
  );
}
