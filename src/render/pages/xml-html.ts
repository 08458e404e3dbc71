import { truncate } from "../../util/words.js";
import { Kind } from "../../xml/events.js";
import { eventText, type OutlineLine } from "../../xml/outline.js";
import type { Tree } from "../../xml/tree.js";
import { type Content, html } from "./html.js";

/** What has not changed is cut off here, so that an embedded picture does not fill the page. */
export const MAX_UNCHANGED_CHARACTERS = 3000;

/** Some text in the colours of the event that it comes from. */
export function colouredAs(tree: Tree, event: number, text: string): Content {
  const kind = tree.kinds[event];
  if (kind === Kind.Start || kind === Kind.End) return html`<span class="tag">${text}</span>`;
  if (kind !== Kind.Attribute)
    return tree.isText(event) || kind === Kind.Line ? text : html`<span class="comment">${text}</span>`;
  const [, name, value, close] = /^([^=]*)(.*?)(>?)$/s.exec(text) ?? [];
  return html`<span class="name">${name}</span>${value}${close && html`<span class="tag">&gt;</span>`}`;
}

export function eventHtml(
  tree: Tree,
  event: number,
  line: OutlineLine,
  most: number = MAX_UNCHANGED_CHARACTERS,
): Content {
  return colouredAs(tree, event, truncate(eventText(tree, event, line), most));
}
