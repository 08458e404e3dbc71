// The vocabulary of `.xvcrules.json` and of the built-in formats. rules.schema.json says the same to editors.

/** Where a key's values are, as relative paths: `@id`, `artifactId`, `proto/name`, or `.` for the element's own text. */
export type KeyFields = readonly string[];

export interface KeyRule {
  readonly fields: KeyFields;
  /** What a field that is left out stands for. */
  readonly defaults?: Readonly<Record<string, string>> | undefined;
  readonly ignoreCase?: boolean | undefined;
}

/** A way to recognise a document. All that is given must hold. */
export interface Sign {
  /** A pattern for the root's start tag. */
  readonly root?: string | undefined;
  /** How the root's namespace begins. */
  readonly namespace?: string | undefined;
  /** Some text in the DOCTYPE. */
  readonly doctype?: string | undefined;
  /** Some text near the start. */
  readonly opening?: string | undefined;
  /** Ways in which the file's name may end. */
  readonly endings?: readonly string[] | undefined;
}

export interface UniqueRule {
  readonly values: string;
  /** The elements within which no value may come twice; by default, the document. */
  readonly within?: string | undefined;
  readonly ignoreCase?: boolean | undefined;
}

export interface ReferenceRule {
  readonly from: string;
  readonly to: string;
  /** Set if a save gives the names out anew, so that a name stands only for what it is defined as. */
  readonly temporary?: boolean | undefined;
}

/** It has either `to` or `step`. */
export interface PositionRule {
  readonly from: string;
  /** For a value that is a number, the items that it counts from 0. */
  readonly to?: string | undefined;
  /** The elements that each have such items of their own; by default, the document has one list. */
  readonly within?: string | undefined;
  /** For a value that is a way down from the root, how each step is written, with `{name}` and `{index}`. */
  readonly step?: string | undefined;
}

export interface TableRule {
  readonly table: string;
  /** Their parents are the rows. */
  readonly cells: string;
  /** The attribute in which a row or cell states its place. */
  readonly address?: string | undefined;
  /** The attributes that let one row or cell stand for several. */
  readonly repeats?: string | undefined;
  /** Values that name cells by their place. */
  readonly formulas?: string | undefined;
}

export interface ListRule {
  readonly separator: string;
  /** What stands between an item's name and its value. */
  readonly assign?: string | undefined;
  /** Set if an item is known only by its position. */
  readonly positional?: boolean | undefined;
}

export type Sorting = "text" | "number";

export type Policy = "ours" | "theirs" | "highest";

type Patterns = readonly string[] | undefined;
type ByPattern<Value> = Readonly<Record<string, Value>> | undefined;

/** One entry of `.xvcrules.json`. docs/formats.md explains each rule, and the patterns that name nodes. */
export interface RuleSet {
  readonly description?: string | undefined;
  /** The entry applies only to documents that show one of these signs. */
  readonly when?: readonly Sign[] | undefined;
  /** The built-in formats to use in place of those that are recognised; false for none. */
  readonly format?: string | readonly string[] | false | undefined;
  /** The names of rules that are not to be taken from built-in formats. */
  readonly without?: readonly string[] | undefined;

  /** For each element pattern, its key. An empty list says that it has none. */
  readonly keys?: ByPattern<string | KeyFields | KeyRule>;
  /** Elements that name the element after them, and form one unit with it. */
  readonly units?: Patterns;
  /** Containers of which there can be only one, or one for each key. */
  readonly single?: Patterns;
  /** Elements whose children's order means nothing. */
  readonly unordered?: Patterns;
  /** Elements that stand in the order of their keys. */
  readonly sorted?: ByPattern<Sorting>;
  /** Elements whose parts cannot change apart. */
  readonly atomic?: Patterns;
  /** Elements in which every space counts. */
  readonly verbatim?: Patterns;
  /** Values that are lists. */
  readonly lists?: ByPattern<ListRule>;
  /** Attributes and elements that a program writes by itself. */
  readonly generated?: Patterns;
  /** Generated values that only go up. */
  readonly counters?: Patterns;
  readonly unique?: readonly UniqueRule[] | undefined;
  readonly references?: readonly ReferenceRule[] | undefined;
  readonly positions?: readonly PositionRule[] | undefined;
  readonly tables?: readonly TableRule[] | undefined;

  /** XPath expressions for nodes whose changes a diff leaves out. */
  readonly ignore?: readonly string[] | undefined;
  /** For each XPath, how two new values of a node that it selects are settled. */
  readonly resolve?: Readonly<Record<string, Policy>> | undefined;
  /** The path of an XSD, RELAX NG schema or DTD, from the root of the repository; false for none. */
  readonly schema?: string | false | undefined;
}

/** Lists are joined. Elsewhere the later set wins, and its patterns count as the later ones. */
export function joinRuleSets(sets: readonly RuleSet[]): RuleSet {
  const joined: Record<string, unknown> = {};
  for (const { description: _description, when: _when, format: _format, without: _without, ...rules } of sets) {
    for (const [name, value] of Object.entries(rules)) {
      const earlier = joined[name];
      if (value === undefined) continue;
      if (Array.isArray(earlier)) joined[name] = earlier.concat(value);
      else if (typeof earlier === "object" && typeof value === "object") {
        const kept = Object.entries(earlier ?? {}).filter(([pattern]) => !Object.hasOwn(value, pattern));
        joined[name] = { ...Object.fromEntries(kept), ...value };
      } else joined[name] = value;
    }
  }
  return joined;
}
