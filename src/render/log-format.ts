// `log --format`, with git's placeholders.
import { type NameVersion, subjectOf, type VersionInfo } from "../repository/reading/version-info.js";
import { timeAgo } from "../util/dates.js";
import { authorName } from "./blame-text.js";
import { numberOrHash, plainDate, shortHash } from "./log-text.js";

/** The letter after `%a` or `%c`. */
function signatureField(letter: string, person: string, date: string): string {
  if (letter === "n" || letter === "N") return authorName(person);
  if (letter === "e" || letter === "E") return /<([^<>]*)>$/.exec(person)?.[1] ?? "";
  if (letter === "t") return String(Date.parse(date) / 1000);
  if (letter === "r") return timeAgo(new Date(date));
  return letter === "I" ? date : letter === "s" ? date.slice(0, 10) : plainDate(date);
}

function field(name: string, version: VersionInfo, nameOf: NameVersion): string {
  const { hash, parents, message, branches, tags } = version;
  if (name[0] === "a") return signatureField(name[1], version.author, version.date);
  if (name[0] === "c") return signatureField(name[1], version.committer, version.committerDate);
  if (name[0] === "x") return String.fromCharCode(Number.parseInt(name.slice(1), 16));
  if (name[0] === "C") return "";
  if (name === "v") return numberOrHash(hash, nameOf);
  const names = [...branches, ...tags.map((tag) => `tag: ${tag}`)].join(", ");
  const fields: Record<string, string> = {
    H: hash,
    h: shortHash(hash),
    P: parents.join(" "),
    p: parents.map(shortHash).join(" "),
    s: subjectOf(message),
    b: message.trimStart().split("\n").slice(1).join("\n").trim(),
    B: message,
    D: names,
    d: names && ` (${names})`,
    n: "\n",
    "%": "%",
  };
  return fields[name];
}

const PLACEHOLDER = /%([ac][nNeEtrIsid]|x[0-9a-fA-F]{2}|C(?:\([^)]*\)|red|green|blue|reset)|[HhPpsbBDdnv%])/g;

/** As in git, what is no placeholder stays as it is. Colours are passed over. */
export function formatVersion(format: string, version: VersionInfo, nameOf: NameVersion): string {
  return format.replace(PLACEHOLDER, (_whole, name: string) => field(name, version, nameOf));
}
