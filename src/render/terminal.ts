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

/** The control characters but tab and newline, and those that change the direction of text. Listing the others is quickest. */
const CONTROLS = /[^\t\n -~\xa0-\u2029\u202f-\u2065\u206a-\uffff]/g;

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

const NOT_ASCII = /[^ -~]/;

/** Whether each character takes one column, and is harmless. */
export function isPlainAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

function columnsOfCharacter(character: string): number {
  const wide =
    /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303f\u30fb\u30fc\uff01-\uff60]/u;
  return /\p{Mn}/u.test(character) ? 0 : wide.test(character) ? 2 : 1;
}

/** How many columns a terminal gives to a text that has no colours or control characters. */
export function columnsOf(text: string): number {
  if (!NOT_ASCII.test(text)) return text.length;
  return [...text].reduce((sum, character) => sum + columnsOfCharacter(character), 0);
}

/** The longest start of a text that fits in some columns. */
export function fitting(text: string, columns: number): string {
  if (!NOT_ASCII.test(text)) return text.slice(0, columns);
  let [length, used] = [0, 0];
  for (const character of text) {
    used += columnsOfCharacter(character);
    if (used > columns) break;
    length += character.length;
  }
  return text.slice(0, length);
}

/** A text on as many lines as it needs, broken at spaces where there are any. */
export function wrapped(text: string, columns: number, isPlain: boolean = isPlainAscii(text)): string[] {
  const lines: string[] = [];
  const room = (rest: string): number => (isPlain ? columns : fitting(rest, columns).length);
  let rest = text;
  for (let length = room(rest); length < rest.length; length = room(rest)) {
    const space = rest.lastIndexOf(" ", length);
    const end = space > length / 2 ? space : length;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
  lines.push(rest);
  return lines;
}

/** Rows as lines, each column as wide as its widest cell. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const width = (cell: string): number => columnsOf(cell.replace(MARK, ""));
  const widths: number[] = [];
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, width(cell));
  return rows.map((row) =>
    row
      .map((cell, at) => (at === row.length - 1 ? cell : cell + " ".repeat(widths[at] - width(cell))))
      .join("  ")
      .trimEnd(),
  );
}
