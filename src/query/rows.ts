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
  context: RowContext,
): { rows: Row[]; open: Path } {
  const { paths } = context;
  const { kinds, offsets, count } = scanXml(utf8, { midFile: !isFirstPage });
  const ascii = isAscii(utf8) ? utf8.toString("latin1") : undefined;
  const sourceOf = (event: number): string =>
    ascii?.slice(offsets[event], offsets[event + 1]) ?? utf8.toString("utf8", offsets[event], offsets[event + 1]);
  const rows: Row[] = [];
  let open = openAtStart;
  for (let event = 1; event < count; event++) {
    const kind = kinds[event];
    const source = sourceOf(event);
    const hasLead = isSpace(utf8[offsets[event]]) && mayHaveLead(kind, source);
    if (open.parent && (hasLead || kind === Kind.CData)) paths.markIrregular(paths.child(open, Kind.Text));
    if (kind === Kind.Start) {
      open = paths.child(open, kind, elementName(source), declarationsAfter(event, kinds, count, sourceOf));
      rows.push({ path: open.id, closes: null, digest: null, source });
    } else if (kind === Kind.End) {
      // Most elements are leaves, and spare a row by ending in the one before.
      addEndTag(rows, open, source, event > 1 && !hasLead && MAY_HOLD_END_TAG.includes(kinds[event - 1]));
      open = open.parent ?? open;
    } else rows.push(leafRow(kind, source, open, context));
  }
  return { rows, open };
}

const MAY_HOLD_END_TAG: readonly number[] = [Kind.Start, Kind.Attribute, Kind.Text];

/** Whitespace at the start of a text, or inside a tag, is no lead. */
function mayHaveLead(kind: number, source: string): boolean {
  return kind !== Kind.Text && kind !== Kind.Attribute && !(kind === Kind.End && source.endsWith("/>"));
}

function elementName(startTag: string): string {
  return startTag.slice(startTag.indexOf("<") + 1, startTag.endsWith(">") ? -1 : undefined).trimEnd();
}

/** The namespace declarations of a start tag, as JSON; "" if it has none. */
function declarationsAfter(
  start: number,
  kinds: Uint8Array,
  count: number,
  sourceOf: (event: number) => string,
): string {
  const declarations: [string, string][] = [];
  for (let event = start + 1; event < count && kinds[event] === Kind.Attribute; event++) {
    const attribute = sourceOf(event).includes("xmlns") ? rawAttribute(sourceOf(event)) : undefined;
    if (attribute && declaredPrefix(attribute[0]) !== undefined) declarations.push(attribute);
  }
  return declarations.length > 0 ? JSON.stringify(declarations) : "";
}

function addEndTag(rows: Row[], element: Path, source: string, joinsLastRow: boolean): void {
  if (joinsLastRow) {
    const last = rows[rows.length - 1];
    last.closes = element.id;
    last.source += source;
  } else rows.push({ path: null, closes: element.id, digest: null, source });
}

/** The row of any event but a start or end tag. */
function leafRow(kind: number, source: string, parent: Path, { paths, expander }: RowContext): Row {
  if (kind === Kind.Attribute) {
    const [name, raw] = rawAttribute(source);
    const isNode = declaredPrefix(name) === undefined;
    return {
      path: isNode ? paths.child(parent, kind, name).id : null,
      closes: null,
      digest: isNode ? digestOf(expander.attribute(raw)) : null,
      opaque: expander.firstOpaque(raw),
      source,
    };
  }
  if (kind === Kind.Text || kind === Kind.CData) {
    return {
      path: paths.child(parent, Kind.Text).id,
      closes: null,
      digest: kind === Kind.Text ? digestOf(expander.text(source)) : null,
      opaque: kind === Kind.Text ? expander.firstOpaque(source) : undefined,
      source,
    };
  }
  const isNode = kind === Kind.Comment || kind === Kind.Instruction;
  return { path: isNode ? paths.child(parent, kind).id : null, closes: null, digest: null, source };
}
