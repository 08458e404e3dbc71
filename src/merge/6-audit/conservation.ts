// Nothing is lost, and nothing comes back from the dead. Both are checked by counting facts in the four documents, and
// each rule allows for what else the two sides could have done to reach the same counts.
import type { Rules } from "../../formats/rules.js";
import { hashesOf } from "../../match/hashes.js";
import { ownKey } from "../../match/keys.js";
import { runningField } from "../../match/running-numbers.js";
import { featuresOf } from "../../match/similarity.js";
import { MIN_DISTINCTIVE_WORDS, MIN_TELLING_WORDS } from "../../match/thresholds.js";
import { append, cached, groupBy } from "../../util/collections.js";
import { countableWords } from "../../util/words.js";
import { canonicalValue, collapseSpace } from "../../xml/content.js";
import { Kind } from "../../xml/events.js";
import { declaredPrefix } from "../../xml/namespaces.js";
import { DOCUMENT, type Tree } from "../../xml/tree.js";
import { OURS, otherSide, SIDE_NAMES, SIDES, type Side, THEIRS } from "../2-pair/sides.js";
import {
  type AuditedDocument,
  changedElements,
  childElements,
  countBy,
  type Documents,
  type Finding,
  isData,
  plainValue,
  quoted,
} from "./documents.js";

/** Each fact, with the nodes that state it. */
type Facts<Fact = string> = ReadonlyMap<Fact, readonly number[]>;

interface Tally<Fact = string> {
  readonly base: Facts<Fact>;
  readonly sides: readonly Facts<Fact>[];
  readonly result: Facts<Fact>;
}

function tally<Fact>(documents: Documents, factsOf: (document: AuditedDocument) => Facts<Fact>): Tally<Fact> {
  return { base: factsOf(documents.base), sides: documents.sides.map(factsOf), result: factsOf(documents.result) };
}

function times<Fact>(facts: Facts<Fact>, fact: Fact): number {
  return facts.get(fact)?.length ?? 0;
}

function finding<Fact>({ sides }: Tally<Fact>, fact: Fact, reason: string): Finding {
  return { reason, involved: sides.map((facts) => facts.get(fact) ?? []) };
}

export function checkConservation(documents: Documents): Finding[] {
  return [miscountedWords, lostTexts, miscountedNodes, revivedNodes, revivedPassages].flatMap((check) =>
    check(documents),
  );
}

function textChildren(tree: Tree, element: number): number[] {
  return tree.children(element).filter((child) => tree.kinds[child] === Kind.Text);
}

function proseIn(tree: Tree, element: number): number[] {
  const texts = textChildren(tree, element);
  return texts.some((text) => isData(tree, text)) ? [] : texts;
}

/** Element names, attributes and words. */
function smallFacts({ tree, changed }: AuditedDocument): Facts {
  const facts = new Map<string, number[]>();
  for (const node of changed) {
    const isElement = tree.isElement(node);
    if (isElement) append(facts, `<${tree.name(node)}>`, node);
    for (const attribute of isElement ? tree.attributes(node) : []) {
      const name = tree.name(attribute);
      if (declaredPrefix(name) === undefined) append(facts, `${name}=${plainValue(tree, attribute)}`, attribute);
    }
    for (const text of isElement ? textChildren(tree, node) : [node]) {
      for (const word of countableWords(canonicalValue(tree, text))) append(facts, word, text);
    }
  }
  return facts;
}

/** A side can take away no more of something than the base had, so the rest of what the other side has must be there. */
function miscountedWords(documents: Documents): Finding[] {
  const counts = tally(documents, smallFacts);
  const surplus = [...counts.result]
    .filter(([fact, nodes]) => nodes.length > times(counts.sides[OURS], fact) + times(counts.sides[THEIRS], fact))
    .map(([fact]) => finding(counts, fact, `${quoted(fact)} would be there more often than on both sides together`));
  const lost = SIDES.flatMap((side) =>
    [...counts.sides[side]]
      .filter(([fact, nodes]) => times(counts.result, fact) < nodes.length - times(counts.base, fact))
      .filter(([, nodes]) => !isRunningNumber(documents.sides[side].tree, nodes[0]))
      .map(([fact]) => finding(counts, fact, `${quoted(fact)}, which ${SIDE_NAMES[side]} added, would be lost`)),
  );
  return [...lost, ...surplus];
}

/** A new number goes with its element, if the other side deleted that. */
function isRunningNumber(tree: Tree, node: number): boolean {
  const isAttribute = tree.kinds[node] === Kind.Attribute;
  const element = isAttribute ? tree.parents[node] : tree.parents[tree.parents[node]];
  if (element <= DOCUMENT) return false;
  const nodes = childElements(tree, tree.parents[element]).filter((child) => tree.name(child) === tree.name(element));
  return runningField([{ tree, nodes }]) === (isAttribute ? `@${tree.name(node)}` : tree.name(tree.parents[node]));
}

const INLINE = "<>";

/** An element's own words, with a mark for each inline node among them. */
function ownWords(tree: Tree, element: number): string[] {
  return tree
    .children(element)
    .flatMap((child) => (tree.kinds[child] === Kind.Text ? countableWords(canonicalValue(tree, child)) : INLINE));
}

/** A new text is in the result with all its inline nodes, unless it is an edit of one that the other side edited too. */
function lostTexts(documents: Documents): Finding[] {
  const counts = tally(documents, (document) => {
    const { tree } = document;
    const firstTexts = changedElements(document).flatMap((element) => proseIn(tree, element).slice(0, 1));
    return groupBy(firstTexts, (text) => ownWords(tree, tree.parents[text]).join(" "));
  });
  const plainWords = (text: string): string[] => text.split(" ").filter((word) => word !== INLINE);
  const inResult = groupBy(counts.result.keys(), (text) => plainWords(text).join(" "));
  const isKept = (text: string): boolean =>
    inResult.get(plainWords(text).join(" "))?.some((other) => other.length >= text.length) === true;
  return SIDES.flatMap((side) => {
    const other = counts.sides[otherSide(side)];
    const editedByOther = [...counts.base].filter(([text, nodes]) => times(other, text) < nodes.length);
    const shareable = new Set(editedByOther.flatMap(([text]) => plainWords(text)));
    const isOwnWork = (words: readonly string[]): boolean =>
      words.length >= MIN_TELLING_WORDS && !words.some((word) => shareable.has(word));
    return [...counts.sides[side].keys()]
      .filter((text) => !counts.base.has(text) && !isKept(text) && isOwnWork(plainWords(text)))
      .map((text) =>
        finding(counts, text, `the text ${quoted(text)}, which ${SIDE_NAMES[side]} wrote, would be altered`),
      );
  });
}

function wholeNodes({ tree, changed }: AuditedDocument): Facts<number> {
  return groupBy(changed, (node) => hashesOf(tree).of(node));
}

/** What both sides kept is there as often as before. A small node that each side added anew may be there more often. */
function miscountedNodes(documents: Documents): Finding[] {
  const counts = tally(documents, wholeNodes);
  const { tree } = documents.base;
  return [...counts.base].flatMap(([hash, nodes]) => {
    const now = times(counts.result, hash);
    if (now === nodes.length || counts.sides.some((facts) => times(facts, hash) !== nodes.length)) return [];
    const isDistinctive = new Set(featuresOf(tree, nodes[0])).size >= MIN_DISTINCTIVE_WORDS;
    if (now > 0 && !isDistinctive) return [];
    const outcome = now < nodes.length ? "would be lost" : "would be there twice";
    return [finding(counts, hash, `${described(tree, nodes[0])}, which both sides kept, ${outcome}`)];
  });
}

function described(tree: Tree, node: number): string {
  return quoted(collapseSpace(tree.source(node).slice(0, 400)));
}

/** The facts that a side took away, that the other side did not add again, and that the result has all the same. */
function revived(counts: Tally, side: Side): string[] {
  const [own, other] = [counts.sides[side], counts.sides[otherSide(side)]];
  return [...counts.base]
    .filter(([fact, nodes]) => !own.has(fact) && times(other, fact) <= nodes.length && counts.result.has(fact))
    .map(([fact]) => fact);
}

/** Names an element by the names and keys on the way to it; null if a sibling of one of them could have the same name. */
function certainAddresser(tree: Tree, rules: Rules): (element: number) => string | null {
  const known = new Map<number, string | null>([[DOCUMENT, ""]]);
  const names = new Map<number, Map<string, number>>();
  const addressOf = (element: number): string | null =>
    cached(known, element, () => {
      const [parent, name, key] = [tree.parents[element], tree.name(element), ownKey(tree, element, rules)?.text];
      const siblings = (): Map<string, number> =>
        cached(names, parent, () => countBy(childElements(tree, parent), (child) => tree.name(child)));
      const outer = addressOf(parent);
      return outer === null || (key === undefined && siblings().get(name) !== 1) ? null : `${outer}/${name} ${key}`;
    });
  return addressOf;
}

/** Nodes by their key or their content, under parents that can be named without doubt. */
function revivedNodes(documents: Documents): Finding[] {
  const { base, rules } = documents;
  const copies = tally(documents, wholeNodes);
  const counts = tally(documents, ({ tree, changed }) => {
    const addressOf = certainAddresser(tree, rules);
    // The only element of its name is no thing of its own here: two edits in it may well cancel out.
    const isSoleContainer = (node: number): boolean =>
      tree.isElement(node) &&
      !ownKey(tree, node, rules) &&
      childElements(tree, node).length > 0 &&
      addressOf(node) !== null;
    const nameable = changed.filter((node) => addressOf(tree.parents[node]) !== null && !isSoleContainer(node));
    return groupBy(nameable, (node) => {
      const key = ownKey(tree, node, rules)?.text;
      const identity = key === undefined || /\d/.test(key) ? hashesOf(tree).of(node) : `${tree.name(node)} ${key}`;
      return `${addressOf(tree.parents[node])}/${identity}`;
    });
  });
  return SIDES.flatMap((side) =>
    revived(counts, side).flatMap((fact) => {
      const [node] = counts.base.get(fact) ?? [];
      const hash = hashesOf(base.tree).of(node);
      const wasCopied = copies.sides.some((facts) => times(facts, hash) > times(copies.base, hash));
      const reason = `${described(base.tree, node)}, which ${SIDE_NAMES[side]} removed, would come back`;
      return wasCopied ? [] : [finding(counts, fact, reason)];
    }),
  );
}

/** This many words in a row, and this many bytes, do not meet twice by chance. */
const PASSAGE_WORDS = 5;
const PASSAGE_BYTES = 24;

function passagesIn(text: string): string[] {
  const words = countableWords(text);
  const lengths = words.map((word) => Buffer.byteLength(word));
  const passages: string[] = [];
  for (let [from, to, bytes] = [0, 0, 0]; from < words.length; bytes -= lengths[from++]) {
    while (to < words.length && (to - from < PASSAGE_WORDS || bytes < PASSAGE_BYTES)) bytes += lengths[to++];
    if (to - from < PASSAGE_WORDS || bytes < PASSAGE_BYTES) break;
    passages.push(words.slice(from, to).join(" "));
  }
  return passages;
}

/** Text is not followed when it moves, so a passage that one side deleted could return by the other side's move. */
function revivedPassages(documents: Documents): Finding[] {
  const counts = tally(documents, (document) => {
    const passages = new Map<string, number[]>();
    for (const text of changedElements(document).flatMap((element) => proseIn(document.tree, element))) {
      for (const passage of passagesIn(canonicalValue(document.tree, text))) append(passages, passage, text);
    }
    return passages;
  });
  return SIDES.flatMap((side) => {
    const byText = groupBy(revived(counts, side), (passage) => counts.result.get(passage)?.[0]);
    const squeezed = (text: string): string => text.replace(/\s+/g, "");
    const whole = byText.size > 0 ? squeezed(documents.sides[side].tree.bytes.toString()) : "";
    // A stock phrase that the side still uses elsewhere is no sign of anything.
    return [...byText.values()]
      .filter(([passage]) => !whole.includes(squeezed(passage)))
      .map(([passage]) =>
        finding(counts, passage, `the words ${quoted(passage)}, which ${SIDE_NAMES[side]} removed, would come back`),
      );
  });
}
