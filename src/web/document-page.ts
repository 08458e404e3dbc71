// A document as folds, with blame. A fold's rows are sent when it is opened, so a page is small whatever the file.

import { XvcError } from "../errors.js";
import { type Content, html, type Markup } from "../render/html.js";
import { eventHtml } from "../render/xml-html.js";
import { type Blamed, blameTree, eventRange } from "../repository/reading/blame.js";
import type { History } from "../repository/reading/history.js";
import { isBinary } from "../repository/reading/read.js";
import { subjectOf } from "../repository/reading/version-info.js";
import { sizeText } from "../util/sizes.js";
import { Kind } from "../xml/events.js";
import { fitsOneLine, type OutlineLine } from "../xml/outline.js";
import { DOCUMENT } from "../xml/tree.js";
import { byline, type View, versionLink } from "./layout.js";
import { countIn, type PageRequest, queryText, urlOf } from "./urls.js";

const ROWS_AT_ONCE = 300;
/** An element of at most this many events comes unfolded, while the rows last. */
const MAX_UNFOLDED_EVENTS = 400;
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

  constructor(private readonly shown: Shown) {}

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
    return html`<details${isOpen && html` open`}><summary>${this.line(node, { from: node, to: tree.contentStart(node), depth, role: "open" })}</summary>${isOpen ? this.childrenOf(node, 0) : this.loader(node, 0, "Loading…")}${this.line(node, { from: end, to: end + 1, depth, role: "close" })}</details>\n`;
  }

  private loader(at: number, skip: number, label: string): Markup {
    return html`<button class="more" data-rows="${urlOf("rows", this.shown.hash, this.shown.path, { at, skip })}">${label}</button>`;
  }

  private blame(from: number, to: number, style = ""): Markup {
    const version = this.shown.newest(eventRange(from, to));
    const url = `/diff${queryText({ to: version.hash, path: this.shown.path })}`;
    return html`<a class="blame ${style}" href="${url}" title="${subjectOf(version.message)}">v${version.version} ${byline(version)}</a>`;
  }

  /** A closed fold is blamed on the newest change inside it, and an open one on that to its own tag. */
  private line(node: number, line: OutlineLine): Markup {
    const { tree, hash, path } = this.shown;
    const { from, to, role } = line;
    const text = eventRange(from, to).map((event) => eventHtml(tree, event, line));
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
    return html`<div class="line" style="--depth:${line.depth}">${blame}<i></i>${content}</div>`;
  }
}

export function documentRows(history: History, request: PageRequest): Markup {
  const shown = shownDocument(history, request);
  return html`${new Rows(shown).childrenOf(nodeIn(shown, request.query), countIn(request.query, "skip"))}`;
}

export function documentPage(history: History, request: PageRequest): View {
  const { path } = request;
  const version = history.version(request.revision);
  const file = history.file(path, version.hash);
  const content = isBinary(history, path, version.hash)
    ? html`<p>This is a binary file.</p>`
    : html`<div class="document code">${new Rows(shownDocument(history, request)).childrenOf(DOCUMENT, 0)}</div>`;
  return {
    title: path,
    revision: version.hash,
    body: html`<p>${versionLink(version)} · ${sizeText(file.size)} · <a href="${urlOf("raw", version.hash, path)}">bytes</a> ·
<a href="/${queryText({ path })}">versions</a>${file.type === "xml" && html` <span class="quiet">· Choose a node to see its history.</span>`}</p>${content}`,
  };
}
