const ESCAPES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** Text that is known to be safe markup. Only `html` makes it, so anything else that reaches a page is escaped. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return "";
  return typeof content === "object"
    ? content.map(sourceOf).join("")
    : String(content).replace(/[&<>"']/g, (character) => ESCAPES[character]);
}

export function html(literals: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(literals.reduce((source, literal, at) => source + sourceOf(values[at - 1]) + literal));
}

export const BASE_STYLE = `
:root { color-scheme: light dark; --text: #1c2128; --page: #fff; --panel: #f3f5f7; --rule: #d3d9df; --quiet: #59636e;
  --link: #0757ba; --tag: #6b3fa0; --name: #8a4600; --added: #e3f8e8; --added-mark: #a3e6b3; --removed: #ffeceb;
  --removed-mark: #ffbdb8; --moved: #e2efff; }
@media (prefers-color-scheme: dark) { :root { --text: #e3e8ee; --page: #12161c; --panel: #1b212a; --rule: #39424e;
  --quiet: #9ba6b2; --link: #74b3ff; --tag: #cdaef7; --name: #f0b672; --added: #142b1d; --added-mark: #1f5a32;
  --removed: #331a1c; --removed-mark: #70282b; --moved: #16283f; } }
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif; }
main { padding: 1rem 1.5rem 3rem; }
h1 { font-size: 1.3rem; margin: .4rem 0; overflow-wrap: anywhere; }
h2 { font-size: 1rem; margin: 1.6rem 0 .4rem; overflow-wrap: anywhere; }
a { color: var(--link); }
summary { cursor: pointer; }
code, .code { font: 13px/1.55 ui-monospace, "DejaVu Sans Mono", monospace; }
.quiet, .comment { color: var(--quiet); font-weight: normal; }
.tag { color: var(--tag); }
.name { color: var(--name); }
ins, del { text-decoration: none; border-radius: 2px; }
ins { background: var(--added-mark); }
del { background: var(--removed-mark); }
.sides { border: 1px solid var(--rule); border-radius: 6px; overflow: hidden; }
.sides summary, .sides .fold { background: var(--panel); color: var(--quiet); padding: .15rem .8rem; overflow-wrap: anywhere; }
.row { display: grid; grid-template-columns: 4rem 1fr 4rem 1fr; }
.row > i { color: var(--quiet); font-style: normal; text-align: right; padding-right: .6rem; user-select: none; }
.row > i:nth-of-type(2) { border-left: 1px solid var(--rule); }
.row > span { white-space: pre-wrap; overflow-wrap: anywhere; min-width: 0; padding-left: calc(var(--depth, 0) * 2ch + 2ch); position: relative; }
.row > span::before { position: absolute; left: .4ch; color: var(--quiet); }
.added { background: var(--added); } .added::before { content: "+"; }
.removed { background: var(--removed); } .removed::before { content: "−"; }
.moved { background: var(--moved); } .moved::before { content: "↕"; }
.absent { background: var(--panel); }
.changes code { overflow-wrap: anywhere; }
.reading { border: 1px solid var(--rule); border-radius: 6px; padding: .6rem 1.2rem; font-family: Georgia, serif; }
.reading p { margin: .45rem 0; padding: 0 .5rem; max-width: 52rem; min-height: 1lh; white-space: pre-wrap; overflow-wrap: anywhere; }
.reading p.changed { box-shadow: -3px 0 var(--link); }
.reading ::before { content: none; }
.reading del { text-decoration: line-through; }
.reading ins, .reading .underline { text-decoration: underline; }
.reading .bold, .reading [role=heading] { font-weight: bold; }
.reading .italic { font-style: italic; }
.reading [role=heading] { font-size: 1.15rem; margin-top: 1rem; }
.reading small, .reading .fold, .reading th { font: 12px/1.6 system-ui, sans-serif; color: var(--quiet); }
.reading .fold, .reading th { background: var(--panel); padding: .15rem .5rem; max-width: none; }
.reading .box { border: 1px solid var(--rule); border-radius: 4px; margin: .5rem 0; padding: .3rem .6rem; }
.reading .wide { overflow-x: auto; }
.reading table { border-collapse: collapse; margin: .4rem 0; }
.reading td, .reading th { border: 1px solid var(--rule); padding: .1rem .4rem; vertical-align: top; white-space: pre-wrap; }
`;

export function page(
  title: string,
  body: Content,
  head: Content = html`<style>${new Markup(BASE_STYLE)}</style>`,
): string {
  return html`<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>${head}</head><body>${body}</body></html>
`.source;
}
