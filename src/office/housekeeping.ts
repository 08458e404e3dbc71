// The parts that every save rewrites by itself. A diff leaves them out, and they never conflict.

/** Statistics, window positions, thumbnails and the like. Ours are kept. */
const DISPOSABLE =
  /^(docProps\/(app\.xml|thumbnail\.\w+)|ppt\/viewProps\.xml|xl\/calcChain\.xml|word\/(webSettings\.xml|glossary\/.*)|settings\.xml|layout-cache|Thumbnails\/.*|Configurations2\/.*)$|printerSettings/;
/** These may hold something that an author set, such as the title, so what combines is kept. */
const SETTINGS =
  /^(docProps\/.*|meta\.xml|word\/(settings|fontTable|people)\.xml|ppt\/(presProps|commentAuthors)\.xml|customXml\/.*)$/;
/** Lists of the other parts, which are made to fit the result. */
const INDEXES = /^(\[Content_Types\]\.xml|META-INF\/manifest\.xml)$|\.rels$|\/$/;

export function housekeepingOf(name: string): "disposable" | "settings" | "index" | undefined {
  return INDEXES.test(name)
    ? "index"
    : DISPOSABLE.test(name)
      ? "disposable"
      : SETTINGS.test(name)
        ? "settings"
        : undefined;
}
