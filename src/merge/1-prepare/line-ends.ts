import { lineEndOf, withLineEnds } from "../../xml/encode.js";
import { pick } from "../draft.js";

/** Takes the base, ours and theirs. If a side converted every line end, so are the other two versions. */
export function withAgreedLineEnds(texts: readonly string[]): readonly string[] {
  const [base, ours, theirs] = texts;
  const [baseEnd, ourEnd, theirEnd] = texts.map(lineEndOf);
  const wanted = pick(baseEnd, ourEnd ?? baseEnd, theirEnd ?? baseEnd);
  const isUniform = (text: string): boolean => withLineEnds(text, wanted) === text;
  const isConverted = (text: string): boolean => lineEndOf(text) === wanted && isUniform(text);
  const converts =
    base === "" ? isConverted(ours) && ourEnd !== theirEnd : !isUniform(base) && [ours, theirs].some(isConverted);
  return converts ? texts.map((text) => withLineEnds(text, wanted)) : texts;
}
