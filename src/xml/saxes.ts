// The one module that touches saxes, which is no longer maintained.

import { SaxesParser } from "saxes";
import { XvcError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { doctypeFault } from "./doctype.js";
import { declaredEntities, type EntityDeclarations, EntityExpander } from "./entities.js";
import { malformed, type Position, positionAfter } from "./malformed.js";
import { PREDEFINED_ENTITIES } from "./references.js";

export interface SaxTag {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly isSelfClosing: boolean;
}

/** The events of saxes, under its names. */
export interface SaxHandlers {
  xmldecl?(declaration: { version?: string; encoding?: string; standalone?: string }): void;
  doctype?(doctype: string): void;
  processinginstruction?(instruction: { target: string; body: string }): void;
  comment?(comment: string): void;
  opentag?(tag: SaxTag): void;
  attribute?(attribute: { name: string; value: string }): void;
  text?(text: string): void;
  cdata?(cdata: string): void;
  closetag?(tag: SaxTag): void;
  end?(): void;
}

const NAME = /^[:A-Z_a-z\u00c0-\uffff][-.:\w\u00b7\u00c0-\uffff]*$/;

const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/XML declaration must (be|appear) at the start/, "nothing may stand before the XML declaration, even a blank line"],
  [/entity name/, "a bare & must be written &amp;"],
  [/must contain a root element/, "there is no root element"],
];

const TAG = /<[^!?<>][^<>"']*(?:(?:"[^"]*"|'[^']*')[^<>"']*)*>/g;
const LINE_END_OF_1_1 = /[\u0085\u2028]/;

/** XML 1.1 has two more line ends, which the stored format does not take for space between attributes. */
function refuseLineEndsInTags(text: string, file: string): void {
  if (!LINE_END_OF_1_1.test(text)) return;
  for (const [tag] of text.matchAll(TAG)) {
    if (!LINE_END_OF_1_1.test(tag.replace(/"[^"]*"|'[^']*'/g, ""))) continue;
    throw new XvcError("malformed-xml", `${file}: XML 1.1 with U+0085 or U+2028 inside a tag is not supported`, {
      data: { file, isUnsupported: true },
    });
  }
}

/** Parses text that arrives in pieces, and throws `file:line:column: cause` at the first fault. */
export class XmlParser {
  /** The line of the first reference to each entity that the document does not declare. */
  readonly undeclaredEntities = new Map<string, number>();
  hasExternalDtd = false;
  private readonly parser = new SaxesParser();
  private readonly open: { name: string; line: number }[] = [];
  private lastClosed: { name: string; line: number } | undefined;
  private declarations: EntityDeclarations = new Map();
  private expander: EntityExpander | undefined;
  private readonly onlyChecks: boolean;
  private piece = "";
  private pieceStart = 0;

  /** Without `handlers` it only checks, and expands no entity. */
  constructor(
    private readonly file: string,
    handlers?: SaxHandlers,
  ) {
    const { parser } = this;
    this.onlyChecks = !handlers;
    parser.ENTITIES = new Proxy({}, { get: (_target: object, name: string) => this.resolve(name) });
    parser.on("error", (error) => {
      throw malformed(file, { line: parser.line, column: Math.max(1, parser.column) }, this.cause(error.message));
    });
    parser.on("doctype", (doctype) => {
      this.checkDoctype(doctype, file);
      this.declarations = declaredEntities(doctype);
      this.hasExternalDtd = /^\s*[^\s[]+\s+(SYSTEM|PUBLIC)|%[^\s;]+;/.test(doctype);
      if (handlers) this.expander = new EntityExpander(this.declarations, file);
      handlers?.doctype?.(doctype);
    });
    parser.on("opentagstart", ({ name }) => {
      if (this.open.push({ name, line: parser.line }) > LIMITS.nesting) throw pastLimit("nesting", file);
    });
    parser.on("closetag", (tag) => {
      this.lastClosed = this.open.pop();
      handlers?.closetag?.(tag);
    });
    if (handlers) this.forward(handlers);
  }

  write(text: string): void {
    this.pieceStart += this.piece.length;
    this.piece = text;
    this.parser.write(text);
    if (this.onlyChecks && this.parser.xmlDecl.version === "1.1") refuseLineEndsInTags(text, this.file);
  }

  /** It is if the text so far declares no other. */
  get isVersion1Point0(): boolean {
    return (this.parser.xmlDecl.version ?? "1.0") === "1.0";
  }

  close(): void {
    this.parser.close();
  }

  /** The position of the next character. */
  position(): Position {
    return { line: this.parser.line, column: this.parser.column + 1 };
  }

  private checkDoctype(doctype: string, file: string): void {
    const fault = doctypeFault(doctype);
    if (fault === undefined) return;
    const start = { line: this.parser.line - doctype.split("\n").length + 1, column: "<!DOCTYPE ".length };
    const excerpt = doctype.slice(fault, fault + 40).split("\n")[0];
    throw malformed(file, positionAfter(doctype.slice(0, fault), start), `the DOCTYPE is malformed at "${excerpt}"`);
  }

  private forward(handlers: SaxHandlers): void {
    const { parser } = this;
    if (handlers.xmldecl) parser.on("xmldecl", (declaration) => handlers.xmldecl?.(declaration));
    if (handlers.comment) parser.on("comment", (comment) => handlers.comment?.(comment));
    if (handlers.opentag) parser.on("opentag", (tag) => handlers.opentag?.(tag));
    if (handlers.attribute) parser.on("attribute", (attribute) => handlers.attribute?.(attribute));
    if (handlers.text) parser.on("text", (text) => handlers.text?.(text));
    if (handlers.cdata) parser.on("cdata", (cdata) => handlers.cdata?.(cdata));
    if (handlers.end) parser.on("end", () => handlers.end?.());
    if (handlers.processinginstruction) {
      parser.on("processinginstruction", (instruction) => handlers.processinginstruction?.(instruction));
    }
  }

  private resolve(name: string): string | undefined {
    const predefined = PREDEFINED_ENTITIES.get(name);
    if (predefined !== undefined || !NAME.test(name)) return predefined;
    if (!this.declarations.has(name) && !this.undeclaredEntities.has(name)) {
      this.undeclaredEntities.set(name, this.parser.line);
    }
    return this.expander?.text(`&${name};`) ?? `&${name};`;
  }

  private cause(message: string): string {
    const plain = message.replace(/^\d+:\d+: /, "").replace(/\.$/, "");
    const innermost = this.open.at(-1);
    if (plain === "unexpected close tag" && this.lastClosed) {
      const read = this.piece.slice(0, this.parser.position - this.pieceStart);
      const tag = read.slice(Math.max(0, read.lastIndexOf("</"))).replace(/\s/g, "");
      return `${tag} closes <${this.lastClosed.name}>, opened at line ${this.lastClosed.line}`;
    }
    if (plain.startsWith("unclosed tag") && innermost) {
      return `the file ends inside <${innermost.name}>, opened at line ${innermost.line}`;
    }
    return CAUSES.find(([pattern]) => pattern.test(plain))?.[1] ?? plain;
  }
}
