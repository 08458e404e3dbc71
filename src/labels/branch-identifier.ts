export const MIN_RADIX = 3;
export const MAX_RADIX = 36;
export const DEFAULT_RADIX = 10;

/**
 * The digits that the `ordinal`-th child of a fork adds to its parent's branch identifier. The trunk child is number
 * 0. The highest digit only marks overflow, so no child's digits are a prefix of another's.
 */
export function forkDigits(ordinal: number, radix: number): string {
  const overflow = radix - 1;
  return overflow.toString(radix).repeat(Math.floor(ordinal / overflow)) + (ordinal % overflow).toString(radix);
}
