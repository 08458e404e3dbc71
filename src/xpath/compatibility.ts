// fontoxpath knows only XPath 3.1, which refuses much that 1.0 allows: `contains(text(), 'x')` where there are several text
// nodes, or `. > 1990` where some text is no number. This rewrites an expression so that its 1.0 parts mean what they did.
import { COMPARE_FUNCTION, comparisonCall } from "./comparison.js";
import { markOperators, type Token, tokenize } from "./tokens.js";

/** A token, or a pair of brackets with all that is in them, already rewritten. */
interface Piece {
  readonly source: string;
  readonly type: Token["type"] | "group";
  readonly isOperator: boolean;
}

/** How each argument is converted: to a string, a number, its first node or a list of numbers. The last letter repeats. */
const ARGUMENTS: Readonly<Record<string, string>> = {
  ...alike("s", "string concat contains starts-with ends-with substring-before substring-after string-length"),
  ...alike("s", "normalize-space translate lang upper-case lower-case matches replace tokenize"),
  ...alike("n", "number floor ceiling round"),
  ...alike("f", "name local-name namespace-uri"),
  substring: "sn",
  sum: "l",
};
const CONVERSIONS: Readonly<Record<string, (value: string) => string>> = {
  s: (value) => `string((${value})[1])`,
  n: (value) => `number((${value})[1])`,
  f: (value) => `(${value})[1]`,
  l: (value) => `(${value}) ! number(.)`,
};

function alike(conversion: string, names: string): Record<string, string> {
  return Object.fromEntries(names.split(" ").map((name) => [name, conversion]));
}

const OTHER_CALLS_OF_1_0 = /^(text|node|comment|processing-instruction|count|last|position|not|true|false|boolean|id)$/;
const LOOSEST_OPERATORS = /^(,|:|:=|or|and|in|return|satisfies|then|else)$/;
const COMPARISONS = /^([!<>]?=|[<>])$/;
const ARITHMETIC = /^([-+*]|div|mod)$/;
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };

const sourceOf = (pieces: readonly Piece[]): string => pieces.map(({ source }) => source).join("");
const wordOf = (piece: Piece | undefined): string => (piece?.type === "group" ? "" : (piece?.source.trim() ?? ""));
const isCall = (pieces: readonly Piece[], at: number): boolean =>
  pieces[at].type === "name" && !pieces[at].isOperator && /^\s*\(/.test(pieces[at + 1]?.source ?? "");

/** Whether an operand can only have a type that XPath 1.0 has, and so is not a date, say. */
function hasOldType(pieces: readonly Piece[]): boolean {
  return pieces.every((piece, at) => {
    const word = wordOf(piece);
    if (isCall(pieces, at)) return Object.hasOwn(ARGUMENTS, word) || OTHER_CALLS_OF_1_0.test(word);
    if (piece.type === "group") return !/^\s*\(.*(\$|xs:)/s.test(piece.source) || (at > 0 && isCall(pieces, at - 1));
    return piece.type === "name" ? !piece.isOperator || ARITHMETIC.test(word) : !/^([$?!#]|=>|<<|>>|\|\|)$/.test(word);
  });
}

/** The stretches between the operators that `pattern` matches, and those operators. */
function split(pieces: readonly Piece[], pattern: RegExp): { operands: Piece[][]; operators: string[] } {
  const [operands, operators]: [Piece[][], string[]] = [[[]], []];
  for (const piece of pieces) {
    if (piece.isOperator && pattern.test(wordOf(piece))) {
      operators.push(wordOf(piece));
      operands.push([]);
    } else operands[operands.length - 1].push(piece);
  }
  return { operands, operators };
}

const join = (operands: readonly string[], operators: readonly string[]): string =>
  operands.reduce((left, right, at) => `${left} ${operators[at - 1]} ${right}`);

class Rewriter {
  private readonly tokens: Token[];
  private readonly operators: boolean[];
  private at = 0;

  constructor(
    private readonly expression: string,
    private readonly isComplete: boolean,
  ) {
    this.tokens = tokenize(expression);
    this.operators = markOperators(this.tokens);
  }

  /** Rewrites up to the bracket that closes the present group. `conversions` are for the arguments of a call. */
  group(closer: string | undefined, conversions = ""): string {
    const { operands, operators } = split(this.pieces(closer), LOOSEST_OPERATORS);
    const parts = operands.map((operand) => this.comparison(operand));
    if (conversions === "" || parts[0] === "") return join(parts, operators);
    const args = [""];
    for (const [at, part] of parts.entries()) {
      if (operators[at - 1] === ",") args.push(part);
      else args[args.length - 1] += at === 0 ? part : ` ${operators[at - 1]} ${part}`;
    }
    return args.map((arg, at) => CONVERSIONS[conversions[at] ?? conversions.at(-1)](arg)).join(", ");
  }

  private pieces(closer: string | undefined): Piece[] {
    const pieces: Piece[] = [];
    while (this.at < this.tokens.length) {
      const at = this.at++;
      const { type, text, start, end } = this.tokens[at];
      if (type === "symbol" && text === closer) break;
      const source = this.expression.slice(this.tokens[at - 1]?.end ?? start, end);
      if (type !== "symbol" || !Object.hasOwn(CLOSERS, text)) {
        pieces.push({ source, type, isOperator: this.operators[at] });
        continue;
      }
      const name = text === "(" && wordOf(pieces.at(-2)) !== "=>" ? wordOf(pieces.at(-1)) : "";
      const conversions = this.isComplete && Object.hasOwn(ARGUMENTS, name) ? ARGUMENTS[name] : "";
      pieces.push({
        source: source + this.group(CLOSERS[text], conversions) + CLOSERS[text],
        type: "group",
        isOperator: false,
      });
    }
    return pieces;
  }

  private comparison(pieces: readonly Piece[]): string {
    const { operands, operators } = split(pieces, COMPARISONS);
    const parts = operands.map((operand) => this.arithmetic(operand));
    const isNumber = (operand: readonly Piece[]): boolean => operand.length === 1 && operand[0].type === "number";
    // 3.1 orders two texts as strings without complaint, so that 9 comes after 10.
    const ordersTexts = /^[<>]/.test(operators[0] ?? "") && !operands.some(isNumber);
    const isOld = operators.length === 1 && operands.every((operand) => operand.length > 0 && hasOldType(operand));
    if (!isOld || !(this.isComplete || ordersTexts)) return join(parts, operators);
    return ` ${comparisonCall(parts[0], operators[0], parts[1])}`;
  }

  private arithmetic(pieces: readonly Piece[]): string {
    const { operands, operators } = split(pieces, ARITHMETIC);
    if (!this.isComplete || operators.length === 0 || !hasOldType(pieces)) return sourceOf(pieces);
    const numbers = operands.map((operand) => {
      const [, sign = "", value = ""] = /^([-+\s]*)(.*)$/s.exec(sourceOf(operand)) ?? [];
      return sign + CONVERSIONS.n(value);
    });
    return join(numbers, operators);
  }
}

/** Changes only the order of texts that are numbers, which is where 3.1 gives another answer and no error. */
export function withNumericOrder(expression: string): string {
  const rewritten = /[<>]/.test(expression) ? new Rewriter(expression, false).group(undefined) : expression;
  return rewritten.includes(COMPARE_FUNCTION) ? rewritten : expression;
}

/** Adds every conversion that XPath 1.0 makes, for an expression that 3.1 has refused. */
export function withOldConversions(expression: string): string {
  return new Rewriter(expression, true).group(undefined);
}
