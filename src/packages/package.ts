// A file that holds XML in a packed form: a zip of parts, a gzipped document, or a diagram with compressed pages.
// It is stored as it is, and its parts are derived whenever they are needed.
import { XvcError } from "../errors.js";

export interface Package {
  /** By name, in the package's own order. A name is only ever a key, and never a path on disk. */
  readonly parts: ReadonlyMap<string, Buffer>;
  /** A package like this one that has these parts. */
  rebuilt(parts: ReadonlyMap<string, Buffer>): Buffer;
}

/** The name of the part of a package that has only one. */
export const SOLE_PART = "content";

/** For a package that must be treated as binary. `reason` completes "…, since". */
export function unreadable(reason: string): XvcError {
  return new XvcError("bad-package", reason);
}

export const OFFICE_EXTENSIONS: readonly string[] =
  "docx docm dotx xlsx xlsm xltx pptx pptm potx odt ott ods ots odp odg".split(" ");
export const PACKAGE_EXTENSIONS: readonly string[] = [
  ...OFFICE_EXTENSIONS,
  ..."epub mscz mxl kmz 3mf vsdx idml ora kra svgz xml.gz drawio dio".split(" "),
];

export function hasExtension(path: string, extensions: readonly string[]): boolean {
  const lower = path.toLowerCase();
  return extensions.some((extension) => lower.endsWith(`.${extension}`));
}
