// The page of `diff --html`: one file that needs nothing else, and may load nothing else.
import { createHash } from "node:crypto";
import type { CompareOptions, FilePair } from "../../diff/compare.js";
import { asset } from "./assets.js";
import { fileHtml } from "./file-html.js";
import { InlineFolds } from "./folds.js";
import { html, Markup, page } from "./html.js";
import { reviewHtml } from "./review-html.js";

export function standalonePage(
  title: string,
  pairs: readonly FilePair[],
  options: CompareOptions,
): { source: string; differs: boolean } {
  const files = pairs
    .map((pair) => {
      const { hasChanges, make } = fileHtml(pair, options);
      return { pair, hasChanges, section: html`${make(new InlineFolds())}` };
    })
    .filter(({ section }) => section.source !== "");
  const script = asset("review.js");
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  const head = html`<meta http-equiv="Content-Security-Policy" content="${policy}"><style>${new Markup(asset("review.css"))}</style><script type="module">${new Markup(script)}</script>`;
  const body = reviewHtml(
    files.map(({ pair }) => pair),
    files.map(({ section }) => section),
  );
  return {
    source: page(title, html`<main><h1>${title}</h1>${body}</main>`, head),
    differs: files.some(({ hasChanges }) => hasChanges),
  };
}
