import { isDiagram, isGzip, openDiagram, openGzip, plainDiagram } from "./compressed.js";
import { hasExtension, OFFICE_EXTENSIONS, type Package, unreadable } from "./package.js";
import { isZip, openZip } from "./zip.js";

/** Office wraps a document that has a password in a container of an older kind. */
const COMPOUND_FILE = "d0cf11e0";

/** Undefined for what is no package. Throws `bad-package` for one that cannot be read. */
export function openPackage(bytes: Buffer, path: string): Package | undefined {
  if (isZip(bytes)) return openZip(bytes);
  if (isGzip(bytes)) return openGzip(bytes);
  if (bytes.toString("hex", 0, 4) === COMPOUND_FILE && hasExtension(path, OFFICE_EXTENSIONS))
    throw unreadable("it is encrypted");
  return isDiagram(bytes) ? openDiagram(bytes) : undefined;
}

/** Some versions of one file, if all are packages. */
export function openPackages(versions: readonly Buffer[], path: string): Package[] | undefined {
  const opened = versions.map((bytes) => openPackage(bytes, path));
  if (!opened.some((own) => own)) return undefined;
  const all = opened.flatMap((own, at) => own ?? (isDiagram(versions[at]) ? plainDiagram(versions[at]) : []));
  return all.length === versions.length ? all : undefined;
}
