import { expect, it } from "vitest";
import { mergeFile } from "../../src/index.js";
import { expectEitherSideWellFormed } from "./conflicts.js";

/** Applies edits, given as a list of what to find and what to put there in turn. */
export function edited(text, edits) {
  let result = text;
  for (let at = 0; at < edits.length; at += 2) {
    if (!result.includes(edits[at])) throw new Error(`the text lacks ${edits[at]}`);
    result = result.replace(edits[at], () => edits[at + 1]);
  }
  return result;
}

/**
 * Tests of merges from one base, each side given by its edits. `clean` expects both sides' edits, or those of `result`.
 * Whether a merge is clean must not depend on which side is ours.
 */
export function mergesOf(name, base, rules = undefined) {
  const merged = (ours, theirs) => {
    const [our, their] = [ours, theirs].map((edits) => Buffer.from(edited(base, edits)));
    return mergeFile(our, Buffer.from(base), their, { name, rules });
  };
  return {
    merged,
    clean(title, ours, theirs, result = [...theirs, ...ours]) {
      it(title, () => {
        expect(merged(ours, theirs).conflicts).toEqual([]);
        expect(merged(ours, theirs).content.toString()).toBe(edited(base, result));
        expect(merged(theirs, ours).conflicts).toEqual([]);
      });
    },
    conflict(title, ours, theirs, reason) {
      it(title, () => {
        const result = merged(ours, theirs);
        expect(result.conflicts.map((conflict) => `${conflict.xpath}: ${conflict.reason}`).join("\n")).toContain(
          reason,
        );
        expectEitherSideWellFormed(result);
        expect(merged(theirs, ours).conflicts).not.toEqual([]);
      });
    },
  };
}

/** The edit that puts some text after another. */
export function putAfter(place, text) {
  return [place, place + text];
}
