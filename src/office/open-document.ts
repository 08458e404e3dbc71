import type { Package } from "../packages/package.js";
import type { Dialect } from "./dialect.js";
import { EXCEL } from "./dialects/excel.js";
import { OPEN_DOCUMENT } from "./dialects/opendocument.js";
import { POWERPOINT } from "./dialects/powerpoint.js";
import { WORD } from "./dialects/word.js";
import { OfficeDocument } from "./document.js";

function dialectOf({ parts }: Package): Dialect | undefined {
  if (
    /^application\/vnd\.oasis\.opendocument\.(text|spreadsheet|presentation|graphics)/.test(
      String(parts.get("mimetype")),
    )
  )
    return OPEN_DOCUMENT;
  const main = /["']\/?(word|xl|ppt)\/[^"']*\.xml["']/.exec(String(parts.get("_rels/.rels")))?.[1];
  return main === undefined ? undefined : { word: WORD, xl: EXCEL, ppt: POWERPOINT }[main];
}

/** Some versions of a package, if all are documents of one office program. */
export function officeDocuments(packages: readonly Package[]): OfficeDocument[] | undefined {
  const [dialect, ...others] = packages.map(dialectOf);
  return dialect && others.every((other) => other === dialect)
    ? packages.map((own) => new OfficeDocument(own, dialect))
    : undefined;
}
