// Merges a value that is a list, such as a `style`, a `class` or the cells of a map, item by item.
import type { ListRule } from "../../formats/rule-set.js";
import { canonicalReferences } from "../../xml/references.js";
import { pick } from "../draft.js";

/** A quoted string, a bracket or a reference. A separator inside one of these separates nothing. */
const UNBROKEN = /&quot;.*?&quot;|"[^"]*"|'[^']*'|\([^)]*\)|&[^\s&;]+;/g;

interface List {
  /** As they are written, without the space around them. */
  readonly items: readonly string[];
  /** What stands before, between and after the items. */
  readonly gaps: readonly string[];
}

function split(raw: string, separator: string): List {
  const masked = raw.replace(UNBROKEN, (part) => "x".repeat(part.length));
  const pieces = separator === " " ? masked.split(/\s/) : masked.split(separator);
  const [items, gaps]: string[][] = [[], []];
  let [offset, copied] = [0, 0];
  for (const piece of pieces) {
    const [from, to] = [offset + piece.length - piece.trimStart().length, offset + piece.trimEnd().length];
    offset += piece.length + separator.length;
    if (from >= to) continue;
    gaps.push(raw.slice(copied, from));
    items.push(raw.slice(from, to));
    copied = to;
  }
  return { items, gaps: [...gaps, raw.slice(copied)] };
}

/** Takes the base's, our and their text. Null is a conflict, and undefined is an item that is not there. */
function mergeItem(...versions: (string | undefined)[]): string | undefined | null {
  const [base, ours, theirs] = versions.map((item) => item && canonicalReferences(item));
  if (ours === base) return versions[2];
  return theirs === base || theirs === ours ? versions[1] : null;
}

function mergeByPosition([base, ours, theirs]: readonly List[]): string | undefined {
  const shape = ({ gaps }: List): string => gaps.map((gap) => gap.replace(/[ \t\r]/g, "")).join("|");
  if (shape(ours) !== shape(base) || shape(theirs) !== shape(base)) return undefined;
  const items = base.items.map((item, at) => mergeItem(item, ours.items[at], theirs.items[at]));
  if (items.includes(null)) return undefined;
  return base.gaps.map((gap, at) => pick(gap, ours.gaps[at], theirs.gaps[at]) + (items[at] ?? "")).join("");
}

/** `second`'s new names go after the name that they follow there, and after any new ones of `first`. */
function interleaved(base: readonly string[], first: readonly string[], second: readonly string[]): string[] {
  const names = [...first];
  let next = 0;
  for (const name of second) {
    if (names.includes(name)) next = names.indexOf(name) + 1;
    else {
      while (next < names.length && !base.includes(names[next]) && !second.includes(names[next])) next++;
      names.splice(next++, 0, name);
    }
  }
  return names;
}

/** More items than this are data, for which searching the lists again and again would be slow. */
const MAX_NAMED_ITEMS = 2000;

function mergeByName(lists: readonly List[], { separator, assign }: ListRule): string | undefined {
  const nameOf = (item: string): string => canonicalReferences(assign ? item.split(assign)[0].trim() : item);
  const byName = lists.map(({ items }) => new Map(items.map((item) => [nameOf(item), item])));
  if (lists.some(({ items }, at) => items.length > Math.min(byName[at].size, MAX_NAMED_ITEMS))) return undefined;
  const [base, ours, theirs] = byName.map((items) => [...items.keys()]);
  const isBare = (name: string): boolean =>
    !assign || byName.some((items) => items.get(name)?.includes(assign) === false);
  const addsOwn = (own: readonly string[], other: readonly string[]): boolean =>
    own.some((name) => isBare(name) && !base.includes(name) && !other.includes(name));
  // Two words that take the place of one, or two words among settings, are likely to be rivals.
  const mayBeRivals = assign !== undefined || base.some((name) => !ours.includes(name) && !theirs.includes(name));
  if (mayBeRivals && addsOwn(ours, theirs) && addsOwn(theirs, ours)) return undefined;
  const keepsOrder = (own: readonly string[]): boolean =>
    String(own.filter((name) => base.includes(name))) === String(base.filter((name) => own.includes(name)));
  const isTheirOrder = keepsOrder(ours) && !keepsOrder(theirs);
  const names = isTheirOrder ? interleaved(base, theirs, ours) : interleaved(base, ours, theirs);
  const merged = names.map((name) => mergeItem(...byName.map((items) => items.get(name))));
  if (merged.includes(null)) return undefined;
  const [opening, closing] = [0, -1].map((at) => {
    const [old, our, their] = lists.map(({ gaps }) => gaps.at(at));
    return pick(old, our, their);
  });
  const between = [lists[1], lists[2], lists[0]].find(({ items }) => items.length > 1)?.gaps[1] ?? separator;
  const items = merged.filter((item) => item !== undefined);
  return items.length === 0 ? "" : opening + items.join(between) + closing;
}

/** Takes the raw values of the base, ours and theirs. Undefined if the changes do not combine. */
export function mergeList(values: readonly string[], rule: ListRule): string | undefined {
  const lists = values.map((value) => split(value, rule.separator));
  return rule.positional ? mergeByPosition(lists) : mergeByName(lists, rule);
}
