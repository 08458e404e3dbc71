import { expect, it } from "vitest";
import { mergeFile } from "../../src/index.js";
import { generatedList, KIND_NAMES } from "../support/identities/lists.mjs";
import { countOutcomes } from "../support/identities/trial.mjs";

const TRIALS_OF_EACH_KIND = 500;

// A few trials have an answer that the three documents do not show, such as a copy that is edited while its original is
// deleted. So the test bounds the wrong merges, and the needless conflicts too, since conflicts alone would pass it.
it("agrees with the hidden identities of look-alikes, numbered lines and mixed content", () => {
  const counts = KIND_NAMES.map((kind) =>
    countOutcomes(TRIALS_OF_EACH_KIND, (random) => generatedList(random, kind), mergeFile),
  );
  const perThousand = (outcome) =>
    (1000 * counts.reduce((sum, count) => sum + count[outcome], 0)) / (TRIALS_OF_EACH_KIND * KIND_NAMES.length);
  expect(perThousand("wrong")).toBeLessThan(3);
  expect(perThousand("needless")).toBeLessThan(55);
  expect(perThousand("clean")).toBeGreaterThan(720);
});
