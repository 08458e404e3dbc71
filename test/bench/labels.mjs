// Takahashi, Liang and Yokota's comparison: the bits that all element labels take, with compressed ORDPATH as 1.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { catalogue, recordsOf } from "./documents.mjs";
import { printHeader, printRow, product } from "./measure.mjs";

/** Each the highest value, and the bits that a value up to it takes: the paper's Tables 1 and 3. */
const ORDPATH_BITS = [
  [1, 2],
  [3, 3],
  [7, 5],
  [23, 8],
  [279, 13],
  [4375, 18],
  [69911, 23],
  [Number.POSITIVE_INFINITY, 28],
];
const LENGTH_BITS = [
  [7, 4],
  [23, 7],
  [87, 9],
  [343, 12],
  [4439, 16],
  [Number.POSITIVE_INFINITY, 21],
];

const bitsFor = (table, value) => table.find(([highest]) => value <= highest)[1];
const withLength = (bits) => bits + bitsFor(LENGTH_BITS, bits);

/** The `count` cheapest codes, less their leading 1, in VLEI order. Of equally cheap ones the smaller are taken. */
function cheapestCodes(count, zero, one, isAllowed) {
  const byCost = [[""]];
  const order = (a, b) => (`${a}05` < `${b}05` ? -1 : 1);
  const codes = [];
  for (let cost = 0; codes.length < count; cost++) {
    if (cost > 0)
      byCost[cost] = [
        ...(byCost[cost - zero] ?? []).map((code) => `${code}0`),
        ...(byCost[cost - one] ?? []).map((code) => `${code}1`),
      ];
    for (const code of byCost[cost].filter(isAllowed).sort(order)) if (codes.length < count) codes.push({ code, cost });
  }
  return codes.sort((a, b) => order(a.code, b.code));
}

/** The paper's Table 4. A scheme whose end mark is made of other symbols must avoid the codes that would spell it. */
function vlei(zero, one, delimiter, finish, isAllowed = () => true) {
  return { finish, steps: (count) => cheapestCodes(count, zero, one, isAllowed).map(({ cost }) => delimiter + cost) };
}

const { codeBits } = product("labels/vlei.js");
const SCHEMES = {
  ordpath: {
    finish: withLength,
    steps: (count) => Array.from({ length: count }, (_, at) => bitsFor(ORDPATH_BITS, 2 * at + 1)),
  },
  "vlei-ABL": vlei(1, 2, 2, withLength),
  vlei1: vlei(2, 2, 2, (bits) => bits + 2),
  vlei2: vlei(1, 2, 3, (bits) => bits + 3),
  vlei3: vlei(1, 3, 2, (bits) => bits + 3),
  vlei4: vlei(
    1,
    2,
    2,
    (bits) => bits + 4,
    (code) => code !== "",
  ),
  vlei5: vlei(
    2,
    1,
    2,
    (bits) => bits + 4,
    (code) => code !== "",
  ),
  vlei6: vlei(
    2,
    1,
    2,
    (bits) => bits + 4,
    (code) => !/^1(0|$)/.test(code),
  ),
  "xvc's codes": {
    finish: (bits) => bits + 2,
    steps: (count) => Array.from({ length: count }, (_, at) => 2 * codeBits(at).length),
  },
};

function totalBits(tree, { finish, steps }) {
  const known = new Map();
  const below = (node, bits) => {
    const children = tree.children(node).filter((child) => tree.isElement(child));
    if (!known.has(children.length)) known.set(children.length, steps(children.length));
    const own = known.get(children.length);
    return children.reduce((sum, child, at) => sum + finish(bits + own[at]) + below(child, bits + own[at]), 0);
  };
  return below(0, 0);
}

export function labels({ documents }) {
  const { parseDocument } = product("xml/document.js");
  const inputs =
    documents.length > 0
      ? documents.map((file) => [basename(file), readFileSync(file)])
      : [["generated", Buffer.from(catalogue(recordsOf(2e6)))]];
  printHeader("Document", ...Object.keys(SCHEMES).slice(1));
  const rows = inputs.map(([name, bytes]) => {
    const { tree } = parseDocument(bytes, name);
    const [ordpath, ...others] = Object.values(SCHEMES).map((scheme) => totalBits(tree, scheme));
    printRow(name, ...others.map((bits) => (bits / ordpath).toFixed(2)));
    return others.map((bits) => bits / ordpath);
  });
  printRow("Mean", ...rows[0].map((_, at) => (rows.reduce((sum, row) => sum + row[at], 0) / rows.length).toFixed(2)));
}
