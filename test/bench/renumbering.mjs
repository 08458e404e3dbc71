// Eda, Amagasa, Yoshikawa and Uemura's experiment: 10,000 nodes, 30,000 operations, 30 bits.
import { NumberArray } from "../support/number-array.mjs";
import { randomNumbers } from "./documents.mjs";
import { printHeader, printRow, product } from "./measure.mjs";
import { plot } from "./plot.mjs";

const { bestInterval, GRADED, INSERT_PRIME, planRenumbering } = product("labels/range.js");
const [NODES, OPERATIONS, WIDTH, BATCH] = [10_000, 30_000, 2 ** 30, 1000];

/** AllRelabelingList: use the gap until it is too small, then number everything anew. */
function planAllOrNothing(list, after, count) {
  const step = Math.floor(((list.above(after, 1)[0] ?? WIDTH) - after) / (count + 1));
  if (step >= 1) return { left: [], right: [], first: after + step, step };
  const best = bestInterval(WIDTH, list.size + count);
  return { left: list.upTo(after, list.size), right: list.above(after, list.size), first: best, step: best };
}

const METHODS = {
  ExtendedNumberList: [planRenumbering, INSERT_PRIME],
  NoMaxList: [planRenumbering, { ...INSERT_PRIME, max: Number.POSITIVE_INFINITY }],
  AllRelabelingList: [planAllOrNothing],
  "xvc (graded)": [planRenumbering, GRADED],
};

/** The normal one puts all but 0.3% of the operations in a fifth of the list. */
const PLACES = {
  uniform: (random) => random(),
  normal: (random) => 0.5 + (Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())) / 30,
};

const WORKLOADS = [
  ["uniform", 1, 1, 2],
  ["uniform", 1, 1, 10],
  ["uniform", 1, 0, 10],
  ["uniform", 2, 1, 10],
  ["normal", 1, 1, 2],
  ["normal", 1, 1, 10],
  ["normal", 2, 1, 10],
  ["normal", 1, 0, 10],
];

/** How many labels each operation renumbered. */
function simulate([distribution, inserts, deletes, most], [plan, policy]) {
  const random = randomNumbers(1);
  const list = new NumberArray(
    Array.from({ length: NODES }, (_, at) => (at + 1) * bestInterval(WIDTH, NODES)),
    WIDTH,
    plan,
  );
  return Array.from({ length: OPERATIONS }, () => {
    const at = Math.min(list.size - most, Math.max(0, Math.floor(PLACES[distribution](random) * list.size)));
    const count = 1 + Math.floor(random() * most);
    return random() * (inserts + deletes) < inserts ? list.insert(at, count, policy) : list.delete(at, count, policy);
  });
}

const mean = (counts) => counts.reduce((sum, count) => sum + count) / counts.length;

export function renumbering({ plots }) {
  printHeader(
    "Places",
    "Insert:delete",
    "Nodes, at most",
    ...Object.keys(METHODS).map((name) =>
      name === "AllRelabelingList" ? `${name}, bulk loads` : `${name}, mean / most`,
    ),
  );
  for (const workload of WORKLOADS) {
    const results = [];
    // Without deletions the max bound never comes into play, and the crowded case takes minutes.
    for (const [at, method] of Object.values(METHODS).entries())
      results.push(at === 1 && workload[2] === 0 ? results[0] : simulate(workload, method));
    const cell = (counts, at) =>
      at === 2 ? counts.filter((count) => count > 0).length : `${mean(counts).toFixed(1)} / ${Math.max(...counts)}`;
    printRow(workload[0], `${workload[1]}:${workload[2]}`, workload[3], ...results.map(cell));
    if (workload !== WORKLOADS.at(-1)) continue;
    const curve = (counts) =>
      Array.from({ length: OPERATIONS / BATCH }, (_, at) => [
        (at + 1) * BATCH,
        mean(counts.slice(at * BATCH, (at + 1) * BATCH)),
      ]);
    const series = { "The papers' bounds": curve(results[0]), "Graded bounds (xvc)": curve(results[3]) };
    plot(plots, "renumbering", {
      title: "Labels renumbered for each insert, when inserts crowd one place",
      xLabel: "Operations",
      series,
    });
  }
}
