// The files of a change, as a server shows them: the first few at once, and the rest as the reader gets to them.
import type { FilePair } from "../diff/compare.js";
import { XvcError } from "../errors.js";
import { fileHtml } from "../render/pages/file-html.js";
import { type Content, html, type Markup } from "../render/pages/html.js";
import { reviewHtml } from "../render/pages/review-html.js";
import type { DiffSelection } from "../repository/reading/diff.js";
import type { History } from "../repository/reading/history.js";
import { cached, plural } from "../util/collections.js";
import { sha256 } from "../util/hash.js";
import { loadButton, OfferedFolds } from "./served-folds.js";
import { countIn, type PageRequest, queryText, urlOf } from "./urls.js";

/** Versions by their hashes. Without `from`, `to` is compared with its parent; without `to`, the working files with `from`. */
export interface Compared {
  readonly from: string;
  readonly to: string;
}

const FILES_A_PAGE = 200;
const [MAX_FILES_AT_ONCE, MAX_BYTES_AT_ONCE] = [4, 20_000];
/** Each holds both versions of a file. */
const MAX_KEPT_FILES = 4;

const keptFiles = new WeakMap<History, Map<string, OfferedFolds>>();

function selectionOf({ from, to }: Compared, path: string): DiffSelection {
  const paths = path === "" ? [] : [path];
  if (to === "") return { from: from || undefined, paths };
  return from === "" ? { version: to, paths } : { from, to, paths };
}

/** A working file can change between a page and one of its folds. */
function stampOf({ to }: Compared, { after }: FilePair): string {
  return to === "" && after ? sha256(after.read()).slice(0, 16) : "";
}

function foldUrl(compared: Compared, file: string, stamp: string, fold: string): string {
  return `/fold${queryText({ ...compared, file, stamp, fold })}`;
}

function keptBy(history: History): Map<string, OfferedFolds> {
  return cached(keptFiles, history, () => new Map());
}

function foldsOf(history: History, compared: Compared, pair: FilePair): OfferedFolds {
  const [{ file }, stamp, kept] = [pair, stampOf(compared, pair), keptBy(history)];
  const link = compared.to !== "" && pair.after && html`<a href="${urlOf("file", compared.to, file)}">Blame</a>`;
  const folds = new OfferedFolds(fileHtml(pair, {}, link).make, (fold) => foldUrl(compared, file, stamp, fold));
  kept.set(foldUrl(compared, file, stamp, ""), folds);
  if (kept.size > MAX_KEPT_FILES) kept.delete([...kept.keys()][0]);
  return folds;
}

/** One file that cannot be compared must not hide the others. */
function sectionOf(history: History, compared: Compared, pair: FilePair): Markup {
  try {
    return html`${foldsOf(history, compared, pair).open("")}`;
  } catch (error) {
    if (!(error instanceof XvcError) || error.code !== "limit") throw error;
    return html`<section class="file"><div class="file-bar"><h2>${pair.file}</h2></div><p class="note">${error.message}</p></section>`;
  }
}

/** `pageUrl` gives the address of the page that starts at a later file. */
export function servedReview(
  history: History,
  compared: Compared,
  query: URLSearchParams,
  pageUrl: (skip: number) => string,
): Content {
  const skip = countIn(query, "skip");
  return history.withPairs(selectionOf(compared, query.get("path") ?? ""), (all) => {
    const pairs = all.slice(skip, skip + FILES_A_PAGE);
    let sent = 0;
    const sections = pairs.map((pair, at) => {
      if (at >= MAX_FILES_AT_ONCE || sent > MAX_BYTES_AT_ONCE)
        return html`<div class="fold waiting">${loadButton(foldUrl(compared, pair.file, "", ""), pair.file, true)}</div>`;
      const section = sectionOf(history, compared, pair);
      sent += section.source.length;
      return section;
    });
    const left = all.length - skip - pairs.length;
    return [
      reviewHtml(pairs, sections, all.length),
      left > 0 && html`<p><a href="${pageUrl(skip + FILES_A_PAGE)}">${plural(left, "more file")}</a></p>`,
    ];
  });
}

export function foldContent(history: History, { query }: PageRequest): Markup {
  const [from, to, file, stamp, fold] = ["from", "to", "file", "stamp", "fold"].map((name) => query.get(name) ?? "");
  const compared = { from, to };
  const kept = fold === "" ? undefined : keptBy(history).get(foldUrl(compared, file, stamp, ""));
  if (kept) return html`${kept.open(fold)}`;
  return history.withPairs(selectionOf(compared, file), (pairs) => {
    const pair = pairs.find((own) => own.file === file);
    if (pair && fold === "") return sectionOf(history, compared, pair);
    if (pair && stampOf(compared, pair) === stamp) return html`${foldsOf(history, compared, pair).open(fold)}`;
    throw new XvcError(to === "" ? "would-overwrite" : "not-found", `${file} does not differ as it did`);
  });
}
