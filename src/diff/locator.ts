import type { KeyFields } from "../formats/rule-set.js";
import type { FileRules, Rules } from "../formats/rules.js";
import { isUnitWrapper, realParent } from "../formats/units.js";
import { fieldNode, headingField, inferKeyField, type Key, keyFromFields, ownKey, valueNode } from "../match/keys.js";
import { cached, groupBy } from "../util/collections.js";
import { canonicalValue, trimSpace } from "../xml/content.js";
import { Kind } from "../xml/events.js";
import { DOCUMENT, NONE, type Tree } from "../xml/tree.js";
import { stringLiteral } from "../xpath/tokens.js";
import { ChildPositions, type UnreadPages } from "./positions.js";

const MAX_KEY_CHARACTERS = 120;

/** From the head of a unit to its value. */
export const VALUE_STEP = "/following-sibling::*[1]";

/** Writes XPaths that a person can read: by key where there is one, else by position. */
export class Locator {
  private readonly rules: Rules;
  private readonly paths = new Map<number, string>([[DOCUMENT, ""]]);
  private readonly families = new Map<number, Map<string, number[]>>();
  private readonly keyed = new Map<string, (element: number) => string | undefined>();
  private readonly positions = new Map<number, ChildPositions>();

  constructor(
    readonly tree: Tree,
    rules: FileRules,
    private readonly unread?: UnreadPages,
  ) {
    this.rules = rules.forDocuments(tree);
  }

  xpath(node: number): string {
    return this.path(node) || "/";
  }

  line(event: number): number {
    return this.tree.lineAt(this.tree.start(event)) + (this.unread?.linesBefore(event) ?? 0);
  }

  private path(node: number): string {
    return cached(this.paths, node, () => {
      const { tree, unread } = this;
      const unit = this.rules.unitOf(tree, node);
      if (unit && isUnitWrapper(tree, node)) return this.path(unit.head);
      // In an excerpt, what seems to be the head may lie before pages that were not read.
      if (unit?.value === node && unread?.linesBefore(unit.head) === unread?.linesBefore(node))
        return this.path(unit.head) + VALUE_STEP;
      const step = this.step(node);
      return step === "" ? "" : `${this.path(realParent(tree, node))}/${step}`;
    });
  }

  private step(node: number): string {
    const { tree } = this;
    const parent = tree.parents[node];
    if (tree.kinds[node] === Kind.Attribute) return `@${tree.name(node)}`;
    if (tree.isElement(node) && parent === DOCUMENT) return tree.name(node);
    const predicate = tree.isElement(node) ? this.keyPredicate(node) : undefined;
    if (predicate) return tree.name(node) + predicate;
    return cached(this.positions, parent, () => new ChildPositions(tree, parent, this.unread)).step(node);
  }

  private keyPredicate(element: number): string | undefined {
    const { tree, rules } = this;
    const [parent, name] = [tree.parents[element], tree.name(element)];
    const families = cached(this.families, parent, () =>
      groupBy(tree.children(parent), (child) => (tree.isElement(child) ? tree.name(child) : "")),
    );
    const nodes = families.get(name) ?? [];
    const own = ownKey(tree, element, rules)?.fields;
    if (!own && rules.key(tree, element)) return undefined;
    // An only child is plain enough without its own text. The head of a unit needs it, to name the value that follows.
    if (nodes.length < 2 && own?.[0] === "." && !rules.unitOf(tree, element)) return undefined;
    const heading = own || nodes.length < 2 ? undefined : headingField(tree, element);
    const fields = own ?? (heading ? [heading] : undefined);
    const predicateFor = cached(this.keyed, `${parent} ${name} ${fields}`, () =>
      this.predicatesAmong(nodes, fields ?? inferredFields(tree, nodes)),
    );
    return predicateFor(element);
  }

  /** Gives a sibling its predicate, with a position where others have the same one. */
  private predicatesAmong(siblings: readonly number[], fields: KeyFields): (element: number) => string | undefined {
    if (fields.length === 0) return () => undefined;
    const { tree } = this;
    // Values are quicker to compare than predicates are to write, and most siblings are never asked about.
    const firstValue = (node: number): string | undefined => {
      const field = fieldNode(tree, node, fields[0]);
      return field === NONE ? undefined : canonicalValue(tree, valueNode(tree, field));
    };
    const byValue = groupBy(siblings, firstValue);
    const predicates = new Map<number, string | undefined>();
    return (element) => {
      const rivals = predicates.has(element) ? [] : (byValue.get(firstValue(element)) ?? []);
      const byPredicate = groupBy(rivals, (node) => this.predicateOf(keyFromFields(tree, node, fields), fields.length));
      for (const [text, same] of byPredicate) {
        for (const [at, node] of same.entries())
          predicates.set(node, text === "" ? undefined : same.length > 1 ? `${text}[${at + 1}]` : text);
      }
      return predicates.get(element);
    };
  }

  /** "" for a key that a predicate cannot state exactly and briefly. */
  private predicateOf(key: Key | undefined, fieldCount: number): string {
    if (key?.fields.length !== fieldCount) return "";
    const values = key.nodes.map((node) => canonicalValue(this.tree, valueNode(this.tree, node)));
    if (
      values.some((value) => value !== trimSpace(value) || /&(?!amp;)/.test(value) || value.length > MAX_KEY_CHARACTERS)
    )
      return "";
    return key.fields.map((field, at) => `[${field}=${stringLiteral(values[at].replaceAll("&amp;", "&"))}]`).join("");
  }
}

/** One version shows no stability, so only a field that looks like a name is inferred. */
function inferredFields(tree: Tree, nodes: readonly number[]): KeyFields {
  const field = inferKeyField([{ tree, nodes }]);
  if (field?.[0] !== "@") return [];
  const looksLikeName = (node: number): boolean => /=\S{1,48}$/.test(keyFromFields(tree, node, [field])?.text ?? "");
  return nodes.every(looksLikeName) ? [field] : [];
}
