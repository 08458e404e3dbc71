import { describe } from "vitest";
import { mergesOf, putAfter } from "../support/merge-cases.js";

describe("qt-translations", () => {
  const at = (...lines) => lines.map((line) => `\n  <location filename="a.cpp" line="${line}"/>`).join("");
  const message = (source, lines, comment = "") =>
    `\n<message>${lines}\n  <source>${source}</source>${comment && `<comment>${comment}</comment>`}<translation>${source}-${comment}</translation></message>`;
  const [verb, quit] = [message("Open", at(10), "verb"), message("Quit", at(30))];
  const { clean, conflict } = mergesOf("de.ts", `<TS><context><name>Main</name>${verb}${quit}</context></TS>`);
  const context = (...sources) =>
    putAfter(
      "</context>",
      `<context><name>About</name>${sources.map((source) => message(source, "")).join("")}</context>`,
    );
  clean(
    "passes over two sets of line numbers",
    [at(10), at(11, 12)],
    [at(10), at(15), "Quit-", "Ende"],
    [at(10), at(11, 12), "Quit-", "Ende"],
  );
  clean("takes the line numbers that one side changed", ["Quit-", "Ende"], [at(10), "", at(30), at(31, 32)]);
  clean("deletes a message that only moved down", [quit, ""], [at(30), at(44, 45)], [quit, ""]);
  clean(
    "adds one message once, wherever it is used",
    putAfter(quit, message("Save", at(40))),
    putAfter(quit, message("Save", at(7, 8))),
    putAfter(quit, message("Save", at(40))),
  );
  clean(
    "tells messages apart by their comments",
    putAfter(verb, message("Open", "", "state")),
    putAfter(verb, message("Open", "")),
  );
  clean("tells messages apart by a space", putAfter(verb, message("Name ", "")), putAfter(verb, message("Name", "")));
  clean("joins one new context", context("Author"), context("Licence"), context("Author", "Licence"));
  conflict(
    "sees two translations",
    putAfter(verb, message("Save", "")),
    putAfter(quit, message("Save", "").replace("Save-", "Sichern")),
    "both sides added it",
  );
});

describe("xliff", () => {
  const place = (line) =>
    `<context-group purpose="location"><context context-type="linenumber">${line}</context></context-group>`;
  const unit = (id) => `<trans-unit id="${id}"><source>${id}</source></trans-unit>`;
  const first = mergesOf(
    "de.xlf",
    `<xliff version="1.2"><file original="app" date="2020"><body><trans-unit id="hi"><source>Hi</source>${place(3)}</trans-unit><group id="g"></group></body></file></xliff>`,
  );
  const [ours, target] = [["2020", "2021", place(3), place(4)], putAfter("</source>", "<target>Hallo</target>")];
  first.clean(
    "passes over dates and locations",
    ours,
    ["2020", "2022", place(3), place(5) + place(6), ...target],
    [...ours, ...target],
  );
  first.conflict("finds one id in two groups", putAfter("<body>", unit("bye")), putAfter('"g">', unit("bye")), "twice");

  const second = mergesOf(
    "de.xlf",
    '<xliff version="2.0"><file id="f"><unit id="u"><originalData><data id="br">\\n</data></originalData><segment><source>Hi</source></segment></unit></file></xliff>',
  );
  const notes = (...ids) =>
    putAfter('<unit id="u">', `<notes>${ids.map((id) => `<note id="${id}">${id}</note>`).join("")}</notes>`);
  second.clean("joins two first notes", notes("tone"), notes("length"), notes("tone", "length"));
  second.conflict(
    "follows original data",
    ['"br"', '"nl"'],
    putAfter("</source>", '<target>Hallo<ph id="1" dataRef="br"/></target>'),
    'refers to "br"',
  );
});
