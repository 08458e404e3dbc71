// What a git repository holds that a stream cannot carry, so that an import can name it.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { gitLines, gitOutput, LARGE_OUTPUT, runGit } from "./run-git.js";

export const CHANGES_IDS = "(so commit ids will differ after an export)";

type Oddity = readonly [kind: string, id: string];

const USUAL_HEADER = /^(tree|parent|encoding) |^(author|committer) .* <[^<>]*> (0|[1-9]\d*) [+-]\d+$|^ /s;

/** Commits with headers that a stream has no place for, or whose parents git has been told to take as other. */
export function* headerOddities(folder: string, tips: readonly string[], paths: readonly string[]): Generator<Oddity> {
  const gitFile = (name: string): boolean =>
    existsSync(resolve(folder, runGit(folder, ["rev-parse", "--git-path", name])));
  const mayBeCut = paths.length === 0 && (gitFile("shallow") || gitFile("info/grafts"));
  const commits = runGit(folder, ["rev-list", "--header", "--parents", ...tips, "--", ...paths], [], LARGE_OUTPUT);
  for (const commit of commits.split("\0")) {
    const [ids = "", ...headers] = commit
      .split("\n\n")[0]
      .split("\n")
      .filter((line) => line !== "");
    const [id, ...parents] = ids.split(" ");
    const written = headers.flatMap((header) => /^parent (.*)/.exec(header)?.[1] ?? []);
    if (mayBeCut && written.join() !== parents.join()) yield [`the history ${CHANGES_IDS} that is cut off before`, id];
    for (const header of headers.filter((line) => !USUAL_HEADER.test(line))) {
      const [name] = header.split(" ");
      yield [name.startsWith("gpgsig") ? "the signatures of commits" : `the ${name} header ${CHANGES_IDS} of`, id];
    }
  }
}

const USUAL_MODES = new Set(["100644", "100755", "120000", "160000", "40000"]);
const OBJECTS_AT_ONCE = 4000;

/** Whether a tree's entries have the modes and the order that git writes today. */
function isUsualTree(tree: string, idBytes: number): boolean {
  let lastName = "";
  for (let at = 0; at < tree.length; ) {
    const [space, end] = [tree.indexOf(" ", at), tree.indexOf("\0", at)];
    const mode = tree.slice(at, space);
    const name = tree.slice(space + 1, end) + (mode === "40000" ? "/" : "");
    if (end < space || !USUAL_MODES.has(mode) || name < lastName) return false;
    lastName = name;
    at = end + 1 + idBytes;
  }
  return true;
}

/** Every commit, tag and tree that the tips reach, with a character for each of its bytes. */
function* objectsButBlobs(
  folder: string,
  tips: readonly string[],
): Generator<[id: string, type: string, text: string]> {
  const ids = gitLines(folder, ["rev-list", "--objects", "--filter=blob:none", "--no-object-names", ...tips, "--"]);
  for (let from = 0; from < ids.length; from += OBJECTS_AT_ONCE) {
    const input = `${ids.slice(from, from + OBJECTS_AT_ONCE).join("\n")}\n`;
    const output = gitOutput(folder, ["cat-file", "--batch", "--buffer"], [], { ...LARGE_OUTPUT, input });
    for (let at = 0; at < output.length; ) {
      const start = output.indexOf("\n", at) + 1;
      const [id, type, size] = output.toString("latin1", at, start).split(" ");
      yield [id, type, output.toString("latin1", start, start + Number(size))];
      at = start + Number(size) + 1;
    }
  }
}

/**
 * Trees and messages that git itself no longer writes, and that come back from a stream in the usual form. `git fsck`
 * would find them too, but it also checks every blob, which can take longer than the import.
 */
export function* objectOddities(folder: string, tips: readonly string[]): Generator<Oddity> {
  for (const [id, type, text] of objectsButBlobs(folder, tips)) {
    if (type === "tree" ? !isUsualTree(text, id.length / 2) : type === "commit" && text.includes("\0"))
      yield [`the unusual form ${CHANGES_IDS} of the objects`, id];
    if (type !== "tree" || text !== "") continue;
    const search = ["log", "-t", "--format=%H", "--no-show-signature", "-s", `--find-object=${id}`, ...tips, "--"];
    for (const commit of gitLines(folder, search)) yield [`empty folders ${CHANGES_IDS} in`, commit];
  }
}
