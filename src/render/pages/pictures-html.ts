// A drawing before and after. A browser runs no script in an `<img>`, and loads nothing that its file refers to.
import { type Content, html } from "./html.js";

const TYPES: Readonly<Record<string, string>> = { png: "png", gif: "gif", jpg: "jpeg", jpeg: "jpeg", svg: "svg+xml" };
const MAX_DRAWN_BYTES = 4 << 20;

/** The media type of a file that a browser can draw, by its name. */
export function pictureType(path: string): string | undefined {
  const extension = /\.(png|gif|jpe?g|svg)$/i.exec(path)?.[1].toLowerCase();
  return extension && `image/${TYPES[extension]}`;
}

function figure(caption: Content, content: Content, style = ""): Content {
  return html`<figure><div class="canvas ${style}">${content}</div><figcaption>${caption}</figcaption></figure>`;
}

export function picturesHtml(type: string, before: Buffer | undefined, after: Buffer | undefined, note = ""): Content {
  if ([before, after].some((bytes) => bytes && bytes.length > MAX_DRAWN_BYTES))
    return html`<p class="note">It is too large to draw here.</p>`;
  const image = (bytes: Buffer, words: string): Content =>
    html`<img src="data:${type};base64,${bytes.toString("base64")}" alt="${words}">`;
  const layers = before &&
    after && [
      html`<span class="was">${image(before, "")}</span>`,
      html`<span class="is">${image(after, "Both versions, one over the other")}</span>`,
    ];
  return html`<div class="pictures">${[
    before && figure(after ? "Before" : "Deleted", image(before, "The old version")),
    after && figure(before ? "After" : "Added", image(after, "The new version")),
    layers && figure(html`Overlaid: <del>only before</del> <ins>only after</ins>`, layers, "overlay"),
    note && html`<p class="quiet">${note}</p>`,
  ]}</div>`;
}
