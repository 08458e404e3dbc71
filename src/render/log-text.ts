import { subjectOf, type VersionInfo } from "../repository/reading/version-info.js";
import { graphText, layOutGraph } from "./graph.js";
import { bold, cyan, dim, green, oneLine, yellow } from "./terminal.js";

export function shortHash(hash: string): string {
  return hash.slice(0, 10);
}

function heading({ version, hash, branches, tags }: VersionInfo): string {
  const names = [...branches.map(green), ...tags.map((tag) => cyan(`tag: ${tag}`))];
  return `${bold(`v${version}`)} ${yellow(shortHash(hash))}${names.length > 0 ? ` (${names.join(", ")})` : ""}`;
}

export function versionLine(version: VersionInfo): string {
  return `${heading(version)} ${subjectOf(version.message)}`;
}

export function versionLines(version: VersionInfo): string[] {
  return [
    version.branchId === ""
      ? heading(version)
      : `${heading(version)}  ${dim(`branch identifier ${version.branchId}${version.epoch ? ", epoch point" : ""}`)}`,
    ...(version.parents.length > 1 ? [`Merge:  ${version.parents.map(shortHash).join(" ")}`] : []),
    `Author: ${oneLine(version.author)}`,
    `Date:   ${version.date.replace("T", " ").replace(/([+-]\d\d):(\d\d)$/, " $1$2")}`,
    "",
    ...version.message.split(/\r?\n/).map((line) => `    ${line}`.trimEnd()),
  ];
}

export interface LogStyle {
  readonly oneline?: boolean | undefined;
  readonly graph?: boolean | undefined;
  /** More lines to show under a version, such as its diff. */
  readonly details?: ((version: VersionInfo) => string[]) | undefined;
}

export function* logLines(versions: readonly VersionInfo[], { oneline, graph, details }: LogStyle): Generator<string> {
  const rows = graph ? layOutGraph(versions) : [];
  for (const [index, version] of versions.entries()) {
    const more = details?.(version) ?? [];
    const lines = oneline
      ? [versionLine(version), ...more]
      : [...versionLines(version), ...(more.length > 0 ? ["", ...more] : [])];
    if (!oneline && index < versions.length - 1) lines.push("");
    const { first, rest } = graph ? graphText(rows[index]) : { first: "", rest: "" };
    yield* lines.map((line, at) => ((at === 0 ? first : rest) + line).trimEnd());
  }
}
