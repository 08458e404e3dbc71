import type { TransferResult } from "../exchange/remotes/fetch.js";
import { shortHash } from "../render/log-text.js";
import { oneLine, table } from "../render/terminal.js";
import { plural } from "../util/collections.js";
import { sizeText } from "../util/sizes.js";

/** `verb` is "Sent" or "Received". */
export function transferLines(verb: string, { versions, bytes, names }: TransferResult): string[] {
  if (versions + names.length === 0) return [];
  const rows = names.map(({ name, from, to }) => [
    `  ${oneLine(name)}`,
    to === null ? "deleted" : from === null ? `new, at ${shortHash(to)}` : `${shortHash(from)} → ${shortHash(to)}`,
  ]);
  return [`${verb} ${plural(versions, "version")} (${sizeText(bytes)})`, ...table(rows)];
}
