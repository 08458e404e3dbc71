import { Kind } from "../xml/events.js";
import { type Condition, parseQuery, type Step, Unsupported } from "../xpath/syntax.js";

interface Key {
  readonly name: string;
  readonly value: string;
}

/** The `id` and `b2` of `[@id='b2']`, if it is a value that a document can only spell as it is or with references. */
function keyOf(predicate: Condition): Key | undefined {
  if (predicate.type !== "compare" || predicate.operator !== "=" || typeof predicate.value !== "string")
    return undefined;
  const [step, ...more] = predicate.steps;
  const isOwnAttribute = step?.kind === Kind.Attribute && isPlain(step) && !step.isDeep && more.length === 0;
  return isOwnAttribute && step.predicates.length === 0 && /^[^\s&<>'"]+$/.test(predicate.value)
    ? { name: step.name, value: predicate.value }
    : undefined;
}

/** What a prefix stands for may be declared on any page. */
function isPlain({ name }: Step): boolean {
  return !name.includes(":");
}

/** Enough to hold an attribute's name, and any likely space around its `=`. */
const BYTES_BEFORE_VALUE = 200;

function spells(page: Buffer, { name, value }: Key): boolean {
  return [`"${value}"`, `'${value}'`].some((quoted) => {
    for (let at = page.indexOf(quoted); at >= 0; at = page.indexOf(quoted, at + 1)) {
      const before = page.toString("utf8", Math.max(0, at - BYTES_BEFORE_VALUE), at);
      const ownName = /\s([^\s=]+)\s*=\s*$/.exec(before)?.[1];
      if (name === "*" || ownName === undefined || ownName === name) return true;
    }
    return false;
  });
}

/**
 * For `//book[@id='b2']`, a test of whether a page has `id="b2"` or a character reference. A page with neither cannot hold
 * a match or a key on the way to one. Undefined for a path that depends on more than names and such keys.
 */
export function mayHoldMatch(xpath: string): ((page: Buffer) => boolean) | undefined {
  try {
    const { paths, counts } = parseQuery(xpath);
    const [steps] = paths;
    const keys = steps.flatMap(({ predicates }) => predicates.map(keyOf));
    const goesByElements =
      !counts && paths.length === 1 && steps.every((step) => step.kind === Kind.Start && isPlain(step));
    if (!goesByElements || steps[steps.length - 1].predicates.length === 0 || keys.includes(undefined))
      return undefined;
    return (page) => page.includes("&#") || keys.some((key) => key && spells(page, key));
  } catch (error) {
    if (error instanceof Unsupported) return undefined;
    throw error;
  }
}
