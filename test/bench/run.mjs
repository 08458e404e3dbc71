// npm run bench -- [NAME...] [OPTION...]. docs/performance.md explains the options.
import { cpus, totalmem } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { run } from "./measure.mjs";

const BESIDE_GIT = "one-file many-files large query memory checkout everyday diff imports room in-git office".split(
  " ",
);
/** These take long, and run only when named. */
const FROM_THE_PAPERS = ["labels", "renumbering", "search"];
const BENCHMARKS = [...BESIDE_GIT, ...FROM_THE_PAPERS, "merges", "vouching"];

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    history: { type: "string" },
    node: { type: "string" },
    query: { type: "string", default: "//software[year='1985']/description" },
    folder: { type: "string" },
    project: { type: "string" },
    plots: { type: "string" },
    document: { type: "string", multiple: true },
  },
});
const unknown = positionals.find((name) => !BENCHMARKS.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". They are: ${BENCHMARKS.join(" ")}`);
  process.exit(2);
}

function namedHistory(argument) {
  const [folder, file] = argument.split(":");
  const git = resolve(folder);
  return { git, file: file ?? run(git, ["git", "ls-tree", "--name-only", "HEAD"]).stdout.toString().split("\n")[0] };
}

const gitVersion = run(".", ["git", "--version"]).stdout.toString().trim();
console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}, ${gitVersion}`,
);
const options = {
  ...values,
  history: values.history && namedHistory(values.history),
  project: values.project && resolve(values.project),
  documents: values.document ?? [],
};
for (const name of positionals.length > 0 ? positionals : BESIDE_GIT) {
  console.log(`\n## ${name}`);
  await (await import(`./${name}.mjs`))[name.replace(/-./, ([, letter]) => letter.toUpperCase())](options);
}
