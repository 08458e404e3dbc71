// XPath 1.0's `=`, `<` and the rest, as a function that rewritten expressions call.

export const COMPARE_NAME = { namespaceURI: "urn:xvc", localName: "compare" } as const;
export const COMPARE_FUNCTION: string = `Q{${COMPARE_NAME.namespaceURI}}${COMPARE_NAME.localName}`;

/** A call of the function. fontoxpath cannot pass it attributes, so each node comes as an array that holds its text. */
export function comparisonCall(left: string, operator: string, right: string): string {
  const items = (operand: string): string => `(${operand}) ! (if (. instance of node()) then [string(.)] else .)`;
  return `${COMPARE_FUNCTION}(${items(left)}, '${operator}', ${items(right)})`;
}

const isNode = (item: unknown): item is [string] => Array.isArray(item);

const DOUBLE = /^[ \t\r\n]*[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|INF)[ \t\r\n]*$/;

const DATE_OR_VERSION = /^\d+(-\d|\.\d+\.\d)/;

/** NaN for text that is not a number. */
export function numberIn(text: string): number {
  return DOUBLE.test(text) ? Number(text.replace("INF", "Infinity")) : Number.NaN;
}

const toNumber = (value: unknown): number => (typeof value === "string" ? numberIn(value) : Number(value));

export function holds<Value>(left: Value, operator: string, right: Value): boolean {
  if (operator === "=" || operator === "!=") return (left === right) === (operator === "=");
  return operator[0] === "<"
    ? left < right || (operator === "<=" && left === right)
    : holds(right, operator.replace(">", "<"), left);
}

function compareItems(left: unknown, operator: string, right: unknown): boolean {
  const [one, other] = [left, right].map((item) => (isNode(item) ? item[0] : item));
  const [first, second] = [toNumber(one), toNumber(other)];
  if (typeof one !== "string" || typeof other !== "string") return holds(first, operator, second);
  // Texts keep the order that 3.1 gives them where 1.0 would find none, so that `@date > '2020'` works on whole dates.
  const nodes = [left, right].filter(isNode).length;
  const asksForNumber = [left, right].some(
    (item, at) => !Number.isNaN([first, second][at]) && (nodes === 2 || !isNode(item)),
  );
  const isNumeric = nodes > 0 && asksForNumber && ![one, other].some((text) => DATE_OR_VERSION.test(text));
  return isNumeric && /^[<>]/.test(operator) ? holds(first, operator, second) : holds(one, operator, other);
}

export function compare(left: readonly unknown[], operator: string, right: readonly unknown[]): boolean {
  const isTruth = (items: readonly unknown[]): boolean => typeof items[0] === "boolean";
  const isNodes = (items: readonly unknown[]): boolean => items.length === 0 || isNode(items[0]);
  if ((isTruth(left) || isTruth(right)) && (/^!?=$/.test(operator) || isNodes(left) || isNodes(right))) {
    return holds(Number(Boolean(left[0])), operator, Number(Boolean(right[0])));
  }
  return left.some((one) => right.some((other) => compareItems(one, operator, other)));
}
