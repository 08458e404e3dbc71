// The part of XPath that xvc answers by itself, and that patterns are written in. All else goes to fontoxpath.
import { Kind } from "../xml/events.js";
import { type Token, tokenize } from "./tokens.js";

export class Unsupported extends Error {}

/** The result, or what kept the work from being done that way. */
export function unlessUnsupported<Value>(work: () => Value): Value | Unsupported {
  try {
    return work();
  } catch (error) {
    if (error instanceof Unsupported) return error;
    throw error;
  }
}

export interface Step {
  /** Whether it looks at all descendants, as after `//`. */
  readonly isDeep: boolean;
  readonly kind: number;
  /** For an element or attribute; `*` stands for any prefix or local name. */
  readonly name: string;
  readonly predicates: readonly Condition[];
}

export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

/** A relative path with no steps is the context node. */
export type Condition =
  | { readonly type: "and" | "or"; readonly left: Condition; readonly right: Condition }
  | { readonly type: "not"; readonly operand: Condition }
  | { readonly type: "exists"; readonly steps: readonly Step[] }
  | {
      readonly type: "compare";
      readonly steps: readonly Step[];
      readonly operator: Comparison;
      readonly value: string | number;
    }
  | { readonly type: "join"; readonly steps: readonly Step[]; readonly absolute: readonly Step[] }
  | { readonly type: "count"; readonly steps: readonly Step[]; readonly operator: Comparison; readonly value: number }
  | { readonly type: "contains" | "starts-with" | "ends-with"; readonly steps: readonly Step[]; readonly value: string }
  | { readonly type: "position"; readonly operator: Comparison; readonly value: number | "last" };

export interface Query {
  /** Joined by `|`. */
  readonly paths: readonly (readonly Step[])[];
  /** Whether the whole is inside `count(…)`. */
  readonly counts: boolean;
}

const MAX_TOKENS = 400;

class Parser {
  private at = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  query(): Query {
    const counts = this.skipCall("count");
    const paths = [this.steps(true)];
    while (this.skip("|")) paths.push(this.steps(true));
    if (counts) this.expect(")");
    if (this.at < this.tokens.length || paths.some((steps) => steps.length === 0)) throw this.unsupported();
    return { paths, counts };
  }

  private steps(mayBeAbsolute: boolean): Step[] {
    const steps: Step[] = [];
    if (!this.skip(".") && !(mayBeAbsolute && /^\/\/?$/.test(this.symbol()))) steps.push(this.step(false));
    while (/^\/\/?$/.test(this.symbol())) steps.push(this.step(this.tokens[this.at++].text === "//"));
    return steps;
  }

  private step(afterDoubleSlash: boolean): Step {
    const axis = this.tokens[this.at + 1]?.text === "::" ? this.tokens[this.at].text : "";
    if (!/^(|child|descendant|attribute)$/.test(axis)) throw new Unsupported(`the ${axis} axis`);
    if (axis !== "") this.at += 2;
    let kind: number = axis === "attribute" || (axis === "" && this.skip("@")) ? Kind.Attribute : Kind.Start;
    let name = "*";
    if (kind === Kind.Start && (this.skipCall("text") || this.skipCall("comment"))) {
      kind = this.tokens[this.at - 2].text === "text" ? Kind.Text : Kind.Comment;
      this.expect(")");
    } else if (!this.skip("*")) name = this.take("name");
    if (this.symbol() === "(" || name.includes("{")) throw new Unsupported(`${name}()`);
    const predicates: Condition[] = [];
    while (this.skip("[")) {
      predicates.push(this.position() ?? this.either());
      this.expect("]");
    }
    const isPositional = predicates.some(({ type }) => type === "position");
    if (isPositional && (axis === "descendant" || kind === Kind.Attribute))
      throw new Unsupported("a position that is not among children");
    return { isDeep: afterDoubleSlash || axis === "descendant", kind, name, predicates };
  }

  private position(): Condition | undefined {
    const hasCall = this.skipCall("position");
    if (hasCall) this.expect(")");
    const operator = hasCall ? this.operator() : "=";
    if (operator && this.skipCall("last")) {
      this.expect(")");
      return { type: "position", operator, value: "last" };
    }
    if (!hasCall && this.tokens[this.at]?.type !== "number") return undefined;
    if (!operator) throw this.unsupported();
    return { type: "position", operator, value: Number(this.take("number")) };
  }

  private either(): Condition {
    let left = this.both();
    while (this.skipName("or")) left = { type: "or", left, right: this.both() };
    return left;
  }

  private both(): Condition {
    let left = this.condition();
    while (this.skipName("and")) left = { type: "and", left, right: this.condition() };
    return left;
  }

  private condition(): Condition {
    const isNegated = this.skipCall("not");
    if (isNegated || this.skip("(")) {
      const operand = this.either();
      this.expect(")");
      return isNegated ? { type: "not", operand } : operand;
    }
    const test = (["contains", "starts-with", "ends-with"] as const).find((name) => this.skipCall(name));
    const counts = !test && this.skipCall("count");
    const steps = this.steps(false);
    if (test) {
      this.expect(",");
      const value = this.take("string");
      this.expect(")");
      return { type: test, steps, value };
    }
    if (counts) this.expect(")");
    const operator = this.operator();
    if (!operator && !counts) return { type: "exists", steps };
    if (!operator) throw this.unsupported();
    if (!counts && /^!?=$/.test(operator) && this.tokens[this.at]?.type === "string")
      return { type: "compare", steps, operator, value: this.take("string") };
    if (!counts && operator === "=" && /^\/\/?$/.test(this.symbol()))
      return { type: "join", steps, absolute: this.steps(true) };
    const value = (this.skip("-") ? -1 : 1) * Number(this.take("number"));
    return { type: counts ? "count" : "compare", steps, operator, value };
  }

  private operator(): Comparison | undefined {
    return /^([!<>]?=|[<>])$/.test(this.symbol()) ? (this.tokens[this.at++].text as Comparison) : undefined;
  }

  private symbol(): string {
    return this.tokens[this.at]?.type === "symbol" ? this.tokens[this.at].text : "";
  }

  private skip(symbol: string): boolean {
    return this.symbol() === symbol && ++this.at > 0;
  }

  private skipName(name: string): boolean {
    return this.tokens[this.at]?.type === "name" && this.tokens[this.at].text === name && ++this.at > 0;
  }

  private skipCall(name: string): boolean {
    const opening = this.tokens[this.at + 1];
    return opening?.type === "symbol" && opening.text === "(" && this.skipName(name) && this.skip("(");
  }

  private expect(symbol: string): void {
    if (!this.skip(symbol)) throw this.unsupported();
  }

  private take(type: Token["type"]): string {
    if (this.tokens[this.at]?.type !== type) throw this.unsupported();
    return this.tokens[this.at++].text;
  }

  private unsupported(): Unsupported {
    return new Unsupported(this.at < this.tokens.length ? `"${this.tokens[this.at].text}"` : "such an expression");
  }
}

/** Throws Unsupported, with what it is that the parser does not know. */
export function parseQuery(expression: string): Query {
  const tokens = tokenize(expression);
  if (tokens.length > MAX_TOKENS) throw new Unsupported("so long an expression");
  return new Parser(tokens).query();
}
