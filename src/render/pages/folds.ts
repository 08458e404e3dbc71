// The parts of a page that are not shown at first. A server sends each when it is wanted; a file has them all in it.
import { type Content, html } from "./html.js";

export type Make = (folds: Folds) => Content;

/** Each returns a button, or plain words, to be put in an element of the class `fold`, which the content replaces. */
export interface Folds {
  /** How many rows are worth sending at once. */
  readonly batch: number;
  /** Content that stays hidden until the reader asks for it. `rows` says how much it is. */
  closed(label: string, rows: number, make: Make): Content;
  /** Content that is shown in any case, but can wait until the reader gets to it. It is put in `frame` while it waits. */
  later(label: string, make: Make, frame?: Frame): Content;
}

export type Frame = (button: Content) => Content;

export const plainFrame: Frame = (button) => html`<div class="fold">${button}</div>`;

/** This keeps the page of a large file light enough to open. */
const MAX_FOLDED_ROWS = 4000;

export class InlineFolds implements Folds {
  readonly batch: number = Number.POSITIVE_INFINITY;
  private room = MAX_FOLDED_ROWS;

  closed(label: string, rows: number, make: Make): Content {
    if (rows > this.room) return html`<span>${label}</span>`;
    this.room -= rows;
    return html`<button type="button">${label}</button><template>${make(this)}</template>`;
  }

  later(_label: string, make: Make): Content {
    return make(this);
  }
}

/** A sequence of rows or paragraphs, some of which have changed. */
export interface Listing {
  readonly length: number;
  /** How many unchanged items are shown on each side of a change. */
  readonly context: number;
  isChanged(at: number): boolean;
  /** Items that have all changed, or of which none has. */
  draw(from: number, to: number, folds: Folds): Content;
  /** What a fold says that it hides. */
  describe(from: number, to: number): string;
  readonly frame?: Frame;
}

/** A long fold opens at both ends, which are next to what the reader is looking at. */
function foldOf(listing: Listing, from: number, to: number, folds: Folds): Content {
  const open: Make = (inner) => {
    const edge = inner.batch / 2;
    if (to - from <= 3 * edge) return listing.draw(from, to, inner);
    return [
      listing.draw(from, from + edge, inner),
      foldOf(listing, from + edge, to - edge, inner),
      listing.draw(to - edge, to, inner),
    ];
  };
  return (listing.frame ?? plainFrame)(folds.closed(listing.describe(from, to), to - from, open));
}

/** The changes with their context, and a fold for each stretch between them. */
export function withFolds(listing: Listing, outer: Folds): Content {
  const [HIDDEN, CONTEXT, CHANGED] = [0, 1, 2];
  const { length, context } = listing;
  const roles = new Uint8Array(length);
  const changed = [...roles.keys()].filter((at) => listing.isChanged(at));
  for (const at of changed) roles.fill(CONTEXT, Math.max(0, at - context), at + context + 1);
  for (const at of changed) roles[at] = CHANGED;
  const startingAt = (start: number, folds: Folds): Content => {
    const parts: Content[] = [];
    for (let from = start, to = start, room = folds.batch; from < length; from = to) {
      if (room <= 0) return [parts, folds.later("Show more", (inner) => startingAt(from, inner), listing.frame)];
      while (to < length && roles[to] === roles[from] && (roles[from] === HIDDEN || to - from < room)) to++;
      const isFolded = roles[from] === HIDDEN && to - from > Math.min(context, 2);
      parts.push(isFolded ? foldOf(listing, from, to, folds) : listing.draw(from, to, folds));
      room -= isFolded ? 1 : to - from;
    }
    return parts;
  };
  return startingAt(0, outer);
}
