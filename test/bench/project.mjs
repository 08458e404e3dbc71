// Seeded histories of whole projects, as streams for `git fast-import`.
import { catalogue, randomNumbers, record, word } from "./documents.mjs";
import { writeStream } from "./histories.mjs";

const wordsFrom = (random) => (count) => Array.from({ length: count }, () => word(Math.floor(65_536 ** random())));

/** Programs and XML files of 1 to 30 KB, a few of them edited by each commit, and a merged branch in every eight commits. */
export function projectStream(commits) {
  const random = randomNumbers(1);
  const below = (count) => Math.floor(random() * count);
  const words = wordsFrom(random);
  const newPart = (path) =>
    path.endsWith(".xml") ? record(below(1e6)) : `${"    ".repeat(1 + below(3))}${words(2 + below(6)).join(" ")};\n`;
  const textOf = (path, parts) => (path.endsWith(".xml") ? catalogue(parts) : parts.join(""));
  const files = new Map();
  const paths = [];
  const change = () => {
    if (paths.length < 20 || random() < 0.1) {
      const path = `src/${word(below(12))}/${word(below(12))}/${word(paths.length)}${random() < 0.3 ? ".xml" : ".cs"}`;
      const bytes = 1000 * 30 ** random();
      files.set(
        path,
        Array.from({ length: bytes / (path.endsWith(".xml") ? 350 : 45) }, () => newPart(path)),
      );
      return paths[paths.push(path) - 1];
    }
    const path = paths[below(paths.length)];
    for (let left = 1 + below(3); left > 0; left--) {
      const added = Array.from({ length: below(path.endsWith(".xml") ? 2 : 8) + 1 }, () => newPart(path));
      files.get(path).splice(below(files.get(path).length), added.length - below(2), ...added);
    }
    return path;
  };
  const changes = () =>
    new Map(Array.from({ length: 1 + below(6) }, change).map((path) => [path, textOf(path, files.get(path))]));
  return writeStream((commit) => {
    let tip = [];
    for (let count = 0; count < commits; count += 8) {
      for (let step = 0; step < 5; step++) tip = [commit("main", changes(), tip)];
      const [first, second] = [changes(), changes()];
      const side = commit("side", second, [commit("side", first, tip)]);
      tip = [commit("main", new Map([...first, ...second]), [...tip, side])];
    }
  });
}

/** A .resx file to which each save adds a few entries, and which that share of the saves write in a new order. */
export function shuffledResourcesStream({ versions = 150, entries = 600, share = 1 } = {}) {
  const random = randomNumbers(2);
  const words = wordsFrom(random);
  const PROPERTIES = [
    () => ["Text", 'xml:space="preserve"', words(1 + Math.floor(random() * 8)).join(" ")],
    () => [
      "Location",
      'type="System.Drawing.Point, System.Drawing"',
      `${Math.floor(random() * 600)}, ${Math.floor(random() * 400)}`,
    ],
    () => ["TabIndex", 'type="System.Int32, mscorlib"', Math.floor(random() * 40)],
    () => [
      "Type",
      'xml:space="preserve"',
      "System.Windows.Forms.Label, System.Windows.Forms, Version=4.0.0.0, Culture=neutral",
    ],
  ];
  const control = (at) =>
    PROPERTIES.map((make) => {
      const [property, attribute, value] = make();
      return `  <data name="${word(4096 + at)}.${property}" ${attribute}>\r\n    <value>${value}</value>\r\n  </data>\r\n`;
    });
  let all = Array.from({ length: entries / PROPERTIES.length }, (_, at) => control(at)).flat();
  return writeStream((commit) => {
    let tip = [];
    for (let version = 0; version < versions; version++) {
      all = [...all, ...control(entries + version)];
      if (random() < share)
        all = all
          .map((entry) => [random(), entry])
          .sort(([one], [other]) => one - other)
          .map(([, entry]) => entry);
      const text = `<?xml version="1.0" encoding="utf-8"?>\r\n<root>\r\n${all.join("")}</root>`;
      tip = [commit("main", new Map([["Form.resx", text]]), tip)];
    }
  });
}
