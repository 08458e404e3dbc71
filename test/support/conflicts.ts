import { expect } from "vitest";
import { readMarkers } from "../../src/merge/7-mark/markers.js";
import { parseDocument } from "../../src/xml/document.js";
import { Kind } from "../../src/xml/events.js";
import { isUnbound, namespaceOf, scopeAt, splitName } from "../../src/xml/namespaces.js";

/** What a person gets who takes one side between all the markers. */
export function takingSide(content, side) {
  return readMarkers(content.toString())
    .map((part) => part[side] ?? part)
    .join("");
}

/** Either side parses, and binds every prefix that it uses. */
export function expectEitherSideWellFormed({ content }) {
  expect(readMarkers(content.toString()).length).toBeGreaterThan(1);
  for (const side of ["ours", "theirs"]) {
    const { tree } = parseDocument(Buffer.from(takingSide(content, side)), side);
    for (let node = 1; node < tree.count; node++) {
      const [prefix] = splitName(tree.name(node));
      const element = tree.kinds[node] === Kind.Attribute ? tree.parents[node] : node;
      if (tree.isElement(element) && prefix !== "xmlns")
        expect(isUnbound(namespaceOf(scopeAt(tree, element), prefix)), `${prefix} in ${side}`).toBe(false);
    }
  }
}
