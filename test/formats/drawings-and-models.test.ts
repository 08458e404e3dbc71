import { describe } from "vitest";
import { mergesOf, putAfter } from "../support/merge-cases.js";

describe("svg", () => {
  const { clean, conflict } = mergesOf(
    "icon.svg",
    `<svg xmlns:sodipodi="s" xmlns:inkscape="i"><sodipodi:namedview inkscape:zoom="1"/>
<rect id="box" class="tile red" style="fill:url(data:image/png;base64,AA);font-family:&quot;a;b&quot;;stroke:#000;stroke-width:1"/></svg>`,
  );
  clean("changes two properties", ["#000", "#fff"], ["width:1", "width:2"]);
  clean("adds and removes properties", [";stroke:#000", ""], putAfter("width:1", ";opacity:.5"));
  clean("adds two properties", putAfter("width:1", ";color:red"), putAfter("width:1", ";opacity:.5"));
  clean("joins classes", putAfter("tile", " big"), putAfter("red", " lit"));
  clean("passes over the zoom", ['"1"', '"2"'], ['"1"', '"3"', "#000", "#111"], ['"1"', '"2"', "#000", "#111"]);
  conflict("sees one property twice", ["#000", "#fff"], ["#000", "#111"], "two values");
  conflict("does not cut a URL", ["png", "gif"], ["AA", "BB"], "two values");
  conflict("does not cut a string", [";a;", ";x;"], [";b&", ";y&"], "two values");
  conflict("does not keep two classes that replace one", ["red", "blue"], ["red", "green"], "two values");
});

describe("drawio", () => {
  const shape =
    '<mxCell id="db" style="rounded=0;html=1;" parent="one"><mxGeometry x="4" y="5" as="geometry"/></mxCell>';
  const { clean, conflict } = mergesOf(
    "plan.drawio",
    `<mxfile modified="Mon" etag="a"><diagram id="d"><mxGraphModel dx="8"><root><mxCell id="one"/>${shape}</root></mxGraphModel></diagram></mxfile>`,
  );
  const saved = (day, dx) => ["Mon", day, '"8"', `"${dx}"`];
  clean(
    "changes two settings of a style",
    [...saved("Tue", 9), "rounded=0", "rounded=1"],
    [...saved("Wed", 7), "html=1;", "html=1;dashed=1;"],
    [...saved("Tue", 9), "rounded=0;html=1;", "rounded=1;html=1;dashed=1;"],
  );
  conflict(
    "does not give one cell two shapes",
    putAfter('style="', "ellipse;"),
    putAfter('style="', "rhombus;"),
    "two values",
  );
  conflict(
    "does not connect a deleted shape",
    [shape, ""],
    putAfter('"one"/>', '<mxCell id="e" source="db" parent="one"/>'),
    'refers to "db"',
  );
});

describe("tiled", () => {
  const { clean, conflict } = mergesOf(
    "level.tmx",
    `<map orientation="orthogonal" tilewidth="16" nextobjectid="5">
<layer id="1"><data encoding="csv">\n1,0,0,\n2,0,0\n</data></layer><objectgroup id="2"></objectgroup><objectgroup id="3"></objectgroup></map>`,
  );
  const object = (layer, id, next) => [
    ...putAfter(`id="${layer}">`, `<object id="${id}" x="${layer}"/>`),
    '"5"',
    `"${next}"`,
  ];
  clean("changes two tiles of a row", ["1,0,0", "1,5,0"], ["1,0,0", "1,0,7"], ["1,0,0", "1,5,7"]);
  clean("keeps the higher counter", object(2, 6, 7), object(3, 11, 12), [
    ...object(3, 11, 12),
    ...object(2, 6, 7).slice(0, 2),
  ]);
  conflict("sees one tile twice", ["1,0,0", "1,5,0"], ["1,0,0", "1,6,0"], "the same");
  conflict(
    "does not edit by position in another shape",
    ["1,0,0,\n2,0,0", "1,0,\n0,2,\n0,0"],
    ["1,0,0", "1,0,7"],
    "the same",
  );
  conflict("finds one id in two layers", object(2, 6, 7), object(3, 6, 7), "twice");
});

describe("xmi", () => {
  const state = (name) => `<states name="${name}"/>`;
  const { clean, conflict } = mergesOf(
    "door.xmi",
    `<Machine xmlns:xmi="x">${state("Shut")}${state("Open")}${state("Locked")}<moves name="open" to="//@states.1"/></Machine>`,
  );
  const move = (name, to) => ["</Machine>", `<moves name="${name}" to="${to}"/></Machine>`];
  const append = (name) => putAfter(state("Locked"), state(name));
  const insert = (name) => [...putAfter(state("Shut"), state(name)), "states.1", "states.2"];
  clean("refers to a state before a new one", append("Ajar"), move("lock", "//@states.2"));
  clean("leaves references to other files alone", insert("Ajar"), move("lock", "other.xmi#//@states.7"), [
    ...insert("Ajar"),
    ...move("lock", "other.xmi#//@states.7"),
  ]);
  conflict("does not refer past an insertion", insert("Ajar"), move("lock", "//@states.0 //@states.2"), "the position");
  conflict(
    "does not refer to one of two appended states",
    [...append("Ajar"), ...move("nudge", "//@states.3")],
    append("Alarm"),
    "the position",
  );
  conflict("does not renumber once for two insertions", insert("Ajar"), insert("Alarm"), "the position");

  const ecore = mergesOf(
    "shop.ecore",
    '<EPackage><eClassifiers name="Item"/><eClassifiers name="Order"></eClassifiers></EPackage>',
  );
  ecore.conflict(
    "follows a type",
    ['"Item"', '"Product"'],
    putAfter('"Order">', '<eStructuralFeatures name="lines" eType="#//Item"/>'),
    'refers to "Item"',
  );
});

describe("autosar", () => {
  const signal = (name, uuid, kind = "I-SIGNAL") =>
    `<${kind} UUID="${uuid}"><SHORT-NAME>${name}</SHORT-NAME></${kind}>`;
  const speed = signal("Speed", "a");
  const { clean, conflict } = mergesOf(
    "com.arxml",
    `<AUTOSAR><AR-PACKAGE T="1"><SHORT-NAME>Net</SHORT-NAME><ELEMENTS>${speed}</ELEMENTS></AR-PACKAGE></AUTOSAR>`,
  );
  const [rpm, gear] = [putAfter(speed, signal("Rpm", "b")), putAfter(speed, signal("Gear", "c"))];
  clean("keeps two signals", [...rpm, '"1"', '"2"'], [...gear, '"1"', '"3"'], [...gear, ...rpm, '"1"', '"2"']);
  conflict("goes by the short name", rpm, putAfter(speed, signal("Rpm", "c")), "both sides added it");
  conflict("finds one name on two kinds of element", rpm, putAfter(speed, signal("RPM", "c", "UNIT")), "twice");
  conflict(
    "follows a path",
    ["Speed", "Pace"],
    putAfter(speed, '<PDU><SHORT-NAME>P</SHORT-NAME><REF DEST="I-SIGNAL">/Net/Speed</REF></PDU>'),
    'refers to "Speed"',
  );
});
