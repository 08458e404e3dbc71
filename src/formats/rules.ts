import { cached } from "../util/collections.js";
import { noteVerbatim } from "../xml/code.js";
import type { Tree } from "../xml/tree.js";
import { BUILT_IN_FORMATS } from "./built-in.js";
import { type Pattern, PatternMap, patternOf } from "./patterns.js";
import { signReader } from "./recognise.js";
import { joinRuleSets, type KeyRule, type ListRule, type RuleSet, type Sorting } from "./rule-set.js";
import { isUnitWrapper, type Unit, unitOf } from "./units.js";

/** What is known of a file by its path. Its format may depend on what it holds. */
export interface FileRules {
  /** The rules for some versions of the file. The last one that is recognised decides, so that all are read alike. */
  forDocuments(...trees: readonly Tree[]): Rules;
  /** False if it has no schema, whatever it holds. */
  readonly mayHaveSchema: boolean;
  /** The rules for one part of it, if it is a package. */
  forPart(part: string): FileRules;
}

export type RulesByPath = (path: string) => FileRules;

const OWN_TEXT: KeyRule = { fields: ["."] };

/** All that is known of one document beyond its bytes. Whatever compares or names nodes is given this. */
export class Rules implements FileRules {
  readonly single: Pattern;
  readonly unordered: Pattern;
  readonly atomic: Pattern;
  readonly generated: Pattern;
  readonly counters: Pattern;
  readonly unitHeads: Pattern;
  readonly sorted: PatternMap<Sorting>;
  readonly lists: PatternMap<ListRule>;
  private readonly keys: PatternMap<KeyRule>;
  private readonly verbatim: Pattern;

  constructor(
    /** As they are written, with the team's after the built-in ones. */
    readonly set: RuleSet,
    readonly formats: readonly string[] = [],
  ) {
    const any = (patterns: readonly string[] = []): Pattern => patternOf(...patterns);
    this.single = any(set.single);
    this.unordered = any(set.unordered);
    this.atomic = any(set.atomic);
    this.generated = any([...(set.generated ?? []), ...(set.counters ?? [])]);
    this.counters = any(set.counters);
    this.unitHeads = any(set.units);
    this.verbatim = any(set.verbatim);
    this.sorted = new PatternMap(Object.entries(set.sorted ?? {}));
    this.lists = new PatternMap(Object.entries(set.lists ?? {}));
    this.keys = new PatternMap([
      ...Object.entries(set.keys ?? {}).map(([pattern, key]): [string, KeyRule] => [
        pattern,
        typeof key === "object" && "fields" in key ? key : { fields: [key].flat() },
      ]),
      ...(set.units ?? []).map((pattern): [string, KeyRule] => [pattern, OWN_TEXT]),
    ]);
  }

  get mayHaveSchema(): boolean {
    return typeof this.set.schema === "string";
  }

  forPart(): FileRules {
    return this;
  }

  forDocuments(...trees: readonly Tree[]): Rules {
    if (!this.verbatim.isEmpty)
      for (const tree of trees) noteVerbatim(tree, (element) => this.verbatim.has(tree, element));
    return this;
  }

  /** The configured key of an element. One with no fields says that it has none, and undefined that it is to be inferred. */
  key(tree: Tree, element: number): KeyRule | undefined {
    if (!this.unitHeads.isEmpty && isUnitWrapper(tree, element)) return { fields: [tree.name(element + 1)] };
    return this.keys.get(tree, element);
  }

  unitOf(tree: Tree, node: number): Unit | undefined {
    return this.unitHeads.isEmpty ? undefined : unitOf(tree, node, (own, head) => this.unitHeads.has(own, head));
  }
}

/** No format and no rule. */
export const NO_RULES: Rules = new Rules({});

function namedFormats({ format }: RuleSet): readonly string[] {
  return format ? [format].flat() : [];
}

/** Each format after those that it builds on. */
function withFoundations(names: readonly string[]): string[] {
  return [...new Set(names.flatMap((name) => [...withFoundations(namedFormats(BUILT_IN_FORMATS[name])), name]))];
}

/** The rules of each file, from the built-in formats and from those of a team's entries that `entriesFor` gives it. */
export function rulesByPath(entriesFor: (path: string) => readonly RuleSet[]): RulesByPath {
  const numbers = new Map<RuleSet, number>();
  const compiled = new Map<string, Rules>();
  const choose = (path: string, tree: Tree, candidates: readonly RuleSet[]): Rules => {
    const shows = signReader(path, tree);
    const entries = candidates.filter(({ when }) => when?.some(shows) ?? true);
    const chosen = entries.findLast(({ format }) => format !== undefined);
    const formats = withFoundations(
      chosen
        ? namedFormats(chosen)
        : Object.keys(BUILT_IN_FORMATS).filter((name) => BUILT_IN_FORMATS[name].when?.some(shows)),
    );
    const id = [...formats, ...entries.map((entry) => cached(numbers, entry, () => numbers.size))].join();
    return cached(compiled, id, () => {
      const dropped = entries.flatMap(({ without }) => without ?? []);
      const builtIn = Object.entries(joinRuleSets(formats.map((name) => BUILT_IN_FORMATS[name])));
      const kept = Object.fromEntries(builtIn.filter(([name]) => !dropped.includes(name)));
      return new Rules(joinRuleSets([kept, ...entries]), formats);
    });
  };
  const rulesFor: RulesByPath = (path) => {
    const entries = entriesFor(path);
    return {
      mayHaveSchema: entries.some(({ schema }) => typeof schema === "string"),
      forPart: (part) => rulesFor(`${path}/${part}`),
      forDocuments(...trees): Rules {
        const choices = trees.map((tree) => choose(path, tree, entries));
        const rules = choices.findLast(({ formats }) => formats.length > 0) ?? choices[choices.length - 1];
        return rules.forDocuments(...trees);
      },
    };
  };
  return rulesFor;
}

export const BUILT_IN_RULES: RulesByPath = rulesByPath(() => []);
