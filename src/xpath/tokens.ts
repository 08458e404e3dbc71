export interface Token {
  readonly type: "name" | "number" | "string" | "symbol";
  /** A string's text is its value, without the quotes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** XML's own ranges for names. Unicode's classes would take longer to compile than a small command takes to run. */
const NAME_START =
  "A-Z_a-z\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c\\u200d\\u2070-\\u218f\\u2c00-\\u2fef" +
  "\\u3001-\\udfff\\uf900-\\ufdcf\\ufdf0-\\ufffd";
const PART = `[${NAME_START}][-.\\d\\u00b7\\u0300-\\u036f\\u203f\\u2040${NAME_START}]*`;
const TOKEN = new RegExp(
  `\\(:.*?:\\)|(?<string>"(?:[^"]|"")*"|'(?:[^']|'')*')|(?<number>(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+-]?\\d+)?)|` +
    `(?<name>Q\\{[^}]*\\}(?:${PART}|\\*)|\\*:${PART}|${PART}(?::(?:${PART}|\\*))?)|(?<symbol>//|::|\\.\\.|[!<>:]=|<<|>>|=>|\\|\\||\\S)`,
  "gs",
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
