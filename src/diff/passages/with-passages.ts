// Gives each change the passage that a reviewer needs: all that was inserted or deleted, or the sentences that changed.
import { groupBy } from "../../util/collections.js";
import { collapseSpace, trimSpace } from "../../xml/content.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { Change } from "../changes.js";
import type { MatchedTrees } from "../compare.js";
import type { Edit } from "../edits.js";
import { diffLines } from "../lines.js";
import { markWords } from "../marked-words.js";
import { diffWords } from "../words.js";
import { notesOnParagraph } from "./paragraph.js";
import { type Passage, type PassageLine, plainLine, plainWords } from "./passage.js";
import { type Scope, scopeOf, standsApart } from "./scopes.js";
import { changedSentences, firstChangedWords } from "./sentences.js";
import { linesOfNode, withoutLineEnd } from "./source-lines.js";
import { formerPlace, Surroundings } from "./surroundings.js";

/** The line of a change has room for values and nodes of these lengths, which then need no passage. */
const [MAX_VALUE_ON_ITS_LINE, MAX_NODE_ON_ITS_LINE] = [44, 100];

/** What is shown of one scope: its lines, and a note for each of its edits. */
interface Shown {
  readonly lines: readonly PassageLine[];
  readonly notes: readonly Omit<Passage, "lines">[];
}

function fitsItsLine(
  { a, b }: MatchedTrees["matching"],
  scope: Scope,
  { op, before = "", after = "" }: Change,
): boolean {
  const isLoneValue = (tree: Tree, node: number): boolean => !tree.isElement(node) || tree.children(node).length <= 1;
  if (scope.kind === "code" || scope.kind === "tag") return false;
  if (scope.kind !== "whole" && (op !== "update" || !isLoneValue(a, scope.x) || !isLoneValue(b, scope.y))) return false;
  if (op === "update") return [before, after].every((value) => trimSpace(value).length <= MAX_VALUE_ON_ITS_LINE);
  return (before + after).length <= MAX_NODE_ON_ITS_LINE && !(before + after).trim().includes("\n");
}

class PassageMaker {
  constructor(
    private readonly trees: MatchedTrees,
    private readonly context: number,
  ) {}

  show(scope: Scope, edits: readonly Edit[]): Shown {
    if (scope.kind === "whole") return { lines: this.whole(scope), notes: [{}] };
    if (scope.kind === "code") return this.code(scope, edits);
    return scope.kind === "paragraph" ? this.paragraph(scope, edits) : this.valueOrTag(scope, edits);
  }

  /** The lines that an excerpt leaves out before an event of the old (0) or new (1) tree. */
  private unreadLines(side: number, event: number): number {
    return this.trees.unread?.[side].linesBefore(event) ?? 0;
  }

  private whole({ x, y }: Scope): PassageLine[] {
    const { a, b, forward, backward } = this.trees.matching;
    const [lines, sign, unread] =
      y === NONE
        ? ([linesOfNode(a, x, forward), "-", this.unreadLines(0, x)] as const)
        : ([linesOfNode(b, y, backward), "+", this.unreadLines(1, y)] as const);
    return Array.from(lines, ({ number = 0, text, isKept }) => plainLine(isKept ? " " : sign, number + unread, text));
  }

  private paragraph({ x, y, through = [x, y] }: Scope, edits: readonly Edit[]): Shown {
    const { matching } = this.trees;
    const unread = [this.unreadLines(0, x), this.unreadLines(1, y)];
    const { a, b } = matching;
    const elides = (tree: Tree, element: number): boolean => standsApart(matching, tree, element);
    const pieces = markWords(matching, [x, a.ends[through[0]] + 1], [y, b.ends[through[1]] + 1], elides).map(
      (piece) => ({
        ...piece,
        line: piece.line + unread[piece.kind === "removed" ? 0 : 1],
      }),
    );
    const notes = notesOnParagraph(matching, edits, pieces);
    return {
      lines: notes.every(({ isSideEffect }) => isSideEffect) ? [] : changedSentences(pieces, this.context),
      notes,
    };
  }

  private valueOrTag({ kind, x, y }: Scope, edits: readonly Edit[]): Shown {
    const { a, b } = this.trees.matching;
    const textOf = (tree: Tree, node: number): string => {
      if (kind === "value") return collapseSpace(tree.source(node));
      const content = tree.contentStart(node);
      return collapseSpace(
        tree.slice(
          tree.start(node),
          tree.offsets[tree.size(node) <= content - node + 2 ? tree.ends[node] + 1 : content],
        ),
      );
    };
    const line = b.lineAt(b.start(y)) + this.unreadLines(1, y);
    const words = diffWords(textOf(a, x), textOf(b, y)).map((part) => ({ ...part, line }));
    const lines = changedSentences(words, this.context);
    return {
      lines,
      notes: edits.map(() => (kind === "value" && lines.length > 0 ? { summary: firstChangedWords(words) } : {})),
    };
  }

  private code({ x, y, through = [x, y] }: Scope, edits: readonly Edit[]): Shown {
    const { a, b } = this.trees.matching;
    const source = (tree: Tree, first: number, last: number): string =>
      `${tree.slice(tree.start(first), tree.end(last)).replaceAll("\r\n", "\n")}\n`;
    const [oldAbove, newAbove] = [
      a.lineAt(a.start(x)) + this.unreadLines(0, x) - 1,
      b.lineAt(b.start(y)) + this.unreadLines(1, y) - 1,
    ];
    const { hunks } = diffLines(source(a, x, through[0]), source(b, y, through[1]), this.context);
    const lines = hunks.flatMap(({ oldStart, newStart, lines: own }) => {
      let [old, now] = [oldAbove + oldStart, newAbove + newStart];
      return own.map((line) => {
        const sign = line[0] as PassageLine["sign"];
        const number = sign === "-" ? old : now;
        [old, now] = [old + Number(sign !== "+"), now + Number(sign !== "-")];
        return plainLine(sign, number, withoutLineEnd(line.slice(1)));
      });
    });
    const count = (sign: string): number => lines.filter((line) => line.sign === sign).length;
    const firstLine = (lines.find(({ sign }) => sign === "+") ?? lines.find(({ sign }) => sign === "-"))?.number;
    const first = { summary: plainWords(`code: -${count("-")} +${count("+")}`), firstLine };
    return { lines, notes: edits.map((_edit, at) => (at === 0 ? first : { isSideEffect: true })) };
  }
}

/** Returns a function that puts `count` lines on each side of what is shown of a scope. */
function surrounder(
  trees: MatchedTrees,
  edits: readonly Edit[],
  count: number,
): (scope: Scope, lines: readonly PassageLine[]) => readonly PassageLine[] {
  const { a, b, forward } = trees.matching;
  const isChanged = new Uint8Array(b.count);
  for (const { op, x, y } of edits) {
    if (y !== NONE) isChanged.fill(1, y, (op === "insert" ? b.ends[y] : y) + 1);
    else if (!a.isElement(x) && forward[a.parents[x]] > 0) isChanged[forward[a.parents[x]]] = 1;
  }
  const surroundings = new Surroundings(b, isChanged);
  return ({ kind, x, y, through }, lines) => {
    const hasOwnContext = lines.some(({ sign }) => sign === " ") && kind !== "whole";
    const from = y === NONE ? formerPlace(a, b, forward, (node) => !trees.moved.has(node), x) : y;
    if (hasOwnContext || from === NONE) return lines;
    const to = y === NONE ? from : kind === "tag" ? y + 1 : b.ends[through?.[1] ?? y] + 1;
    return surroundings.around(lines, from, to, count);
  };
}

/** `changes` describe `edits`, one for one. With any context, the trees must be whole. */
export function withPassages(
  trees: MatchedTrees,
  edits: readonly Edit[],
  changes: readonly Change[],
  context: number,
): Change[] {
  const scopes = edits.map((edit, at) =>
    changes[at].generated ? undefined : scopeOf(trees, edit, changes[at], context > 0),
  );
  const groups = groupBy(scopes.keys(), (at) => scopes[at] && `${scopes[at].kind} ${scopes[at].x} ${scopes[at].y}`);
  const maker = new PassageMaker(trees, context);
  const surround = context > 0 ? surrounder(trees, edits, context) : undefined;
  const result = [...changes];
  for (const members of groups.values()) {
    const scope = scopes[members[0]];
    if (!scope) continue;
    const fits = members.length === 1 && fitsItsLine(trees.matching, scope, changes[members[0]]);
    if (fits && !surround) continue;
    const { lines, notes } = maker.show(
      scope,
      members.map((at) => edits[at]),
    );
    const shown = surround && lines.length > 0 ? surround(scope, lines) : lines;
    for (const [index, at] of members.entries())
      result[at] = {
        ...changes[at],
        passage: { ...(!fits && notes[index]), lines: index === members.length - 1 ? shown : [] },
      };
  }
  return result;
}
