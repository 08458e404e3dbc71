// The XML documents that a package gives to query, search, blame and node history.
import { openPackage } from "../packages/open.js";
import { SOLE_PART } from "../packages/package.js";
import { mayBeXml } from "../xml/file-types.js";
import { officeDocuments } from "./open-document.js";
import { viewOf } from "./reading/view.js";

export interface Contents {
  readonly parts: ReadonlyMap<string, Buffer>;
  /** The one document that stands for the whole: an office document as its author sees it, or the only part. */
  readonly view: (() => Buffer) | undefined;
}

/** Undefined for what is no package. Throws `bad-package` for one that cannot be read. */
export function documentsIn(bytes: Buffer, path: string): Contents | undefined {
  const opened = openPackage(bytes, path);
  if (!opened) return undefined;
  const { parts } = opened;
  const [document] = officeDocuments([opened]) ?? [];
  const sole = parts.size === 1 ? parts.get(SOLE_PART) : undefined;
  return { parts, view: document ? () => viewOf(document.dialect.read(document)) : sole && ((): Buffer => sole) };
}

/** What is searched when a package is named, by the paths to show. */
export function searchedIn({ parts, view }: Contents, path: string): [string, Buffer][] {
  if (view) return [[path, view()]];
  return [...parts].flatMap(([name, bytes]): [string, Buffer][] =>
    bytes.length > 0 && mayBeXml(name, bytes) ? [[`${path}/${name}`, bytes]] : [],
  );
}
