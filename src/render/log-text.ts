import { type NameVersion, subjectOf, type VersionInfo } from "../repository/reading/version-info.js";
import { graphText, layOutGraph } from "./graph.js";
import { bold, cyan, dim, green, oneLine, yellow } from "./terminal.js";

export function shortHash(hash: string): string {
  return hash.slice(0, 10);
}

/** The shortest thing to type for a version. */
export function numberOrHash(hash: string, nameOf: NameVersion): string {
  return nameOf(hash) ?? shortHash(hash);
}

const MAX_IDENTIFIER_CHARACTERS = 32;

/** A branch identifier with its runs counted, as `10{598}1`. One that is long even so loses its middle. */
export function shortIdentifier(identifier: string): string {
  const runs = (identifier.match(/(.)\1{5,}|./g) ?? []).map((run) =>
    run.length > 1 ? `${run[0]}{${run.length}}` : run,
  );
  if (runs.join("").length <= MAX_IDENTIFIER_CHARACTERS) return runs.join("");
  return `${runs.slice(0, 4).join("")}…${runs.slice(-4).join("")} (${identifier.length} digits)`;
}

export function plainDate(iso: string): string {
  return iso.replace("T", " ").replace(/([+-]\d\d):(\d\d)$/, " $1$2");
}

function heading({ hash, branches, tags }: VersionInfo, nameOf: NameVersion): string {
  const names = [...branches.map(green), ...tags.map((tag) => cyan(`tag: ${tag}`))];
  const parts = [bold(nameOf(hash) ?? ""), yellow(shortHash(hash)), names.length > 0 ? `(${names.join(", ")})` : ""];
  return parts.filter((part) => part !== "").join(" ");
}

export function versionLine(version: VersionInfo, nameOf: NameVersion): string {
  return `${heading(version, nameOf)} ${subjectOf(version.message)}`;
}

export function versionLines(version: VersionInfo, nameOf: NameVersion): string[] {
  const identifier = `branch identifier ${shortIdentifier(version.branchId)}${version.epoch ? ", epoch point" : ""}`;
  return [
    heading(version, nameOf) + (version.branchId === "" ? "" : `  ${dim(identifier)}`),
    ...(version.parents.length > 1 ? [`Merge:  ${version.parents.map(shortHash).join(" ")}`] : []),
    `Author: ${oneLine(version.author)}`,
    `Date:   ${plainDate(version.date)}`,
    "",
    ...version.message.split(/\r?\n/).map((line) => `    ${line}`.trimEnd()),
  ];
}

export interface LogStyle {
  readonly oneline?: boolean | undefined;
  /** The text of a version, in place of the usual lines. */
  readonly formatted?: ((version: VersionInfo) => string) | undefined;
  readonly graph?: boolean | undefined;
  /** More lines to show under a version, such as its diff. */
  readonly details?: ((version: VersionInfo) => string[]) | undefined;
}

export function* logLines(
  versions: readonly VersionInfo[],
  nameOf: NameVersion,
  { oneline, formatted, graph, details }: LogStyle,
): Generator<string> {
  const rows = graph ? layOutGraph(versions) : [];
  for (const [index, version] of versions.entries()) {
    const more = details?.(version) ?? [];
    const short = formatted?.(version).split("\n") ?? (oneline ? [versionLine(version, nameOf)] : undefined);
    const lines = short
      ? [...short, ...more]
      : [...versionLines(version, nameOf), ...(more.length > 0 ? ["", ...more] : [])];
    if (!short && index < versions.length - 1) lines.push("");
    const { first, rest } = graph ? graphText(rows[index]) : { first: "", rest: "" };
    yield* lines.map((line, at) => ((at === 0 ? first : rest) + line).trimEnd());
  }
}
