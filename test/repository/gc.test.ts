import { expect, it } from "vitest";
import { gc } from "../../src/index.js";
import { errorOf, Sandbox } from "../support/sandbox.js";

it("lets go of a version whose hash only a message mentions", async () => {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a>1</a>" });
  await box.xvc("checkout", "-b", "side");
  box.commit({ "a.xml": "<a>2</a>" });
  await box.xvc("checkout", "-b", "lost");
  const { hash } = box.commit({ "b.xml": "<b/>" });
  await box.xvc("checkout", "main");
  await box.xvc("branch", "-D", "lost");
  box.commit({ "a.xml": "<a>3</a>" });
  await box.xvc("merge", "side", "-m", `Not ${hash}`);
  expect(gc(box.repository, { forgetUndo: true }).droppedVersions).toBe(1);
  await box.xvc("resolve", "--theirs");
  expect(box.read("a.xml")).toBe("<a>2</a>");
});

it("drops nothing if it meets a kind of record that it does not know", () => {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a/>" });
  box.repository.store.setState("from-a-later-release", {});
  expect(errorOf(() => gc(box.repository)).code).toBe("format-too-new");
});
