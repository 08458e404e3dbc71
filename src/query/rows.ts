// The node table has a row for each element, attribute, text and comment, and for the end tags that follow other markup.
// Each holds its own piece of the source, so the rows from an element's pre-order label to its post-order label, joined,
// are the element as it was written.
import { isAscii } from "node:buffer";
import type { EntityExpander } from "../xml/entities.js";
import { isSpace, Kind } from "../xml/events.js";
import { declaredPrefix } from "../xml/namespaces.js";
import { normalizeLineEnds } from "../xml/references.js";
import { scanXml } from "../xml/scan.js";
import type { Path, PathTable } from "./paths.js";

export interface Row {
  /** Null for what XPath does not see: an end tag, a namespace declaration, the prolog. */
  readonly path: number | null;
  /** The path of the element whose end tag this row holds. */
  closes: number | null;
  /** A short hash of an attribute's or text's value, for finding it by equality. */
  readonly digest: number | null;
  /** An entity in the value that stays as written or holds markup. */
  readonly opaque?: string | undefined;
  source: string;
}

export function digestOf(value: string): number {
  let hash = 0;
  for (let at = 0; at < value.length; at++) hash = Math.imul(hash ^ value.charCodeAt(at), 0x01000193) + 1;
  return hash >> 8;
}

const ATTRIBUTE = /^\s*([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/;

function rawAttribute(source: string): [name: string, raw: string] {
  const [, name = "", doubleQuoted, singleQuoted = ""] = ATTRIBUTE.exec(source) ?? [];
  return [name, doubleQuoted ?? singleQuoted];
}

/** A node as it was written, given its rows joined: less its lead, and less an end tag that is not its own. */
export function ownSource(kind: number, joined: string): string {
  if (kind === Kind.Attribute) return ATTRIBUTE.exec(joined)?.[0].trimStart() ?? "";
  return kind === Kind.Text && !/^[ \t\r\n]*</.test(joined)
    ? joined.replace(/<[^<]*$/, "")
    : joined.slice(joined.indexOf("<"));
}

/** XPath's string value of a node, given its rows joined. */
export function stringValue(kind: number, joined: string, expander: EntityExpander): string {
  if (kind === Kind.Attribute) return expander.attribute(rawAttribute(joined)[1]);
  const source = ownSource(kind, joined);
  if (kind === Kind.Comment) return normalizeLineEnds(source.slice(4, -3));
  const text = (_markup: string, cdata?: string, plain?: string): string =>
    plain === undefined ? normalizeLineEnds(cdata ?? "") : expander.text(plain);
  return source.replace(
    /<!\[CDATA\[(.*?)\]\]>|<!--.*?-->|<\?.*?\?>|<[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*>|([^<]+)/gs,
    text,
  );
}

export interface RowContext {
  readonly paths: PathTable;
  readonly expander: EntityExpander;
}

/** The rows of one page, given the element that is open at its start; and the one that is open at its end. */
export function pageRows(
  utf8: Buffer,
  isFirstPage: boolean,
  openAtStart: Path,
  { paths, expander }: RowContext,
): { rows: Row[]; open: Path } {
  const { kinds, offsets, count } = scanXml(utf8, { midFile: !isFirstPage });
  const ascii = isAscii(utf8) ? utf8.toString("latin1") : undefined;
  const sourceOf = (event: number): string =>
    ascii?.slice(offsets[event], offsets[event + 1]) ?? utf8.toString("utf8", offsets[event], offsets[event + 1]);
  const rows: Row[] = [];
  let open = openAtStart;
  for (let event = 1; event < count; event++) {
    const kind = kinds[event];
    const source = sourceOf(event);
    const isInTag = kind === Kind.Attribute || (kind === Kind.End && source.endsWith("/>"));
    const hasLead = kind !== Kind.Text && !isInTag && isSpace(utf8[offsets[event]]);
    if (open.parent && (hasLead || kind === Kind.CData)) paths.markIrregular(paths.child(open, Kind.Text));
    if (kind === Kind.Start) {
      const declarations: [string, string][] = [];
      for (let next = event + 1; next < count && kinds[next] === Kind.Attribute; next++) {
        const attribute = sourceOf(next).includes("xmlns") ? rawAttribute(sourceOf(next)) : undefined;
        if (attribute && declaredPrefix(attribute[0]) !== undefined) declarations.push(attribute);
      }
      const name = source.slice(source.indexOf("<") + 1, source.endsWith(">") ? -1 : undefined).trimEnd();
      open = paths.child(open, kind, name, declarations.length > 0 ? JSON.stringify(declarations) : "");
      rows.push({ path: open.id, closes: null, digest: null, source });
    } else if (kind === Kind.End) {
      // Most elements are leaves, and spare a row by ending in the one before.
      const last =
        event > 1 && kinds[event - 1] <= Kind.Text && kinds[event - 1] !== Kind.End && !hasLead
          ? rows[rows.length - 1]
          : undefined;
      if (last) Object.assign(last, { closes: open.id, source: last.source + source });
      else rows.push({ path: null, closes: open.id, digest: null, source });
      open = open.parent ?? open;
    } else if (kind === Kind.Attribute) {
      const [name, raw] = rawAttribute(source);
      const isNode = declaredPrefix(name) === undefined;
      rows.push({
        path: isNode ? paths.child(open, kind, name).id : null,
        closes: null,
        digest: isNode ? digestOf(expander.attribute(raw)) : null,
        opaque: expander.firstOpaque(raw),
        source,
      });
    } else if (kind === Kind.Text || kind === Kind.CData) {
      rows.push({
        path: paths.child(open, Kind.Text).id,
        closes: null,
        digest: kind === Kind.Text ? digestOf(expander.text(source)) : null,
        opaque: kind === Kind.Text ? expander.firstOpaque(source) : undefined,
        source,
      });
    } else {
      const isNode = kind === Kind.Comment || kind === Kind.Instruction;
      rows.push({ path: isNode ? paths.child(open, kind).id : null, closes: null, digest: null, source });
    }
  }
  return { rows, open };
}
