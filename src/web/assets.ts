import { BASE_STYLE } from "../render/html.js";

export const STYLE: string = `${BASE_STYLE}
header { display: flex; flex-wrap: wrap; gap: .5rem 1.2rem; align-items: center; padding: .55rem 1.5rem; background: var(--panel); border-bottom: 1px solid var(--rule); }
header > a:first-child { font-weight: 600; color: var(--text); text-decoration: none; }
header form { margin-left: auto; }
form { display: flex; flex-wrap: wrap; gap: .4rem; align-items: center; }
input, button { font: inherit; color: inherit; background: var(--page); border: 1px solid var(--rule); border-radius: 5px; padding: .15rem .6rem; }
input[name=q] { width: min(24rem, 60vw); }
button { cursor: pointer; }
:focus-visible { outline: 2px solid var(--link); outline-offset: -1px; }
p { margin: .4rem 0; overflow-wrap: anywhere; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; margin: .3rem 0 .8rem; }
.message { font: inherit; }
mark { background: var(--added-mark); color: inherit; }
table { border-collapse: collapse; }
td, th { padding: 0 1rem 0 0; text-align: left; white-space: nowrap; }
th { color: var(--quiet); font-weight: normal; }
.graph { width: 100%; margin-top: .8rem; }
.graph svg { display: block; }
.graph .subject { width: 100%; max-width: 0; min-width: 14rem; overflow: hidden; text-overflow: ellipsis; }
.graph .subject a, .line > a.node { color: inherit; text-decoration: none; }
tbody tr:hover, .line:hover { background: var(--panel); }
.ref { border: 1px solid var(--link); color: var(--link); border-radius: 1rem; padding: 0 .5rem; margin-right: .4rem; font-size: .85em; }
.ref.is-tag { border-color: var(--name); color: var(--name); }
.document { border: 1px solid var(--rule); border-radius: 6px; margin-top: .8rem; padding: .3rem 0; }
.line { display: grid; grid-template-columns: 17rem calc(var(--depth) * 2ch + 2.5ch) 1fr; }
.line > .blame { color: var(--quiet); white-space: nowrap; overflow: hidden; text-overflow: ellipsis; padding: 0 .6rem; border-right: 1px solid var(--rule); text-decoration: none; }
.line > .node { min-width: 0; overflow-wrap: anywhere; white-space: pre-wrap; justify-self: start; }
.line > a.node:hover, a.blame:hover, .subject a:hover { text-decoration: underline; }
.line > i { font-style: normal; text-align: right; padding-right: .6ch; color: var(--quiet); }
summary > .line > i::after { content: "▸"; }
[open] > summary > .line > i::after { content: "▾"; }
.document summary { display: block; }
[open] > summary .inside, details:not([open]) > summary .own { display: none; }
.more { margin: .3rem 0 .3rem 18rem; }
`;

/** Fills in a fold when it is first opened, and a long list when more is asked for. */
export const SCRIPT = `
async function fill(place) {
  const url = place.dataset.rows;
  delete place.dataset.rows;
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(response.statusText);
    place.insertAdjacentHTML("afterend", await response.text());
    if (place === document.activeElement) place.nextElementSibling?.querySelector("a")?.focus();
    place.remove();
  } catch (error) {
    place.dataset.rows = url;
    place.textContent = "Could not load this (" + error.message + "). Try again";
  }
}
document.addEventListener("toggle", ({ target }) => {
  const place = target.open && target.querySelector(":scope > summary + [data-rows]");
  if (place) fill(place);
}, true);
document.addEventListener("click", ({ target }) => target.dataset.rows && fill(target));
`;
