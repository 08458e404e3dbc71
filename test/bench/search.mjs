// Kobayashi and Yokota's comparison of index layouts for two-word VLCA search, each in SQLite, beside xvc's own.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { haveNoTagInCommon, valuableAncestors } from "../support/brute-force.mjs";
import { catalogue, randomNumbers, recordsOf } from "./documents.mjs";
import { folder, megabytes, milliseconds, printHeader, printRow, product } from "./measure.mjs";

const DOCUMENT_BYTES = 3e6;
const SIGNATURE_BYTES = 512;
const CLASSES = [200, 400, 600, 1000, 1400];
const QUERIES_EACH = 100;

function signatureOf(words) {
  const signature = Buffer.alloc(SIGNATURE_BYTES);
  for (const word of words) {
    const random = randomNumbers([...word].reduce((hash, letter) => Math.imul(hash, 31) + letter.charCodeAt(0), 7));
    for (const bit of [random(), random(), random()].map((place) => Math.floor(place * SIGNATURE_BYTES * 8)))
      signature[bit >> 3] |= 1 << (bit & 7);
  }
  return signature;
}

/** The elements, each with its Dewey label, tag bit, own words and signature. */
function elementsOf(tree) {
  const [elements, tags] = [[], new Map()];
  const visit = (node, parent, label) => {
    const name = tree.name(node);
    if (!tags.has(name)) tags.set(name, 1 << tags.size);
    const values = [...tree.attributes(node), ...tree.children(node).filter((child) => tree.isText(child))];
    const words = new Set(values.flatMap((value) => tree.rawValue(value).match(/\w+/g) ?? []));
    const element = { name, parent, label, words, tag: tags.get(name), position: elements.length };
    elements.push(element);
    const below = tree
      .children(node)
      .filter((child) => tree.isElement(child))
      .flatMap((child, at) => visit(child, element, `${label}.${at}`));
    element.signature = signatureOf([...words, ...below]);
    return [...words, ...below];
  };
  visit(tree.kinds.indexOf(1), undefined, "0");
  return elements;
}

/** The leaf and its ancestors below the root, each with the tags on the way down to the leaf. */
function chainOf(leaf) {
  const chain = [];
  for (let [node, tags] = [leaf, 0]; node.parent; [node, tags] = [node.parent, tags | node.tag])
    chain.push({ node, tags });
  return chain;
}

function byBitmaps([first, second]) {
  const known = new Map();
  for (const [label, tags] of first) known.set(label, [...(known.get(label) ?? []), tags]);
  return [
    ...new Set(
      second.filter(([label, tags]) => known.get(label)?.some((other) => (other & tags) === 0)).map(([label]) => label),
    ),
  ];
}

/** Li, Feng, Wang and Zhou's method as the paper describes it: one pass with a stack, comparing tag names pair by pair. */
function byStack(lists) {
  const leaves = lists.flatMap((rows, word) =>
    rows.map(([position, label, names]) => ({ position, word, steps: label.split("."), names: names.split("/") })),
  );
  const [stack, found] = [[], new Set()];
  for (const { word, steps, names } of leaves.sort((a, b) => a.position - b.position)) {
    const shared = steps.findIndex((step, depth) => stack[depth]?.step !== step);
    stack.length = shared < 0 ? steps.length : shared;
    while (stack.length < steps.length)
      stack.push({ step: steps[stack.length], name: names[stack.length], below: [[], []] });
    const path = [...stack];
    for (let depth = 1; depth < path.length; depth++) {
      const meetsHere = (other) => other[depth + 1] === undefined || other[depth + 1] !== path[depth + 1];
      if (path[depth].below[1 - word].some((other) => meetsHere(other) && haveNoTagInCommon(path, other)))
        found.add(steps.slice(0, depth + 1).join("."));
      path[depth].below[word].push(path);
    }
  }
  return [...found];
}

const eachPosting = (elements, rows) => elements.flatMap((leaf) => [...leaf.words].flatMap((word) => rows(word, leaf)));
const eachAncestor = (elements, row) =>
  eachPosting(elements, (word, leaf) => chainOf(leaf).map(({ node, tags }) => row(word, node, tags)));
const ANCESTORS = {
  "words (word, label, tags, PRIMARY KEY (word, label, tags))": (elements) =>
    eachAncestor(elements, (word, node, tags) => [word, node.label, tags]),
};

const LAYOUTS = {
  VLCAStack: {
    tables: {
      "words (word, position, label, names, PRIMARY KEY (word, position))": (elements) =>
        eachPosting(elements, (word, leaf) => [
          [
            word,
            leaf.position,
            leaf.label,
            [
              "",
              ...chainOf(leaf)
                .reverse()
                .map(({ node }) => node.name),
            ].join("/"),
          ],
        ]),
    },
    sql: "SELECT position, label, names FROM words WHERE word = ?",
    judge: byStack,
  },
  BitMapKBSI: {
    tables: {
      "words (word, label, tags, signature, PRIMARY KEY (word, label, tags))": (elements) =>
        eachAncestor(elements, (word, node, tags) => [word, node.label, tags, node.signature]),
    },
    sql: "SELECT label, tags, signature FROM words WHERE word = ?",
  },
  NS: { tables: ANCESTORS, sql: "SELECT label, tags FROM words WHERE word = ?" },
  ST: {
    tables: {
      ...ANCESTORS,
      "nodes (label PRIMARY KEY, signature)": (elements) => elements.map(({ label, signature }) => [label, signature]),
    },
    sql: "SELECT label, tags, signature FROM words JOIN nodes USING (label) WHERE word = ?",
  },
  CN: {
    tables: {
      "words (word, leaf, PRIMARY KEY (word, leaf))": (elements) =>
        eachPosting(elements, (word, leaf) => [[word, leaf.label]]),
      "chains (leaf, label, tags, signature, PRIMARY KEY (leaf, label))": (elements) =>
        elements.flatMap((leaf) =>
          leaf.words.size > 0
            ? chainOf(leaf).map(({ node, tags }) => [leaf.label, node.label, tags, node.signature])
            : [],
        ),
    },
    sql: "SELECT label, tags, signature FROM words JOIN chains USING (leaf) WHERE word = ?",
  },
};

function build({ tables, sql, judge = byBitmaps }, elements) {
  const database = new Database(join(folder(), "layout.db"));
  database.exec("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -500000; BEGIN");
  for (const [definition, makeRows] of Object.entries(tables)) {
    database.exec(`CREATE TABLE ${definition} WITHOUT ROWID`);
    const rows = makeRows(elements);
    const insert = database.prepare(
      `INSERT OR IGNORE INTO ${definition.split(" ")[0]} VALUES (${rows[0].map(() => "?")})`,
    );
    for (const row of rows) insert.run(row);
  }
  database.exec("COMMIT; VACUUM");
  const select = database.prepare(sql).raw();
  const find = (words) => {
    const wanted = [...signatureOf(words).entries()].filter(([, bits]) => bits > 0);
    const mayHoldAll = (row) => !Buffer.isBuffer(row[2]) || wanted.every(([at, bits]) => (row[2][at] & bits) === bits);
    return judge(words.map((word) => select.all(word).filter(mayHoldAll)));
  };
  return { find, bytes: database.prepare("SELECT sum(pgsize) FROM dbstat").pluck().get() };
}

function bruteForce(holders, words) {
  const recordOf = (leaf) => chainOf(leaf).at(-1).node;
  const lists = words.map((word) => holders.get(word));
  const records = new Set(lists[0].map(recordOf));
  const shared = new Set(lists[1].map(recordOf).filter((record) => records.has(record)));
  return [...shared].flatMap((record) =>
    valuableAncestors(lists.map((leaves) => leaves.filter((leaf) => recordOf(leaf) === record))),
  );
}

export function search() {
  const text = catalogue(recordsOf(DOCUMENT_BYTES));
  const elements = elementsOf(product("xml/document.js").parseDocument(Buffer.from(text), "a.xml").tree);
  const holders = new Map();
  for (const element of elements)
    for (const word of element.words)
      holders
        .set(word, holders.get(word) ?? [])
        .get(word)
        .push(element);
  const random = randomNumbers(1);
  const queries = CLASSES.map((most, at) => {
    const words = [...holders]
      .filter(([, leaves]) => leaves.length <= most && leaves.length > (CLASSES[at - 1] ?? 0))
      .map(([word]) => word);
    return Array.from({ length: QUERIES_EACH }, () => {
      const first = Math.floor(random() * words.length);
      const pair = [words[first], words[(first + 1 + Math.floor(random() * (words.length - 1))) % words.length]];
      return { pair, answer: bruteForce(holders, pair).sort((a, b) => a.position - b.position) };
    });
  });
  const measure = (name, bytes, find, isRight) => {
    if (!queries.flat().every(({ pair, answer }) => isRight(find(pair), answer)))
      throw new Error(`${name} does not give the brute-force answer`);
    printRow(
      name,
      megabytes(bytes),
      ...queries.map((some) => (milliseconds(() => some.map(({ pair }) => find(pair))) / QUERIES_EACH).toFixed(2)),
    );
  };
  printHeader("Layout", "Size", ...CLASSES.map((most) => `ms, up to ${most} nodes`));
  for (const [name, layout] of Object.entries(LAYOUTS)) {
    const { find, bytes } = build(layout, elements);
    measure(name, bytes, find, (labels, answer) => `${labels.sort()}` === `${answer.map(({ label }) => label).sort()}`);
  }

  const xvc = product("index.js");
  const repository = xvc.initRepository(folder());
  writeFileSync(join(repository.root, "a.xml"), text);
  xvc.commit(repository, { paths: ["a.xml"] });
  xvc.search(repository, ["warm"]);
  const [{ IndexedDocument }, { findFragments }, { Term }] = ["indexed-document", "search", "terms"].map((name) =>
    product(`query/${name}.js`),
  );
  product("query/index-file.js").withIndex(join(repository.root, ".xvc", "index.db"), (index) => {
    const document = new IndexedDocument(index, index.get("SELECT * FROM documents"));
    const starts = index.column("SELECT pre FROM nodes WHERE post IS NOT NULL ORDER BY pre");
    const [bytes] = index.column("SELECT sum(pgsize) FROM dbstat WHERE name LIKE 'words%'");
    const find = (pair) =>
      findFragments(
        document,
        pair.map((word) => new Term(word)),
      ).filter(({ isValuable }) => isValuable);
    measure(
      "xvc (CN without signatures)",
      bytes,
      find,
      (found, answer) => `${found.map(({ node }) => node.pre)}` === `${answer.map(({ position }) => starts[position])}`,
    );
  });
}
