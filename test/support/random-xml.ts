// Seeded random documents and edits. A document is a plain tree: an element is { name, attributes, children }, and
// any other node is its own source text.

import { Random } from "./random.mjs";

export { Random };

const NAMES = ["item", "note", "group", "p", "n:meta"];
const WORDS = "amber birch cedar delta ember fjord grove heath inlet juniper café 日本語 &amp; &#233; 7 42".split(" ");

export function words(random, count = 1 + random.below(5)) {
  return Array.from({ length: count }, () => random.pick(WORDS)).join(" ");
}

export const isElement = (node) => typeof node !== "string";
const isText = (node) => typeof node === "string" && !node.startsWith("<");

function otherNode(random) {
  return random.pick([`<!-- ${words(random)} -->`, `<?note ${words(random)}?>`, `<![CDATA[${words(random)} <>]]>`]);
}

export function randomElement(random, depth = 2) {
  const attributes = {};
  if (random.chance(0.6)) attributes.id = `k${random.below(1e9)}`;
  for (const name of ["kind", "size", "n:lang"]) if (random.chance(0.3)) attributes[name] = words(random, 1);
  const children = [];
  const isMixed = random.chance(0.2);
  for (let count = depth > 0 ? random.below(5) : 0; count > 0; count--) {
    if (isMixed) children.push(`${words(random)} `);
    children.push(random.chance(0.85) ? randomElement(random, depth - 1) : otherNode(random));
  }
  if (children.length === 0 && random.chance(0.8)) children.push(words(random));
  return { name: random.pick(NAMES), attributes, children };
}

export function randomDocument(random, width = 6, depth = 2) {
  const children = Array.from({ length: width }, () => randomElement(random, depth));
  return { name: "root", attributes: { "xmlns:n": "urn:notes" }, children };
}

export function render(root, { indent = "  ", newline = "\n", quote = '"' } = {}) {
  const write = (node, depth, inline) => {
    if (!isElement(node)) return node;
    const attributes = Object.entries(node.attributes).map(([name, value]) => ` ${name}=${quote}${value}${quote}`);
    const open = `<${node.name}${attributes.join("")}`;
    if (node.children.length === 0) return `${open}/>`;
    const flat = inline || node.children.some((child) => isText(child) || String(child).startsWith("<![CDATA["));
    const lead = (level) => (flat ? "" : newline + indent.repeat(level));
    const content = node.children.map((child) => lead(depth + 1) + write(child, depth + 1, flat));
    return `${open}>${content.join("")}${lead(depth)}</${node.name}>`;
  };
  return `<?xml version="1.0"?>${newline}${write(root, 0, false)}${newline}`;
}

export function elementsOf(node) {
  return isElement(node) ? [node, ...node.children.flatMap(elementsOf)] : [];
}

const EDITS = [
  (random, element) => element.children.splice(random.below(element.children.length + 1), 0, randomElement(random, 1)),
  (random, element) => element.children.splice(random.below(element.children.length + 1), 0, otherNode(random)),
  (random, element) => element.children.splice(random.below(element.children.length), 1),
  (random, element) =>
    Object.assign(element.attributes, { [random.pick(["kind", "size", "extra"])]: words(random, 1) }),
  (random, element) => delete element.attributes[random.pick(["kind", "size", "id"])],
  (random, element) => Object.assign(element, { name: random.pick(NAMES) }),
  (random, element) => {
    element.children = element.children.map((child) => (isText(child) ? `${child} ${words(random, 1)}` : child));
  },
  (random, element) => {
    if (element.children.length < 20) element.children = random.shuffled(element.children);
  },
  (random, element) => {
    const at = random.below(element.children.length);
    element.children.splice(at, 0, { name: "wrap", attributes: {}, children: element.children.splice(at, 2) });
  },
  (random, element, root) => {
    const moved = element.children.splice(random.below(element.children.length), 1);
    const target = random.pick(elementsOf(root));
    target.children.splice(random.below(target.children.length + 1), 0, ...moved);
  },
];

/** A copy with some edits of any kind. */
export function edited(random, document, count = 1 + random.below(4)) {
  const root = structuredClone(document);
  for (let left = count; left > 0; left--) {
    random.pick(EDITS)(random, random.chance(0.15) ? root : random.pick(elementsOf(root)), root);
  }
  return root;
}

export function randomStyle(random) {
  return {
    indent: random.pick(["  ", "\t", ""]),
    newline: random.pick(["\n", "\r\n"]),
    quote: random.pick(['"', "'"]),
  };
}

/** Records with keys, long enough to fill several pages. */
export function records(count, value = (index) => `value ${index}`) {
  const lines = Array.from(
    { length: count },
    (_, index) => `  <record id="r${index}"><value>${value(index)}</value></record>\n`,
  );
  return `<records>\n${lines.join("")}</records>\n`;
}

/** Versions of a list whose records stand in a new order at every save, and of which the first is edited each time. */
export function shuffledVersions(count, length) {
  const random = new Random(count);
  const texts = Array.from({ length }, () => words(random, 8).replace(/[<&]/g, ""));
  return Array.from({ length: count }, (_, version) => {
    const entries = texts.map((text, at) => `  <entry id="e${at}">${at === 0 ? version : text}</entry>\r\n`);
    return `<list>\r\n${random.shuffled(entries).join("")}</list>`;
  });
}
