import { LIMITS, pastLimit } from "../limits.js";
import { cached } from "../util/collections.js";
import { builtInCharacter, normalizeAttributeSpace, normalizeLineEnds, REFERENCE } from "./references.js";

/** Each general entity's replacement text. An external entity has none: xvc never fetches one. */
export type EntityDeclarations = ReadonlyMap<string, string | null>;

/** Comments, instructions and literals are matched too, so that a declaration inside one is passed over. */
const DOCTYPE_TOKEN =
  /<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<!ENTITY\s+([^\s%"'<>]+)\s+(?:"([^"]*)"|'([^']*)')?|"[^"]*"|'[^']*'/g;

export function declaredEntities(doctype: string): EntityDeclarations {
  const entities = new Map<string, string | null>();
  for (const [, name, doubleQuoted, singleQuoted] of normalizeLineEnds(doctype).matchAll(DOCTYPE_TOKEN)) {
    if (name === undefined || entities.has(name)) continue;
    const literal: string | undefined = doubleQuoted ?? singleQuoted;
    const text = literal?.replace(/&(#\w+);/g, (whole: string, code: string) => builtInCharacter(code) ?? whole);
    entities.set(name, text ?? null);
  }
  return entities;
}

const MAX_ENTITY_DEPTH = 64;
/** Growth up to this factor does not count against the limit: a large document may well use many entities. */
const ORDINARY_GROWTH = 4;

/** Expands the references of one document, within the limit. One that is undeclared or external stays as written. */
export class EntityExpander {
  private readonly expanded = new Map<string, string>();
  private readonly opaque = new Map<string, boolean>();
  private added = 0;

  constructor(
    private readonly declarations: EntityDeclarations,
    private readonly file: string,
  ) {}

  text(raw: string): string {
    this.added -= ORDINARY_GROWTH * raw.length;
    return this.expand(normalizeLineEnds(raw), false, 0);
  }

  attribute(raw: string): string {
    this.added -= ORDINARY_GROWTH * raw.length;
    return this.expand(normalizeAttributeSpace(raw), true, 0);
  }

  /** The first entity in a raw value that stays as written or holds markup, so that a query cannot see all of it. */
  firstOpaque(raw: string, depth = 0): string | undefined {
    if (!raw.includes("&")) return undefined;
    for (const [, name] of raw.matchAll(REFERENCE)) if (this.isOpaque(name, depth)) return name;
    return undefined;
  }

  private isOpaque(name: string, depth: number): boolean {
    if (builtInCharacter(name) !== undefined) return false;
    const declared = this.declarations.get(name);
    if (typeof declared !== "string" || declared.includes("<") || depth > MAX_ENTITY_DEPTH) return true;
    return cached(this.opaque, name, () => this.firstOpaque(declared, depth + 1) !== undefined);
  }

  private expand(raw: string, inAttribute: boolean, depth: number): string {
    if (!raw.includes("&")) return raw;
    return raw.replace(REFERENCE, (whole: string, name: string) => {
      const character = builtInCharacter(name);
      const declared = this.declarations.get(name);
      if (character !== undefined || typeof declared !== "string") return character ?? whole;
      if (depth > MAX_ENTITY_DEPTH) throw pastLimit("entityExpansion", this.file);
      const text = cached(this.expanded, `${inAttribute} ${name}`, () => {
        // An entity's markup makes no nodes, but its text counts.
        const plain = declared.replace(/<[^<>]*>/g, "");
        return this.expand(inAttribute ? plain.replace(/[\t\n\r]/g, " ") : plain, inAttribute, depth + 1);
      });
      this.added += text.length;
      if (Math.max(this.added, text.length) > LIMITS.entityExpansion) throw pastLimit("entityExpansion", this.file);
      return text;
    });
  }
}
