// Lists whose items can be edited without parsing them. An item is { id, parts }: its source, cut so that every part
// at an odd index is a value. The id is hidden, and never written into the document.

const VALUE = /(?<==")[^"<&]*(?=")|[\p{L}\p{N}][^\s<>&]*/uy;
const MARKUP = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|&[^;]*;|<\/[^>]*>|<[^\s>]+/sy;

/** Cuts XML at its attribute values and its words. Part 1 is empty: the place for a new attribute. */
export function partsOf(source) {
  const nameEnd = /<[^\s/>]+/.exec(source);
  const parts = [source.slice(0, nameEnd.index + nameEnd[0].length), "", ""];
  let isInTag = true;
  for (let at = parts[0].length; at < source.length; ) {
    [VALUE.lastIndex, MARKUP.lastIndex] = [at, at];
    const startsValue = isInTag ? source.slice(at - 2, at) === '="' && !/xmlns\S*$/.test(parts.at(-1)) : true;
    const value = startsValue ? VALUE.exec(source)?.[0] : undefined;
    const taken = value || (MARKUP.exec(source)?.[0] ?? source[at]);
    if (value) parts.push(value, "");
    else parts[parts.length - 1] += taken;
    if (!value && taken === ">") isInTag = false;
    if (!value && /^<[^/!?]/.test(taken)) isInTag = true;
    at += taken.length;
  }
  return parts;
}

const WORDS =
  `amber birch cedar delta ember fjord grove heath inlet juniper kiln larch marsh nettle osier pier quarry reed
  sedge thorn umber vale weir yarrow anvil barge cairn dune elm fern gorse heron iris jetty kelp loam moss nook oak
  pond quill rook slate tarn urn vetch willow yew zinc acorn brook cliff dale eddy ford glen holt isle knoll lea`.split(
    /\s+/,
  );
const COMMON_WORDS = "the a of and to in is it".split(" ");

export const freshWord = (random) => random.pick(WORDS) + random.pick(["", "s", "wood", "side", "gate", "field"]);

function sentence(random, length) {
  return Array.from({ length }, () => (random.chance(0.35) ? random.pick(COMMON_WORDS) : freshWord(random))).join(" ");
}

const flag = (random) => random.pick(["yes", "no"]);

/** Each kind gives the source of one item. "#" stands for its running number. */
const KINDS = {
  "look-alikes in attributes": (random) =>
    `<grant user="${freshWord(random)}" path="${random.pick(["/srv/data", "/srv/photos"])}" write="${flag(random)}"/>`,
  "look-alikes in elements": (random) =>
    `<access><read>${flag(random)}</read><edit>${flag(random)}</edit><object>${freshWord(random)}</object></access>`,
  "repeating records": (random) =>
    `<note><step>${random.pick([..."CDEFG"])}</step><octave>${4 + random.below(2)}</octave><type>half</type></note>`,
  "numbered lines": (random) => `<l n="#">${sentence(random, 4 + random.below(5))}</l>`,
  "numbered records": (random) =>
    `<unit id="#"><source>${sentence(random, 3)}</source><target>${sentence(random, 3)}</target></unit>`,
  paragraphs: (random) =>
    `<p>${sentence(random, 4)} <cmd>${random.pick(["fire", "vent", "cool"])}</cmd> ${sentence(random, 5)}</p>`,
  "mixed content": (random) =>
    `${freshWord(random)} ${sentence(random, 2)} <b>${random.pick(["stop", "go"])}</b> ${freshWord(random)} .`,
};

export const KIND_NAMES = Object.keys(KINDS);

/** `sources` are the items to draw from: the list's own, and then those that a side may add. */
export function generatedList(random, kind) {
  const sources = Array.from({ length: 8 + random.below(5) }, () => KINDS[kind](random));
  return { sources, isInline: kind === "mixed content" };
}

/** Every run of eight or more small like-named siblings in a real document, as sources. */
export function listsIn(tree) {
  const lists = [];
  for (let parent = 1; parent < tree.count; parent++) {
    const children = tree.isElement(parent) ? tree.children(parent).filter((child) => tree.isElement(child)) : [];
    for (const name of new Set(children.map((child) => tree.name(child)))) {
      const sources = children.filter((child) => tree.name(child) === name).map((child) => tree.source(child));
      const small = sources.filter((source) => source.length < 1500);
      if (small.length >= 8) lists.push(small);
    }
  }
  return lists;
}

/** Some neighbours out of a real list. If they count 1, 2, 3… in an attribute, every edit renumbers them. */
export function cutList(random, list) {
  const length = Math.min(list.length, 8 + random.below(5));
  const from = random.below(list.length - length + 1);
  const sources = list.slice(from, from + length);
  const counter = /^(<[^>]*?\s[\w:]+=")(\d+)"/;
  const numbers = sources.map((source) => Number(counter.exec(source)?.[2]));
  const isNumbered = numbers.every((number, at) => number === numbers[0] + at);
  return { sources: isNumbered ? sources.map((source) => source.replace(counter, '$1#"')) : sources, isInline: false };
}
