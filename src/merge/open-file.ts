// A file whose conflicts a person answers one by one, and the check that each answer must pass.
import { XvcError } from "../errors.js";
import { documentsIn } from "../office/contents.js";
import { tryParseDocument } from "../xml/document.js";
import { Kind } from "../xml/events.js";
import { mayBeXml } from "../xml/file-types.js";
import type { Tree } from "../xml/tree.js";
import type { Answers } from "./choose-questions.js";
import type { Question } from "./questions.js";

export interface OpenQuestion extends Omit<Question, "base"> {
  /** Undefined if it is not known, as for markers that were edited by hand. */
  readonly base: string | undefined;
  /** The line of its first marker, if it has markers. */
  readonly line?: number | undefined;
}

export interface OpenFile {
  readonly path: string;
  readonly questions: readonly OpenQuestion[];
  /** Writes the file with these answers, leaving the other questions open. It changes nothing if it throws. */
  save(answers: Answers): void;
}

/** The parts of a package by their paths, or else the file itself. */
function documentsOf(bytes: Buffer, path: string): Map<string, Buffer> {
  const parts = documentsIn(bytes, path)?.parts;
  return new Map(parts ? [...parts].map(([name, part]) => [`${path}/${name}`, part]) : [[path, bytes]]);
}

function repeatedIds(tree: Tree): Set<string> {
  const [seen, repeated] = [new Set<string>(), new Set<string>()];
  for (let event = 1; event < tree.count; event++) {
    if (tree.kinds[event] !== Kind.Attribute || !["id", "xml:id"].includes(tree.name(event))) continue;
    const id = `<${tree.name(tree.parents[event])} ${tree.name(event)}="${tree.rawValue(event)}">`;
    (seen.has(id) ? repeated : seen).add(id);
  }
  return repeated;
}

/** Refuses a result that is malformed, or has an id twice, unless one of `sides` is as bad. */
export function checkAnswered(path: string, result: Buffer, sides: readonly Buffer[]): void {
  const others = sides.map((side) => documentsOf(side, path));
  for (const [name, bytes] of documentsOf(result, path)) {
    const versions = others.flatMap((documents) => documents.get(name) ?? []);
    if (versions.some((version) => version.equals(bytes) || !mayBeXml(name, version))) continue;
    const parsed = versions.map((version) => tryParseDocument(version, name));
    const trees = parsed.flatMap((document) => (typeof document === "string" ? [] : document.tree));
    if (trees.length < parsed.length || trees.length === 0) continue;
    const own = tryParseDocument(bytes, name);
    if (typeof own === "string") throw new XvcError("invalid-argument", `the result would be malformed: ${own}`);
    const tolerated = trees.map(repeatedIds);
    const repeated = [...repeatedIds(own.tree)].find((id) => !tolerated.some((ids) => ids.has(id)));
    if (repeated) throw new XvcError("invalid-argument", `the result would have ${repeated} twice`);
  }
}
