// An absolute path in a predicate gives the same nodes for every context node, but fontoxpath would search the whole
// document again for each. This binds such paths to variables first.
import { markOperators, type Token, tokenize } from "./tokens.js";

const OPENERS = /^[([{]$/;
const CLOSERS = /^[)\]}]$/;
const GOES_ON_WITH_PATH = /^(\/\/?|::|[[(])$/;

const symbolOf = ({ type, text }: Token): string => (type === "symbol" ? text : "");

/** The index of the token after the path that starts at `from`. */
function endOfPath(tokens: readonly Token[], operators: readonly boolean[], from: number): number {
  let [at, depth] = [from + 1, 0];
  for (; at < tokens.length; at++) {
    const symbol = symbolOf(tokens[at]);
    if (depth === 0 && (CLOSERS.test(symbol) || (operators[at] && !GOES_ON_WITH_PATH.test(symbol)))) break;
    depth += OPENERS.test(symbol) ? 1 : CLOSERS.test(symbol) ? -1 : 0;
  }
  return at;
}

/** `//a[@x = //b/@y]` becomes `let $xvc.0 := //b/@y return (//a[@x = $xvc.0])`. */
export function withPathsHoisted(expression: string, prefix = "$xvc"): string {
  const tokens = tokenize(expression);
  const operators = markOperators(tokens);
  const bindings: string[] = [];
  let [rest, copied, predicates] = ["", 0, 0];
  for (let at = 0; at < tokens.length; at++) {
    const symbol = symbolOf(tokens[at]);
    predicates += symbol === "[" ? 1 : symbol === "]" ? -1 : 0;
    if (predicates === 0 || operators[at] || !/^\/\/?$/.test(symbol)) continue;
    const end = endOfPath(tokens, operators, at);
    const path = tokens.slice(at, end);
    // A variable may differ from one context node to the next, and a lone slash may be followed by anything.
    const startsWithStep = path.length > 1 && /^[@*.]?$/.test(symbolOf(path[1]));
    if (!startsWithStep || path.some((token) => symbolOf(token) === "$")) continue;
    const [from, to] = [tokens[at].start, tokens[end - 1].end];
    const variable = `${prefix}.${bindings.length}`;
    // fontoxpath refuses a name that is bound twice, so the variables inside a path are named after its own.
    bindings.push(`${variable} := (${withPathsHoisted(expression.slice(from, to), variable)})`);
    rest += `${expression.slice(copied, from)} ${variable} `;
    [copied, at] = [to, end - 1];
  }
  return bindings.length === 0 ? expression : `let ${bindings.join(", ")} return (${rest}${expression.slice(copied)})`;
}
