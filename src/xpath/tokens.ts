export interface Token {
  readonly type: "name" | "number" | "string" | "symbol";
  /** A string's text is its value, without the quotes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const PART = "[\\p{L}_][\\p{L}\\p{N}\\p{M}_.\\u00b7-]*";
const TOKEN = new RegExp(
  `\\(:.*?:\\)|(?<string>"(?:[^"]|"")*"|'(?:[^']|'')*')|(?<number>(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+-]?\\d+)?)|` +
    `(?<name>Q\\{[^}]*\\}(?:${PART}|\\*)|\\*:${PART}|${PART}(?::(?:${PART}|\\*))?)|(?<symbol>//|::|\\.\\.|[!<>:]=|<<|>>|=>|\\|\\||\\S)`,
  "gsu",
);

/** Never fails: what is not XPath comes out as symbols, for a parser to refuse. */
export function tokenize(expression: string): Token[] {
  return [...expression.matchAll(TOKEN)].flatMap(({ 0: whole, index: start, groups = {} }) => {
    const type = (["string", "number", "name", "symbol"] as const).find((group) => groups[group] !== undefined);
    const text = type === "string" ? whole.slice(1, -1).replaceAll(whole[0] + whole[0], whole[0]) : whole;
    return type ? [{ type, text, start, end: start + whole.length }] : [];
  });
}

export function stringLiteral(value: string): string {
  return !value.includes("'") ? `'${value}'` : `"${value.replaceAll('"', '""')}"`;
}

/** For each token, whether it stands where an operator does. That tells `div` and `*` from names of elements. */
export function markOperators(tokens: readonly Token[]): boolean[] {
  let afterOperand = false;
  return tokens.map(({ type, text }, at) => {
    const endsOperator = /^(of|as)$/.test(text) && /^(instance|cast|castable|treat)$/.test(tokens[at - 1]?.text ?? "");
    const isOperator = afterOperand || endsOperator;
    const mayBeEither = type === "name" || (type === "symbol" && text === "*");
    afterOperand = mayBeEither ? !isOperator : type !== "symbol" || /^([)\]}]|\.\.?)$/.test(text);
    return isOperator && type !== "string" && type !== "number";
  });
}
