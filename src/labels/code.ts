/**
 * A node's place among its siblings. It is a VLEI bit string (see vlei.ts), held as the integers that it is made of:
 * [5] < [5, -1] < [5, 0] < [6]. A code of one integer, as nearly all are, is that number itself.
 */
export type Code = number | readonly number[];

export const FIRST_CODE = 0;

export function codeParts(code: Code): readonly number[] {
  return typeof code === "number" ? [code] : code;
}

export function codeFromParts(parts: readonly number[]): Code {
  return parts.length === 1 ? parts[0] : parts;
}

export function compareCodes(a: Code, b: Code): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  const [left, right] = [codeParts(a), codeParts(b)];
  for (let at = 0; at < left.length && at < right.length; at++) {
    if (left[at] !== right[at]) return left[at] - right[at];
  }
  return left.length - right.length;
}

/** The code that follows in a run of siblings that were inserted together. */
export function nextCode(code: Code): Code {
  return typeof code === "number" ? code + 1 : [...code.slice(0, -1), code[code.length - 1] + 1];
}

/**
 * The first of `count` consecutive codes that all lie strictly between two neighbours. Repeated inserts at one spot
 * count an integer up or down instead of lengthening the code, so the n-th costs O(log n) bits.
 */
export function codeBetween(lower: Code | undefined, upper: Code | undefined, count = 1): Code {
  if (upper === undefined) return lower === undefined ? FIRST_CODE : codeParts(lower)[0] + 1;
  const high = codeParts(upper);
  const low = lower === undefined ? [] : codeParts(lower);
  let shared = 0;
  while (shared < low.length && low[shared] === high[shared]) shared++;
  if (shared === low.length) return codeFromParts([...low, high[shared] - count]);
  if (high[shared] - low[shared] > count) return codeFromParts([...low.slice(0, shared), low[shared] + 1]);
  return [...low.slice(0, shared + 1), low.length > shared + 1 ? low[shared + 1] + 1 : 0];
}
