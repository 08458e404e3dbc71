import { truncate } from "../util/words.js";
import { Kind } from "../xml/events.js";
import { eventText, type OutlineLine } from "../xml/outline.js";
import type { Tree } from "../xml/tree.js";
import { type Content, html } from "./html.js";

const MAX_EVENT_CHARACTERS = 20_000;

export function shownText(tree: Tree, event: number, line: OutlineLine): string {
  return truncate(eventText(tree, event, line), MAX_EVENT_CHARACTERS);
}

export function eventHtml(tree: Tree, event: number, line: OutlineLine): Content {
  const text = shownText(tree, event, line);
  const kind = tree.kinds[event];
  if (kind === Kind.Start || kind === Kind.End) return html`<span class="tag">${text}</span>`;
  if (kind !== Kind.Attribute)
    return tree.isText(event) || kind === Kind.Line ? text : html`<span class="comment">${text}</span>`;
  const [, name, value, close] = /^([^=]*)(.*?)(>?)$/s.exec(text) ?? [];
  return html`<span class="name">${name}</span>${value}${close && html`<span class="tag">&gt;</span>`}`;
}
