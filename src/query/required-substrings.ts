import { Kind } from "../xml/events.js";
import { type Condition, parseQuery, type Step, Unsupported } from "../xpath/syntax.js";

/** The `b2` of `[@id='b2']`, if it is a value that a document can only spell as it is or with references. */
function keyOf(predicate: Condition): string | undefined {
  if (predicate.type !== "compare" || predicate.operator !== "=" || typeof predicate.value !== "string")
    return undefined;
  const [step, ...more] = predicate.steps;
  const isOwnAttribute = step?.kind === Kind.Attribute && isPlain(step) && !step.isDeep && more.length === 0;
  return isOwnAttribute && step.predicates.length === 0 && /^[^\s&<>'"]+$/.test(predicate.value)
    ? predicate.value
    : undefined;
}

/** What a prefix stands for may be declared on any page. */
function isPlain({ name }: Step): boolean {
  return !name.includes(":");
}

/**
 * For `//book[@id='b2']`, "b2" in both kinds of quotes, and the start of a character reference. A page with none of these
 * cannot hold a match or a key on the way to one. Undefined for a path that depends on more than names and such keys.
 */
export function requiredSubstrings(xpath: string): string[] | undefined {
  try {
    const { paths, counts } = parseQuery(xpath);
    const [steps] = paths;
    const keys = steps.flatMap(({ predicates }) => predicates.map(keyOf));
    const goesByElements =
      !counts && paths.length === 1 && steps.every((step) => step.kind === Kind.Start && isPlain(step));
    if (!goesByElements || steps[steps.length - 1].predicates.length === 0 || keys.includes(undefined))
      return undefined;
    return [...keys.flatMap((key) => [`"${key}"`, `'${key}'`]), "&#"];
  } catch (error) {
    if (error instanceof Unsupported) return undefined;
    throw error;
  }
}
