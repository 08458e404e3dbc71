/** A document uses a few names again and again, and finding one here is much quicker than decoding it. */
const recent: string[] = new Array(1024).fill("");

function spells(bytes: Buffer, from: number, name: string): boolean {
  for (let at = 0; at < name.length; at++) if (bytes[from + at] !== name.charCodeAt(at)) return false;
  return true;
}

export function decodeName(bytes: Buffer, from: number, to: number): string {
  let hash = 0;
  for (let at = from; at < to; at++) hash = (hash * 31 + bytes[at]) & (recent.length - 1);
  if (recent[hash].length === to - from && spells(bytes, from, recent[hash])) return recent[hash];
  const name = bytes.toString("utf8", from, to);
  // Only in ASCII does each byte stand for the character with its code.
  if (name.length === to - from) recent[hash] = name;
  return name;
}
