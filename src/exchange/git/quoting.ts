// Git's C-style quoting of paths. Unquoted text here is bytes, one to a character.

const ESCAPES: Readonly<Record<string, string>> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** The first path of a line, and the rest. An unquoted one ends at a space only if `isFollowed`. */
export function readPath(text: string, isFollowed = false): [path: string, rest: string] | undefined {
  if (!text.startsWith('"')) {
    const end = isFollowed ? text.indexOf(" ") : text.length;
    return end > 0 ? [text.slice(0, end), text.slice(end + 1)] : undefined;
  }
  const [whole, quoted] = /^"((?:[^"\\]|\\.)*)"/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const path = quoted.replace(/\\([0-3][0-7]{2}|.)/g, (_escape: string, code: string) =>
    code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
  );
  return [path, text.slice(whole.length + 1)];
}

export function quotePath(path: string): string {
  const escaped = path.replace(
    /["\\]|[^ -~\u0080-\uffff]/g,
    (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`,
  );
  return escaped === path ? path : `"${escaped}"`;
}
