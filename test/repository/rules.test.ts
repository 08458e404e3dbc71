import { expect, it } from "vitest";
import { blame, diff, diffBytes, importGit, mergeFile, nodeLog } from "../../src/index.js";
import { errorOf, Folder, Sandbox } from "../support/sandbox.js";

const RULES = ".xvcrules.json";
const KEYED = JSON.stringify({ "*.xml": { keys: { p: "@k" } } });
const IGNORING = JSON.stringify({ "*.xml": { ignore: ["//@modified"] } });
const ONE = '<r><p id="x" k="A">alpha</p></r>';
const TWO = '<r><p id="x" k="N">new</p><p id="y" k="A">alpha</p></r>';
const stamped = (day) => `<r><p modified="day${day}">text ${day}</p></r>`;
const xpaths = ({ changes }) => changes.map(({ xpath }) => xpath);

it("imports each version with the rules that it holds", () => {
  const source = new Folder({ [RULES]: KEYED });
  source.git("init", "-q", "-b", "main");
  for (const text of [ONE, TWO]) {
    source.write({ "a.xml": text });
    source.git("add", ".");
    source.git("-c", "user.name=A", "-c", "user.email=a@example.org", "commit", "-qm", "edit");
  }
  const { repository } = new Sandbox();
  importGit(repository, { folder: source.root });
  expect(nodeLog(repository, "a.xml", "//p[@k='N']").map(({ version }) => version)).toEqual([2]);
  expect(nodeLog(repository, "a.xml", "//p[@k='A']").map(({ version }) => version)).toEqual([2, 1]);
});

it("leaves what is ignored out of a node's changes", () => {
  const box = new Sandbox();
  box.commit({ [RULES]: IGNORING, "a.xml": stamped(1) });
  box.commit({ "a.xml": stamped(2) });
  expect(xpaths(nodeLog(box.repository, "a.xml", "//p", { diffs: true })[0].diff)).toEqual(["/r/p"]);
});

it("reads a version with its own rules, unless the working tree has some", () => {
  const box = new Sandbox();
  box.commit({ [RULES]: IGNORING, "a.xml": stamped(1) });
  box.commit({ "a.xml": stamped(2) });
  box.commit({ [RULES]: null });
  const shown = () => xpaths(diff(box.repository, { version: "v2" })[0]);
  expect(shown()).toEqual(["/r/p"]);
  box.write({ [RULES]: "{}" });
  expect(shown()).toEqual(["/r/p/@modified", "/r/p"]);
});

it("names blamed nodes by the stored rules' keys", () => {
  const box = new Sandbox();
  box.commit({ [RULES]: KEYED, "a.xml": ONE });
  box.write({ [RULES]: null });
  expect(blame(box.repository, "a.xml")[1].xpath).toBe("/r/p[@k='A']");
});

it("reports faulty rules in history, and reads the version without them", () => {
  const box = new Sandbox();
  box.commit({ [RULES]: "{", "a.xml": stamped(1) });
  box.commit({ "a.xml": stamped(2) });
  box.commit({ [RULES]: null });
  box.warnings.length = 0;
  expect(xpaths(diff(box.repository, { version: "v2" })[0])).toEqual(["/r/p/@modified", "/r/p"]);
  expect(box.warnings).toEqual([expect.stringContaining("not valid JSON")]);
});

it("takes rules in diffBytes and mergeFile, and checks them", () => {
  const [before, after] = [stamped(1), stamped(2)].map((text) => Buffer.from(text));
  expect(xpaths(diffBytes(before, after, "a.xml", { rules: { ignore: ["//@modified"] } }))).toEqual(["/r/p"]);
  const [base, ours, theirs] = ["", "<p>2</p>", "<p>3</p>"].map((added) => Buffer.from(`<r><p>1</p>${added}</r>`));
  const { content } = mergeFile(ours, base, theirs, { rules: { unordered: ["r"] } });
  expect(content.toString()).toBe("<r><p>1</p><p>2</p><p>3</p></r>");
  expect(errorOf(() => diffBytes(before, after, "a.xml", { rules: { keys: { p: 1 } } })).code).toBe("invalid-argument");
});
