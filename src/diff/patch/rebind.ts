// A patch and its target may use different prefixes for one namespace. Names are carried over by what they mean.
import {
  declarationName,
  declaredPrefix,
  isUnbound,
  namespaceOf,
  type Scope,
  splitName,
} from "../../xml/namespaces.js";
import { escapeText } from "../../xml/references.js";
import { type EditableElement, isElement } from "./editable.js";

export function addAttribute(element: EditableElement, name: string, raw: string): void {
  const { lead = " ", quote = '"' } = element.attributes.at(-1) ?? {};
  element.attributes.push({ lead, name, equals: "=", quote, raw: fitQuote(raw, quote) });
}

export function fitQuote(raw: string, quote: string): string {
  return raw.replaceAll(quote, quote === '"' ? "&quot;" : "&apos;");
}

/**
 * A name of the patch as it must be written in `target`. Where that has no prefix for its namespace, one is declared on
 * `host`. Prefixes in `shadowed` cannot be used.
 */
export function carryName(
  name: string,
  isAttribute: boolean,
  from: Scope,
  host: EditableElement,
  shadowed: ReadonlySet<string> = new Set(),
): string {
  const [prefix, local] = splitName(name);
  const namespace = namespaceOf(from, prefix, isAttribute);
  const target = host.scope;
  if (isUnbound(namespace) || namespaceOf(target, prefix, isAttribute) === namespace) return name;
  let chosen = [...target].find(
    ([other, bound]) => bound === namespace && !shadowed.has(other) && (other !== "" || !isAttribute),
  )?.[0];
  if (chosen === undefined) {
    chosen = prefix;
    for (let count = 1; namespace !== "" && (target.has(chosen) || shadowed.has(chosen)); count++)
      chosen = `ns${count}`;
    addAttribute(host, declarationName(chosen), escapeText(namespace));
  }
  return chosen === "" ? local : `${chosen}:${local}`;
}

/** Rewrites the names in an element that was just moved from the patch, where its parent's scope was `from`. */
export function carryElement(top: EditableElement, from: Scope): void {
  const target = top.parent?.scope ?? from;
  if (
    ["", ...from.keys()].every(
      (prefix) =>
        namespaceOf(from, prefix) === namespaceOf(target, prefix) ||
        (prefix !== "" && !top.source.includes(`${prefix}:`)),
    )
  )
    return;
  const visit = (element: EditableElement, outer: ReadonlySet<string>): void => {
    const own = new Set([...outer, ...element.attributes.flatMap(({ name }) => declaredPrefix(name) ?? [])]);
    const attributes = element.attributes.filter(({ name }) => declaredPrefix(name) === undefined);
    // Declaring on each element that needs it, and not on `top`, can never change the meaning of another name.
    if (!own.has(splitName(element.name)[0])) element.name = carryName(element.name, false, from, element, own);
    for (const attribute of attributes) {
      if (!own.has(splitName(attribute.name)[0])) attribute.name = carryName(attribute.name, true, from, element, own);
    }
    for (const child of element.children) if (isElement(child)) visit(child, own);
  };
  visit(top, new Set());
}
