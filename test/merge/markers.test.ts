import { expect, it } from "vitest";
import { mergeFile } from "../../src/index.js";
import { expectEitherSideWellFormed, takingSide } from "../support/conflicts.js";

const file = (...lines) => `<r>\n${lines.map((line) => `  ${line}\n`).join("")}</r>\n`;
const merged = (base, ours, theirs, options) =>
  mergeFile(Buffer.from(ours), Buffer.from(base), Buffer.from(theirs), options);
const filler = Array.from({ length: 30 }, (_, at) => `<filler name="f${at}x"/>`);

/** Only the marked blocks, after checking that either side is well-formed. */
function blocksOf(result) {
  expectEitherSideWellFormed(result);
  return result.content
    .toString()
    .match(/^<{7}[\s\S]*?^>{7}.*\n/gm)
    .join("");
}

it("marks only the line of a long paragraph that is in conflict", () => {
  const paragraph = (first, second) =>
    file(`<p>The kiln is ${first} at dawn,`, "and left for a day", `to ${second} slowly,`, "and then opened.</p>");
  const result = merged(paragraph("lit", "cool"), paragraph("fired", "rest"), paragraph("lit", "settle"));
  expect(blocksOf(result)).toBe("<<<<<<< ours\n  to rest slowly,\n=======\n  to settle slowly,\n>>>>>>> theirs\n");
  expect(takingSide(result.content, "theirs")).toBe(paragraph("fired", "settle"));
});

it("marks only the line of one attribute in a long tag", () => {
  const tag = (colour) => file("<view", '  id="v"', `  colour="${colour}"`, '  width="3"/>');
  expect(blocksOf(merged(tag("red"), tag("blue"), tag("green")))).toBe(
    '<<<<<<< ours\n    colour="blue"\n=======\n    colour="green"\n>>>>>>> theirs\n',
  );
});

it("marks the two ends of a move into a conflict, and nothing between them", () => {
  const [node, target] = ['<p id="p">text</p>', ['<t id="t">', "</t>"]];
  const base = file(node, ...filler, ...target);
  const [ours, theirs] = [file(...filler, target[0], `  ${node}`, target[1]), file(node, ...filler)];
  const result = merged(base, ours, theirs);
  expect(blocksOf(result)).not.toContain("filler");
  expect([takingSide(result.content, "ours"), takingSide(result.content, "theirs")]).toEqual([ours, theirs]);
});

it("marks the two tags of an element with two names, and merges what is in it", () => {
  const named = (name, value) => file(`<${name}>`, `<v>${value}</v>`, ...filler, `</${name}>`);
  const result = merged(named("a", 1), named("b", 2), named("c", 1));
  expect(blocksOf(result)).not.toContain("filler");
  expect(takingSide(result.content, "theirs")).toBe(named("c", 2));
});

it("marks a declaration that only one side's choice needs", () => {
  const withPrefix = (value) => file(...filler, `<p:b>${value}</p:b>`).replace("<r>", '<r xmlns:p="u">');
  const result = merged(withPrefix(1), file(...filler), withPrefix(2));
  expect(blocksOf(result)).not.toContain("filler");
  expect(takingSide(result.content, "theirs")).toBe(withPrefix(2));
});

it("shows as the base what two additions replaced", () => {
  const result = merged(file('<old k="1"/>'), file("<one>x</one>"), file("<two>y</two>"), { diff3: true });
  expect(blocksOf(result)).toBe(
    '<<<<<<< ours\n  <one>x</one>\n||||||| base\n  <old k="1"/>\n=======\n  <two>y</two>\n>>>>>>> theirs\n',
  );
});

it("marks only what breaks an invariant, so that either side mends it", () => {
  const table = (...rows) => [
    "<table>",
    ...rows.flatMap((cells) => ["<tr>", ...cells.map((cell) => `<td>${cell}</td>`), "</tr>"]),
    "</table>",
  ];
  const [narrow, wide] = [table(["a", 1], ["b", 2]), table(["a", "x", 1], ["b", "y", 2])];
  const longer = table(["a", 1], ["b", 2], ["c", 3]);
  const result = merged(file("<v>1</v>", ...narrow), file("<v>2</v>", ...wide), file("<v>1</v>", ...longer));
  expect(blocksOf(result)).not.toMatch(/<v>|<td>[ab12]</);
  expect(["ours", "theirs"].map((side) => takingSide(result.content, side))).toEqual([
    file("<v>2</v>", ...wide),
    file("<v>2</v>", ...longer),
  ]);
});

it("reports a broken invariant beside another conflict", () => {
  const version = (value, first, second) =>
    file(`<v>${value}</v>`, `<s name="s">${first}</s>`, `<t name="t">${second}</t>`);
  const { conflicts } = merged(version(1, "", ""), version(2, '<a id="k"/>', ""), version(3, "", '<a id="k"/>'));
  expect(conflicts.map(({ reason }) => reason)).toEqual([
    "both sides changed the same words",
    'together, the changes give two <a> elements one id, "k"',
  ]);
});
