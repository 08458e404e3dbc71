// A scanner that also vouches for plainly well-formed UTF-8, in a fraction of the time that saxes takes. It cuts the same
// events as scan.ts. It never refuses anything: where it has the least doubt it gives up, and saxes is the judge.
import { isUtf8 } from "node:buffer";
import { LIMITS } from "../limits.js";
import { once } from "../util/collections.js";
import { required } from "../util/invariant.js";
import { keepSpecimen } from "../util/specimens.js";
import { EventList, type Events, isSpace, Kind } from "./events.js";
import { type Prolog, plainProlog } from "./prolog.js";
import { builtInCharacter } from "./references.js";

const [LESS, GREATER, SLASH, EQUALS, AMPERSAND, SEMICOLON, BRACKET, BANG, QUESTION, HYPHEN] = Buffer.from("<>/=&;]!?-");
const { Start, Attribute, End, Text } = Kind;
const [DOUBLE_QUOTE, SINGLE_QUOTE] = Buffer.from("\"'");

/** What a byte can be. Names outside ASCII are left to saxes. */
const [STARTS_NAME, IN_NAME, IN_TEXT, IN_VALUE, IN_DOCUMENT, SPACE] = [1, 2, 4, 8, 16, 32];
const USES = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  if (byte < 0x20 && !isSpace(byte)) return 0;
  return (
    IN_DOCUMENT |
    (isSpace(byte) ? SPACE : 0) |
    (/[:A-Z_a-z]/.test(character) ? STARTS_NAME : 0) |
    (/[-.:\w]/.test(character) ? IN_NAME : 0) |
    (/[<&\]]/.test(character) ? 0 : IN_TEXT) |
    (/[<&"']/.test(character) ? 0 : IN_VALUE)
  );
});

/** U+FFFE and U+FFFF are the only characters beyond ASCII that UTF-8 has and XML forbids. */
const NON_CHARACTERS = [Buffer.from("\ufffe"), Buffer.from("\uffff")];
const CHARACTER_REFERENCE = /^#(\d{1,7}|x[\dA-Fa-f]{1,6})$/;
const XML_CHARACTER = /^[\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]$/u;
const PLAIN_NAME = /^[:A-Z_a-z][-.:\w]*$/;
const MAX_REFERENCE_BYTES = 100;
/** Each attribute's name is compared with those before it, so more than this would take too long. */
const MAX_ATTRIBUTES = 64;

/** In place of an offset: the bytes end inside the event, or it is not plainly well-formed. */
const [UNFINISHED, DOUBTFUL] = [-1, -2];

/** Where the names of the open elements start, by depth, and those of the present tag's attributes. */
const elementNames = new Uint32Array(LIMITS.nesting + 1);
const attributeNames = new Uint32Array(MAX_ATTRIBUTES);

/** The first offset from `at` whose byte cannot be so used. */
function skip(bytes: Buffer, at: number, use: number): number {
  const { length } = bytes;
  let end = at;
  while (end < length && (USES[bytes[end]] & use) !== 0) end++;
  return end;
}

/** Whether the name that starts at `earlier` is the one from `from` up to `to`. */
function isSameName(bytes: Buffer, earlier: number, from: number, to: number): boolean {
  let at = earlier;
  for (let own = from; own < to; own++) if (bytes[own] !== bytes[at++]) return false;
  return (USES[bytes[at]] & IN_NAME) === 0;
}

/** One piece of a document. Each method takes the offset of some markup, and returns the offset after it. */
class PieceScanner {
  readonly events: EventList;
  depth: number;
  hasRoot: boolean;
  /** How many of the open elements were opened in an earlier piece. */
  private inherited: number;

  constructor(
    private readonly bytes: Buffer,
    private readonly prolog: Prolog,
    private readonly open: readonly string[] | undefined,
  ) {
    this.events = new EventList(bytes);
    this.depth = open?.length ?? 0;
    this.inherited = this.depth;
    this.hasRoot = open !== undefined;
  }

  /** Returns the length of the bytes if it has covered them all. */
  content(from: number): number {
    const { bytes, events } = this;
    const { length } = bytes;
    for (let at = from; at < length; ) {
      const start = skip(bytes, at, SPACE);
      if (start + 1 >= length) return UNFINISHED;
      const { count } = events;
      const second = bytes[start + 1];
      if (bytes[start] !== LESS) at = this.text(start);
      else if (second === SLASH) at = this.endTag(start);
      else if (second === BANG) at = this.commentOrCData(start);
      else if (second === QUESTION) at = this.instruction(start);
      else at = this.startTag(start);
      if (at >= 0) continue;
      events.count = count;
      return at;
    }
    return length;
  }

  private text(start: number): number {
    const { bytes } = this;
    if (this.depth === 0) return DOUBTFUL;
    for (let at = start; at >= 0; ) {
      at = skip(bytes, at, IN_TEXT);
      if (at + 2 >= bytes.length) return UNFINISHED;
      const byte = bytes[at];
      if (byte === LESS) return this.add(Text, at);
      if (byte === AMPERSAND) at = this.reference(at);
      else if (byte === BRACKET && (bytes[at + 1] !== BRACKET || bytes[at + 2] !== GREATER)) at++;
      else return DOUBTFUL;
      if (at === UNFINISHED) return at;
    }
    return DOUBTFUL;
  }

  private reference(start: number): number {
    const { bytes } = this;
    let end = start + 1;
    while (end < bytes.length && end - start < MAX_REFERENCE_BYTES && bytes[end] !== SEMICOLON) end++;
    if (end === bytes.length) return UNFINISHED;
    const name = bytes.toString("latin1", start + 1, end);
    const { entities } = this.prolog;
    const isSound = CHARACTER_REFERENCE.test(name)
      ? XML_CHARACTER.test(builtInCharacter(name) ?? "")
      : PLAIN_NAME.test(name) && (entities.names.has(name) || entities.areAny);
    return isSound && bytes[end] === SEMICOLON ? end + 1 : DOUBTFUL;
  }

  private startTag(start: number): number {
    const { bytes, events } = this;
    const isSecondRoot = this.depth === 0 && this.hasRoot;
    if ((USES[bytes[start + 1]] & STARTS_NAME) === 0 || isSecondRoot || this.depth === LIMITS.nesting) return DOUBTFUL;
    let kind: number = Start;
    let end = skip(bytes, start + 2, IN_NAME);
    for (let attributes = 0; end >= 0; attributes++) {
      const at = skip(bytes, end, SPACE);
      if (at + 1 >= bytes.length) return UNFINISHED;
      if (bytes[at] === GREATER) {
        this.hasRoot = true;
        elementNames[this.depth++] = start + 1;
        return this.add(kind, at + 1);
      }
      events.push(kind, end);
      if (bytes[at] === SLASH && bytes[at + 1] === GREATER) {
        this.hasRoot = true;
        return this.add(End, at + 2);
      }
      kind = Attribute;
      end = at === end ? DOUBTFUL : this.attribute(at, attributes);
    }
    return end;
  }

  /** `earlier` is how many attributes the tag has before this one. */
  private attribute(start: number, earlier: number): number {
    const { bytes } = this;
    if ((USES[bytes[start]] & STARTS_NAME) === 0 || earlier === MAX_ATTRIBUTES) return DOUBTFUL;
    const nameEnd = skip(bytes, start + 1, IN_NAME);
    const equals = skip(bytes, nameEnd, SPACE);
    let at = skip(bytes, equals + 1, SPACE);
    if (at >= bytes.length) return UNFINISHED;
    const quote = bytes[at++];
    if (bytes[equals] !== EQUALS || (quote !== DOUBLE_QUOTE && quote !== SINGLE_QUOTE)) return DOUBTFUL;
    for (let other = 0; other < earlier; other++)
      if (isSameName(bytes, attributeNames[other], start, nameEnd)) return DOUBTFUL;
    attributeNames[earlier] = start;
    while (at >= 0) {
      at = skip(bytes, at, IN_VALUE);
      if (at >= bytes.length) return UNFINISHED;
      const byte = bytes[at];
      if (byte === quote) return at + 1;
      if (byte === AMPERSAND) at = this.reference(at);
      else at = byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE ? at + 1 : DOUBTFUL;
    }
    return at;
  }

  private endTag(start: number): number {
    const { bytes } = this;
    const nameEnd = skip(bytes, start + 2, IN_NAME);
    const at = skip(bytes, nameEnd, SPACE);
    if (at >= bytes.length) return UNFINISHED;
    if (bytes[at] !== GREATER || this.depth === 0) return DOUBTFUL;
    const depth = --this.depth;
    if (depth < this.inherited) {
      this.inherited = depth;
      if (bytes.toString("latin1", start + 2, nameEnd) !== this.open?.[depth]) return DOUBTFUL;
    } else if (!isSameName(bytes, elementNames[depth], start + 2, nameEnd)) return DOUBTFUL;
    return this.add(End, at + 1);
  }

  private comment(start: number): number {
    // The first two hyphens in a comment must be those that end it.
    const { bytes } = this;
    for (let at = start + "<!--".length; at + 2 < bytes.length; at++) {
      if (bytes[at] === HYPHEN && bytes[at + 1] === HYPHEN)
        return bytes[at + 2] === GREATER ? this.add(Kind.Comment, at + 3) : DOUBTFUL;
      if ((USES[bytes[at]] & IN_DOCUMENT) === 0) return DOUBTFUL;
    }
    return UNFINISHED;
  }

  private commentOrCData(start: number): number {
    const { bytes } = this;
    if (start + 3 >= bytes.length) return UNFINISHED;
    if (bytes[start + 2] === HYPHEN && bytes[start + 3] === HYPHEN) return this.comment(start);
    const opening = bytes.toString("latin1", start, start + "<![CDATA[".length);
    if (opening !== "<![CDATA[") return start + opening.length === bytes.length ? UNFINISHED : DOUBTFUL;
    return this.depth === 0 ? DOUBTFUL : this.add(Kind.CData, this.upTo("]]>", start + opening.length));
  }

  private instruction(start: number): number {
    const { bytes } = this;
    const [nameEnd, end] = [skip(bytes, start + 2, IN_NAME), this.upTo("?>", start + 2)];
    if (end < 0) return end;
    const target = bytes.toString("latin1", start + 2, nameEnd);
    const isPlain = PLAIN_NAME.test(target) && target.toLowerCase() !== "xml";
    return isPlain && (nameEnd === end - 2 || isSpace(bytes[nameEnd])) ? this.add(Kind.Instruction, end) : DOUBTFUL;
  }

  private upTo(delimiter: string, from: number): number {
    const { bytes } = this;
    const end = bytes.indexOf(delimiter, from, "latin1");
    if (end < 0) return UNFINISHED;
    for (let at = from; at < end; at++) if ((USES[bytes[at]] & IN_DOCUMENT) === 0) return DOUBTFUL;
    return end + delimiter.length;
  }

  private add(kind: number, end: number): number {
    if (end >= 0) this.events.push(kind, end);
    return end;
  }
}

function hasOnlyCharacters(bytes: Buffer): boolean {
  return isUtf8(bytes) && !NON_CHARACTERS.some((character) => bytes.includes(character));
}

const SAMPLE = Buffer.from(` t&#65;&#x42;&lt;]<a b="&amp;'" bc='"'><!--c-d--><![CDATA[d]]><?p q?><e/></a></r>  `);

/**
 * V8 compiles only the branches that it has seen taken, and starts again for each new one, which would keep the other core
 * busy for much of a large scan. So the scanner first meets every kind of markup, cut off at every place.
 */
const rehearse = once(() => {
  // Node's native code makes a buffer in this way. The first time, V8 drops all that it has compiled for a table like `USES`.
  Object.setPrototypeOf(new Uint8Array(0), Buffer.prototype);
  const prolog = required(plainProlog(Buffer.from("<r/>")), "the prolog of a sample");
  for (let end = 0; end <= SAMPLE.length; end++) new PieceScanner(SAMPLE.subarray(0, end), prolog, ["r"]).content(0);
  keepSpecimen(new PieceScanner(SAMPLE, prolog, undefined));
});
const MIN_REHEARSED_BYTES = 1 << 16;

/** Scans one document, in as many pieces as the caller likes. */
export class VouchingScanner {
  private prolog: Prolog | undefined;

  /**
   * The events of a piece, or undefined if it cannot vouch for them. `open` names the elements that are open where a
   * later piece starts. If `more` bytes follow, the events may stop short of the piece's end.
   */
  scan(bytes: Buffer, more: boolean, open?: readonly string[]): Events | undefined {
    if (bytes.length >= MIN_REHEARSED_BYTES) rehearse();
    if (!open) this.prolog = plainProlog(bytes);
    if (!this.prolog) return undefined;
    const piece = new PieceScanner(bytes, this.prolog, open);
    const { events } = piece;
    if (!open) for (const { kind, end } of this.prolog.events) events.push(kind, end);
    if (piece.content(open ? 0 : this.prolog.length) === DOUBTFUL || !piece.hasRoot) return undefined;
    const covered = events.offsets[events.count];
    if (!hasOnlyCharacters(bytes.subarray(0, covered))) return undefined;
    if (more) return events;
    if (piece.depth > 0 || skip(bytes, covered, SPACE) < bytes.length) return undefined;
    if (covered < bytes.length) events.push(Kind.Space, bytes.length);
    return events;
  }
}

/** The events of a whole document in UTF-8, if it is plainly well-formed. */
export function vouchedEvents(utf8: Buffer): Events | undefined {
  return new VouchingScanner().scan(utf8, false);
}
