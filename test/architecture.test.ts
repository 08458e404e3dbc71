// Holds the source to the layout that docs/architecture.md describes.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, it } from "vitest";

const files = readdirSync("src", { recursive: true })
  .map((name) => `src/${name.replaceAll("\\", "/")}`)
  .filter((name) => name.endsWith(".ts"));
const sources = new Map(files.map((file) => [file, readFileSync(file, "utf8")]));

/** Every import between source files. `isType` marks those that are gone once the code is compiled. */
const imports = files.flatMap((from) =>
  [
    ...sources.get(from).matchAll(/^(?:import|export)( type)?[^;"]*?from "(\.[^"]+)\.js"|import\("(\.[^"]+)\.js"\)/gm),
  ].map(([, type, path, lazyPath]) => ({
    from,
    to: posix.join(posix.dirname(from), `${path ?? lazyPath}.ts`),
    isType: type !== undefined,
  })),
);
const named = (found) => found.map(({ from, to }) => `${from} → ${to}`);

it("imports only from folders that come earlier in the documented list", () => {
  const table = readFileSync("docs/architecture.md", "utf8").split("## The source")[1];
  const layers = [...table.matchAll(/^\| `(src\/[\w-]+)`/gm)].map(([, folder]) => folder);
  const folders = new Set(files.flatMap((file) => /^src\/[\w-]+(?=\/)/.exec(file) ?? []));
  expect(layers.toSorted()).toEqual([...folders].sort());
  const layerOf = (file) =>
    file === "src/index.ts" ? layers.length : layers.findIndex((one) => file.startsWith(`${one}/`));
  expect(imports.length).toBeGreaterThan(files.length);
  expect(named(imports.filter(({ from, to }) => layerOf(to) > layerOf(from)))).toEqual([]);
});

it("has no cycle of imports at run time", () => {
  const [done, cycles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(" → "));
    else if (!done.has(file)) {
      for (const { from, to, isType } of imports) if (from === file && !isType) visit(to, [...path, file]);
      done.add(file);
    }
  };
  for (const file of files) visit(file, []);
  expect(cycles).toEqual([]);
});

it("lets the command line, the pages and the renderers reach the store only through the repository", () => {
  const direct = imports.filter(
    ({ from, to }) => /^src\/(cli|web|render)\//.test(from) && /^src\/(store|query)\//.test(to),
  );
  expect(named(direct)).toEqual([]);
  expect(
    files.filter((file) => /^src\/(cli|web|render)\//.test(file) && /\.store\b|\{ store\b/.test(sources.get(file))),
  ).toEqual([]);
});

it("keeps the reading commands and the pages apart from the working tree and from .xvc", () => {
  const isReader = (file) => /^src\/(repository\/reading|web)\//.test(file);
  const isLocal = (file) => /^src\/repository\/(working\/|merging\/|upkeep\/|repository\.ts|rules\.ts)/.test(file);
  expect(named(imports.filter(({ from, to }) => isReader(from) && isLocal(to)))).toEqual([]);
});

it("has SQL only in the store, the query index and the PostgreSQL remote", () => {
  const withSql = files.filter((file) =>
    /\b(SELECT|INSERT INTO|DELETE FROM|PRAGMA|VACUUM)\b|\bUPDATE \w+ SET\b/.test(sources.get(file)),
  );
  expect(withSql.filter((file) => !/^src\/(store|query|exchange\/remotes\/postgres)\//.test(file))).toEqual([]);
});
