// A document as folds, with blame. A fold's rows are sent when it is opened, so a page is small whatever the file.

import { XvcError } from "../errors.js";
import { type Content, html, type Markup } from "../render/pages/html.js";
import { pictureType } from "../render/pages/pictures-html.js";
import { eventHtml } from "../render/pages/xml-html.js";
import { type Blamed, blameTree, newestChange } from "../repository/reading/blame.js";
import type { History } from "../repository/reading/history.js";
import { isBinary } from "../repository/reading/read.js";
import { type NameVersion, subjectOf } from "../repository/reading/version-info.js";
import { sizeText } from "../util/sizes.js";
import { Kind } from "../xml/events.js";
import { fitsOneLine, type OutlineLine } from "../xml/outline.js";
import { DOCUMENT } from "../xml/tree.js";
import { byline, pathLinks, type View, versionLink } from "./layout.js";
import { loadButton } from "./served-folds.js";
import { countIn, type PageRequest, queryText, urlOf } from "./urls.js";

const ROWS_AT_ONCE = 300;
/** An element of at most this many events comes unfolded, while the rows last. */
const MAX_UNFOLDED_EVENTS = 400;
const MAX_EVENT_CHARACTERS = 20_000;
const WITHOUT_XPATH: readonly number[] = [Kind.Declaration, Kind.Doctype, Kind.Line];

interface Shown extends Blamed {
  readonly hash: string;
  readonly path: string;
}

const lastShown = new WeakMap<History, Shown>();

/** Every fold of a page asks for the same document. */
export function shownDocument(history: History, { revision, path }: PageRequest): Shown {
  const { hash } = history.version(revision);
  const last = lastShown.get(history);
  const shown =
    last?.hash === hash && last.path === path ? last : { ...blameTree(history, path, { revision: hash }), hash, path };
  lastShown.set(history, shown);
  return shown;
}

export function nodeIn({ tree, path }: Shown, query: URLSearchParams): number {
  const node = countIn(query, "at");
  if (node >= tree.count || tree.kinds[node] === Kind.End) throw new XvcError("not-found", `${path} has no such node`);
  return node;
}

class Rows {
  private left = ROWS_AT_ONCE;

  constructor(
    private readonly shown: Shown,
    private readonly nameOf: NameVersion,
  ) {}

  childrenOf(parent: number, skip: number): Content {
    const { tree } = this.shown;
    const children = tree.children(parent).filter((child) => tree.kinds[child] !== Kind.Space);
    const depth = tree.path(parent).length;
    const rows = children.slice(skip, skip + ROWS_AT_ONCE).map((child) => this.node(child, depth));
    const rest = children.length - skip - rows.length;
    return [rows, rest > 0 && this.loader(parent, skip + rows.length, `Show more (${rest} left)`)];
  }

  private node(node: number, depth: number): Markup {
    const { tree } = this.shown;
    const end = tree.ends[node];
    this.left--;
    if (fitsOneLine(tree, node)) return this.line(node, { from: node, to: end + 1, depth, role: "whole" });
    const isOpen =
      depth === 0 ||
      (tree.size(node) <= MAX_UNFOLDED_EVENTS &&
        this.left > 0 &&
        tree.size(tree.parents[node]) <= 10 * MAX_UNFOLDED_EVENTS);
    const [start, close] = [
      this.line(node, { from: node, to: tree.contentStart(node), depth, role: "open" }),
      this.line(node, { from: end, to: end + 1, depth, role: "close" }),
    ];
    return html`<div class="branch">${start}<details${isOpen && html` open`}><summary style="--depth:${depth}" aria-label="Inside ${tree.name(node)}"></summary>${isOpen ? this.childrenOf(node, 0) : this.loader(node, 0, "Loading…")}${close}</details></div>\n`;
  }

  private loader(at: number, skip: number, label: string): Markup {
    return html`<div class="fold">${loadButton(urlOf("rows", this.shown.hash, this.shown.path, { at, skip }), label)}</div>`;
  }

  private blame(from: number, to: number, style = ""): Markup {
    const version = newestChange(this.shown, from, to);
    const url = urlOf("version", version.hash, "", { path: this.shown.path });
    return html`<a class="blame ${style}" href="${url}" title="${subjectOf(version.message)}">${this.nameOf(version.hash) ?? version.hash.slice(0, 7)} <span class="who">${byline(version)}</span></a>`;
  }

  /** A closed fold is blamed on the newest change inside it, and an open one on that to its own tag. */
  private line(node: number, line: OutlineLine): Markup {
    const { tree, hash, path } = this.shown;
    const { from, to, role } = line;
    const text = Array.from({ length: to - from }, (_, at) => eventHtml(tree, from + at, line, MAX_EVENT_CHARACTERS));
    const blame =
      role === "close"
        ? html`<span class="blame"></span>`
        : role === "whole"
          ? this.blame(from, to)
          : [this.blame(from, to, "own"), this.blame(from, tree.ends[node] + 1, "inside")];
    const content =
      role === "close" || WITHOUT_XPATH.includes(tree.kinds[node])
        ? html`<span class="node">${text}</span>`
        : html`<a class="node" href="${urlOf("history", hash, path, { at: node })}">${text}${role === "open" && html`<span class="inside quiet"> …</span>`}</a>`;
    return html`<div class="line" style="--depth:${line.depth}">${blame}${content}</div>`;
  }
}

export function documentRows(history: History, request: PageRequest): Markup {
  const shown = shownDocument(history, request);
  return html`${new Rows(shown, request.nameOf).childrenOf(nodeIn(shown, request.query), countIn(request.query, "skip"))}`;
}

export function documentPage(history: History, request: PageRequest): View {
  const { path } = request;
  const version = history.version(request.revision);
  const file = history.file(path, version.hash);
  const raw = urlOf("raw", version.hash, path);
  const picture =
    pictureType(path) &&
    html`<div class="card pictures"><figure><div class="canvas"><img src="${raw}" alt="The picture"></div></figure></div>`;
  const content = isBinary(history, path, version.hash)
    ? html`<p class="empty">This is a binary file.</p>`
    : html`<div class="card document code">${new Rows(shownDocument(history, request), request.nameOf).childrenOf(DOCUMENT, 0)}</div>`;
  return {
    title: path,
    heading: pathLinks(history, version.hash, path),
    revision: version.hash,
    body: html`<p class="facts"><span>${versionLink(version, request.nameOf)}</span><span>${sizeText(file.size)}</span><a href="${raw}">Bytes</a>
<a href="/${queryText({ path })}">Versions</a>${file.type === "xml" && html`<span>Choose a node to see its history.</span>`}</p>${picture}${content}`,
  };
}
