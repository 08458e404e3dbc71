/** A value that is there unless xvc has a bug. `what` names it, such as "a version on the frontier". */
export function required<Value>(value: Value | null | undefined, what: string): Value {
  if (value === undefined || value === null) throw new Error(`an invariant is broken: ${what} is missing`);
  return value;
}
