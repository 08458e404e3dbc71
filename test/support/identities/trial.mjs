// One trial: two sides edit a list whose items have hidden identities, and the merge is compared with the answer that
// those identities give.
import { Random } from "../random.mjs";
import { freshWord, partsOf } from "./lists.mjs";

const NUMBER = "#";
const ITEMS_TO_ADD = 4;

/** An element that has nothing but a key is that key, so a new one makes it another element. */
function isOnlyKey(parts, at) {
  return parts.length === 5 && at === 3 && /\s(id|name|key|Include|ident)="$/.test(parts[2]);
}

function edit(random, item, siblings) {
  const slots = [...item.parts.keys()].filter((at) => at % 2 === 1 && item.parts[at] !== NUMBER);
  const at = random.pick(slots);
  // Half the new values are ones that a sibling has, which is what makes look-alikes hard.
  const borrowed = random.pick(siblings).parts;
  const canBorrow = borrowed[at - 1] === item.parts[at - 1] && borrowed[at] !== item.parts[at] && random.chance(0.5);
  const value = at === 1 ? ` mark="${freshWord(random)}"` : canBorrow ? borrowed[at] : freshWord(random);
  const id = isOnlyKey(item.parts, at) ? `rekeyed ${random.below(1e9)}` : item.id;
  return { id, parts: item.parts.with(at, value) };
}

function editedSide(random, base, spares, name) {
  const items = [...base];
  const moved = new Set();
  const anywhere = () => random.below(items.length + 1);
  const operations = {
    edit: (at) => items.splice(at, 1, edit(random, items[at], items)),
    delete: (at) => items.splice(at, 1),
    insert: () => items.splice(anywhere(), 0, spares.pop() ?? []),
    duplicate(at) {
      const copy = { ...items[at], id: `${name} copy ${random.below(1e9)}` };
      items.splice(random.pick([at, at + 1, anywhere()]), 0, random.chance(0.8) ? edit(random, copy, items) : copy);
    },
    move(at) {
      const reordered = items.toSpliced(at, 1).toSpliced(random.below(items.length), 0, items[at]);
      // A move past identical items leaves no trace, so nobody can have made it.
      if (render(reordered) === render(items)) return;
      moved.add(items[at].id);
      items.splice(0, items.length, ...reordered);
    },
  };
  for (let left = 1 + random.below(2); left > 0; left--) {
    const operation = random.pick(["edit", "edit", "edit", "delete", "insert", "duplicate", "move"]);
    operations[operation](random.below(items.length));
  }
  return { items, moved };
}

const numbered = (items) =>
  items.map((item, at) => ({ ...item, parts: item.parts.map((part) => (part === NUMBER ? `${at + 1}` : part)) }));

function render(items, isInline) {
  const sources = items.map(({ parts }) => parts.join(""));
  return isInline ? `<list>${sources.join(" ")}</list>\n` : `<list>\n  ${sources.join("\n  ")}\n</list>\n`;
}

/** The items of the merge by id, or undefined if the sides' changes to one item cannot both hold. */
function mergedItems(versions, numberSlots) {
  const [base, ours, theirs] = versions.map((items) => new Map(items.map((item) => [item.id, item.parts])));
  const merged = new Map();
  for (const id of new Set([...ours.keys(), ...theirs.keys()])) {
    const [old, our, their] = [base.get(id), ours.get(id), theirs.get(id)];
    const kept = our ?? their;
    if (!old) merged.set(id, kept);
    else if (our && their) {
      if (our.some((part, at) => new Set([old[at], part, their[at]]).size === 3)) return undefined;
      merged.set(
        id,
        our.map((part, at) => (part === old[at] ? their[at] : part)),
      );
    } else if (kept.some((part, at) => part !== old[at] && numberSlots.get(id) !== at)) return undefined;
  }
  return merged;
}

/** Whether `first` has to stand before `second`, as far as the sides say. */
function precedence(versions, sides) {
  const [base, ...places] = versions.map((items) => new Map(items.map(({ id }, at) => [id, at])));
  const orderIn = (place, first, second) =>
    place.has(first) && place.has(second) ? place.get(first) < place.get(second) : undefined;
  return (first, second) => {
    const [old, our, their] = [base, ...places].map((place) => orderIn(place, first, second));
    // Two items that different sides moved each go where they were put, in whatever order that leaves them.
    const movers = [first, second].map((id) => sides.findIndex(({ moved }) => moved.has(id)));
    if (movers[0] + movers[1] === 1 && !movers.includes(-1)) return false;
    if (old !== undefined) return our === old ? their : our;
    // A new item says nothing about its place beside one that the other side reordered.
    const side = our === undefined ? 1 : 0;
    const isReordered = (id) =>
      [...base.keys()].some((other) => orderIn(places[1 - side], id, other) === !orderIn(base, id, other));
    const isFree = sides[1 - side].moved.size > 0 && [first, second].some(isReordered);
    return !isFree && (our ?? their) === true;
  };
}

/** Whether the text is the items in some order that `precedes` allows. With no text, whether there is such an order. */
function canArrange(items, precedes, text) {
  if (items.length === 0) return !text;
  const firsts = items.filter(([id]) => !items.some(([other]) => other !== id && precedes(other, id)));
  return (text === undefined ? firsts.slice(0, 1) : firsts).some((item) => {
    const rest = items.filter((other) => other !== item);
    return (text?.startsWith(item[1]) ?? true) && canArrange(rest, precedes, text?.slice(item[1].length));
  });
}

/** Whether the sides leave only one order. */
function hasOneOrder(ids, precedes) {
  const ranks = ids.map((id) => ids.filter((other) => other !== id && precedes(other, id)).length);
  const sorted = ids.toSorted((one, other) => ranks[ids.indexOf(one)] - ranks[ids.indexOf(other)]);
  return sorted.every((id, at) => at === 0 || precedes(sorted[at - 1], id));
}

const withoutSpace = (text) => text.replace(/\s+/g, "");

/** What the hidden identities say of the merge: whether it has exactly one answer, and which texts are right. */
function knownAnswer(lists, sides) {
  const versions = lists.map(numbered);
  const numberSlots = new Map(lists.flat().map(({ id, parts }) => [id, parts.indexOf(NUMBER)]));
  const items = mergedItems(versions, numberSlots);
  const precedes = precedence(versions, sides);
  const textsOf = (merged) => [...merged].map(([id, parts]) => [id, withoutSpace(parts.join(""))]);
  const numbers = [...(items ?? [])].flatMap(([id, parts]) => parts[numberSlots.get(id)] ?? []).map(Number);
  const isPossible = items && new Set(numbers).size === numbers.length && canArrange(textsOf(items), precedes);
  const isMovedAway = sides.some(({ moved }, side) =>
    [...moved].some((id) => !items?.has(id) || sides[1 - side].moved.has(id)),
  );
  const hasGaps = numbers.some((number) => number > numbers.length);
  // A result that is numbered 1, 2, 3 is right whichever side each number came from.
  const unnumbered = mergedItems(lists, numberSlots);
  const withoutNumbers = (text) => {
    let next = 1;
    return text.replace(/(?<=^<[^>]*|><[^/>]*)="(\d+)"/g, (all, number) =>
      number === `${next}` && next++ ? `="${NUMBER}"` : all,
    );
  };
  return {
    isPlain: isPossible && !isMovedAway && !hasGaps && hasOneOrder([...items.keys()], precedes),
    accepts: (text) =>
      (isPossible && canArrange(textsOf(items), precedes, text)) ||
      (unnumbered !== undefined && canArrange(textsOf(unnumbered), precedes, withoutNumbers(text))),
  };
}

/** The lists, read so that an item that both sides added is one item. That is always a right reading too. */
function withEqualAdditionsAsOne([base, ours, theirs]) {
  const isNew = ({ id }) => !base.some((old) => old.id === id);
  const unused = ours.filter(isNew);
  const sameAs = (item) => unused.findIndex(({ parts }) => parts.join("") === item.parts.join(""));
  return [
    base,
    ours,
    theirs.map((item) => (isNew(item) && sameAs(item) >= 0 ? unused.splice(sameAs(item), 1)[0] : item)),
  ];
}

/**
 * Runs `merge(ours, base, theirs)` on a list. The outcome is "wrong" for a clean result that is not the known answer,
 * "needless" for a conflict where there is exactly one answer, and else "clean" or "conflict".
 */
export function runTrial(random, { sources, isInline }, merge) {
  const all = sources.map((source, id) => ({ id, parts: partsOf(source) }));
  const [start, spares] = [all.slice(0, -ITEMS_TO_ADD), all.slice(-ITEMS_TO_ADD)];
  const sides = ["ours", "theirs"].map((name) => editedSide(random, start, spares, name));
  const lists = [start, ...sides.map(({ items }) => items)];
  const [base, ours, theirs] = lists.map((items) => render(numbered(items), isInline));
  const { content, conflicts } = merge(...[ours, base, theirs].map((text) => Buffer.from(text)));
  const trial = { base, ours, theirs, result: content.toString(), conflicts };
  if (conflicts.length > 0) return { ...trial, outcome: knownAnswer(lists, sides).isPlain ? "needless" : "conflict" };
  // Where both sides wrote the same bytes, or one wrote the base's, there is nothing else that a merge could give.
  const isTrivial = new Set([base, ours, theirs]).size < 3;
  const items = withoutSpace(trial.result).slice("<list>".length, -"</list>".length);
  const isRight = [lists, withEqualAdditionsAsOne(lists)].some((reading) => knownAnswer(reading, sides).accepts(items));
  return { ...trial, outcome: isTrivial || isRight ? "clean" : "wrong" };
}

/** Runs a trial for each seed from 0, on the list that `makeList` gives, and counts the outcomes. */
export function countOutcomes(trials, makeList, merge) {
  const counts = { clean: 0, conflict: 0, needless: 0, wrong: 0 };
  for (let seed = 0; seed < trials; seed++) {
    const random = new Random(seed * 7919);
    counts[runTrial(random, makeList(random), merge).outcome]++;
  }
  return counts;
}
