// The scanner may give up on any document, but what it vouches for, saxes must accept without a warning.
import { describe, expect, it, vi } from "vitest";
import { readFile } from "../../src/index.js";
import { checkWellFormed, warnOfEntities } from "../../src/xml/document.js";
import { decodeStrictly } from "../../src/xml/encoding.js";
import { Kind } from "../../src/xml/events.js";
import { XmlParser } from "../../src/xml/saxes.js";
import { scanXml } from "../../src/xml/scan.js";
import { VouchingScanner, vouchedEvents } from "../../src/xml/vouch.js";
import { Random, randomDocument, randomStyle, records, render } from "../support/random-xml.js";
import { Sandbox } from "../support/sandbox.js";

const RUNS = Number(process.env.RUNS ?? 400);

function saxesAccepts(bytes) {
  try {
    warnOfEntities(checkWellFormed(decodeStrictly(bytes, "utf-8", ""), ""), "", (warning) => expect.fail(warning));
    return true;
  } catch {
    return false;
  }
}

const listed = ({ kinds, offsets, count }, shift = 0) =>
  Array.from({ length: count - 1 }, (_, at) => `${kinds[at + 1]} ${offsets[at + 2] + shift}`);

/** Scans in pieces that end anywhere. Each starts where the events of the last one stopped. */
function inPieces(bytes, random) {
  const [scanner, open, all] = [new VouchingScanner(), [], []];
  for (let [from, to] = [0, 300]; ; to += 1 + random.below(40)) {
    const piece = bytes.subarray(from, to);
    const events = scanner.scan(piece, to < bytes.length, from > 0 ? [...open] : undefined);
    if (!events) return undefined;
    all.push(...listed(events, from));
    if (to >= bytes.length) return all;
    for (let event = 1; event < events.count; event++) {
      const source = piece.toString("utf8", events.offsets[event], events.offsets[event + 1]);
      if (events.kinds[event] === Kind.Start) open.push(/<([^\s>]+)/.exec(source)[1]);
      if (events.kinds[event] === Kind.End) open.pop();
    }
    from += events.offsets[events.count];
  }
}

const PROLOGS = [
  "",
  "\ufeff",
  "\ufeff\ufeff",
  '<?xml version="1.0"?>\n',
  "<?xml version='1.1'?>",
  '<!DOCTYPE r SYSTEM "r.dtd"><!-- c -->',
  '<!DOCTYPE r [<!ENTITY e "x">]><?p?>',
];
const SPLINTERS = [
  ..."<>/=\"'&;#]![?-: \t\r\na1.\0\x01\x7f\u0085é\ufeff\ufffe\uffff😀",
  ...[
    "]]>",
    "--",
    "-->",
    "<!--",
    "<!---->",
    "<![CDATA[",
    "<![CDATA[<&]]>",
    "<?",
    "?>",
    "<?p q?>",
    "<?xml ?>",
    "<?XmL?>",
  ],
  ...["&e;", "&amp;", "&#0;", "&#9;", "&#xD800;", "&#xFFFE;", "&#x10FFFF;", "&#x110000;", "&#X41;", "&#65;", "&;"],
  ...[' a="1"', ' a="1" a="2"', ' a="1" ab="2"', "<a>", "</a>", "<a/>", "<a></ab>", "<ab></a>", "<!DOCTYPE r>"],
].map((text) => Buffer.from(text));
const BROKEN_UTF8 = [[0xc3], [0xed, 0xa0, 0x80], [0xc0, 0x80]].map((bytes) => Buffer.from(bytes));

function splintered(random, bytes) {
  const at = random.chance(0.1) ? random.pick([0, bytes.length]) : random.below(bytes.length + 1);
  const splinter = random.chance(0.15) ? Buffer.of() : random.pick([...SPLINTERS, ...BROKEN_UTF8]);
  return Buffer.concat([bytes.subarray(0, at), splinter, bytes.subarray(at + random.pick([0, 0, 1, 2]))]);
}

describe("the vouching scanner", () => {
  it("never disagrees with saxes, and cuts the events that the plain scanner cuts", () => {
    const seen = { vouched: 0, inPieces: 0, malformed: 0 };
    for (let seed = 0; seed < RUNS; seed++) {
      const random = new Random(seed);
      const body = render(randomDocument(random, 4, 1), randomStyle(random)).replace(/^<\?xml.*?\?>/, "");
      const sound = Buffer.from(random.pick(PROLOGS) + body);
      for (let trial = 0; trial < 40; trial++) {
        const once = splintered(random, sound);
        const bytes = random.chance(0.3) ? splintered(random, once) : once;
        const [whole, pieces, isSound] = [vouchedEvents(bytes), inPieces(bytes, random), saxesAccepts(bytes)];
        for (const events of [whole && listed(whole), pieces].filter(Boolean))
          expect([isSound, events.join()], `seed ${seed}: ${bytes}`).toEqual([true, listed(scanXml(bytes)).join()]);
        seen.vouched += Number(whole !== undefined);
        seen.inPieces += Number(pieces !== undefined);
        seen.malformed += Number(!isSound);
      }
    }
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(4 * RUNS);
  });

  it.each([
    "<a/>",
    "<a>x</a>",
    '\ufeff<?xml version="1.0" encoding="ISO-8859-1"?>\r\n<a b = \'"\' c="&lt;&#xE9;">é]]<![CDATA[<]]></a >\r\n',
    '<!DOCTYPE a SYSTEM "a.dtd"><?p q?><a>&nbsp;<!-- - --></a><!-- end -->',
  ])("vouches for %j", (text) => expect(vouchedEvents(Buffer.from(text))).toBeDefined());

  it.each([
    ["nothing", ""],
    ["an entity that calls for a warning", "<a>&nbsp;</a>"],
    ["XML 1.1", '<?xml version="1.1"?><a/>'],
    ["too deep a nesting", "<a>".repeat(1001) + "</a>".repeat(1001)],
  ])("leaves %s to saxes", (_what, text) => expect(vouchedEvents(Buffer.from(text))).toBeUndefined());
});

it("needs saxes for no more than the prolog of a file whose opening comment fills a page", () => {
  const text = `<!--${"A long licence. ".repeat(4500)}-->\n${records(3000, String).replace(/^<\?xml.*?\?>/, "")}`;
  const box = new Sandbox();
  const write = vi.spyOn(XmlParser.prototype, "write");
  box.commit({ "a.xml": text });
  expect(write.mock.calls.join("").length).toBeLessThan(200);
  write.mockRestore();
  expect(readFile(box.repository, "a.xml").toString()).toBe(text);
});
