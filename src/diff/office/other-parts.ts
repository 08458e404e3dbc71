// Changes to what has no words of its own to show: styles, layouts, charts, themes and embedded files.
import type { OfficeDocument, Part } from "../../office/document.js";
import { housekeepingOf } from "../../office/housekeeping.js";
import type { Item } from "../../office/item.js";
import { NormalForm } from "../../office/normal-form.js";
import { formatOf } from "../../office/reading/formats.js";
import type { Change } from "../changes.js";

/** Their names may change at a save, so they are compared as sets. */
const KINDS: readonly (readonly [RegExp, string])[] = [
  [/\/charts\/chart[^/]*$|^Object [^/]*\/content\.xml$/, "a chart or embedded object"],
  [/\/diagrams\/data[^/]*$/, "a diagram"],
  [/\/slide(Layout|Master)s\/[^/]*$/, "a layout"],
  [/\/theme\/[^/]*$/, "the theme"],
  [/\/embeddings\/|vbaProject|^(Basic|Scripts)\//, "an embedded file or macro"],
];

/** The styles that have names, by those. */
function namedStyles(document: OfficeDocument): Map<string | undefined, Item> {
  const holder = document.main.related("styles")[0]?.root() ?? document.part("styles.xml")?.root()?.child("styles");
  return new Map(
    holder
      ?.items("style")
      .map((style) => [style.child("name")?.get("val") ?? style.get("display-name") ?? style.get("name"), style]),
  );
}

function styleChanges(file: string, [before, after]: readonly OfficeDocument[]): Change[] {
  const olds = namedStyles(before);
  const looks = (style: Item): string[] =>
    style
      .items()
      .filter(({ local }) => /Pr$|-properties$/.test(local))
      .flatMap(formatOf);
  // Using a built-in style for the first time adds its definition, so only a change to one is told of.
  return [...namedStyles(after)].flatMap(([name, style]): Change[] => {
    const [old, now] = [looks(olds.get(name) ?? style), looks(style)];
    const [removed, added] = [old.filter((own) => !now.includes(own)), now.filter((own) => !old.includes(own))];
    if (removed.length + added.length === 0) return [];
    const place = `style "${name}"`;
    return [
      {
        op: "update",
        file,
        part: style.part.name,
        xpath: "/",
        place,
        line: 1,
        node: "attribute",
        before: removed.join(", "),
        after: added.join(", "),
      },
    ];
  });
}

export function otherChanges(file: string, documents: readonly OfficeDocument[]): Change[] {
  const form = new NormalForm((part) => (part.root() ? "" : part.hash()), false);
  const keyOf = (part: Part): number | string => (part.root() ? form.key(part.root() as Item) : part.hash());
  const others = KINDS.flatMap(([pattern, place]): Change[] => {
    const [olds, news] = documents.map((document) =>
      document.allParts().filter(({ name }) => pattern.test(name) && !housekeepingOf(name)),
    );
    const oldBytes = new Set(olds.map((part) => part.hash()));
    const rewritten = news.filter((part) => !oldBytes.has(part.hash()));
    const oldKeys = new Set(rewritten.length > 0 ? olds.map(keyOf) : []);
    // One that came or went shows where it is used.
    const changed = olds.length === news.length ? rewritten.filter((part) => !oldKeys.has(keyOf(part))) : [];
    return changed.map((part) => ({ op: "update", file, part: part.name, xpath: "/", place, line: 1, node: "file" }));
  });
  return [...styleChanges(file, documents), ...others];
}
