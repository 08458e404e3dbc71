// Merges a paragraph word by word. Each word keeps the format, link and tracked change that it had on its side.
import type { Content, Item } from "../../office/item.js";
import type { NormalForm } from "../../office/normal-form.js";
import { isNoise, type Piece, piecesOf, propertiesOf } from "../../office/pieces.js";
import { splitUnspaced } from "../../util/words.js";
import { type Chunk, diff3 } from "../diff3.js";
import type { Trail, Versions } from "./conflict-log.js";
import type { ItemMerger } from "./merge-items.js";
import { mergeChildren } from "./merge-list.js";
import type { Result } from "./result.js";

/** A word, a space or an object, in as many pieces as it was cut into. Noise rides along with its neighbour. */
type Word = Piece[];

function wordsIn(paragraph: Item): Word[] {
  const words: Word[] = [];
  let [riders, mayContinue]: [Piece[], boolean] = [[], false];
  const add = (piece: Piece, continues: boolean): void => {
    if (continues) words[words.length - 1].push(...riders, piece);
    else words.push([...riders, piece]);
    riders = [];
  };
  for (const piece of piecesOf(paragraph)) {
    const { content, wrappers } = piece;
    if (isNoise(content)) riders.push(piece);
    else if (typeof content !== "string") add(piece, false);
    const texts = typeof content === "string" ? (content.match(/\s|\S+/g) ?? []).flatMap(splitUnspaced) : [];
    for (const [at, text] of texts.entries())
      add({ content: text, wrappers }, at === 0 && mayContinue && /\S/.test(text));
    if (!isNoise(content)) mayContinue = /\S/.test(texts.at(-1) ?? "");
  }
  words.at(-1)?.push(...riders);
  return words;
}

/** Neighbours that came out of one wrapper go back into one. */
function rebuilt(result: Result, pieces: readonly Piece[], depth = 0): Content[] {
  const contents: Content[] = [];
  for (let from = 0, to = 0; from < pieces.length; from = to) {
    const wrapper: Item | undefined = pieces[from].wrappers[depth];
    for (to = from + 1; wrapper && to < pieces.length && pieces[to].wrappers[depth] === wrapper; ) to++;
    if (!wrapper) contents.push(result.copy(pieces[from].content));
    else {
      const properties = propertiesOf(wrapper).map((own) => result.copy(own));
      contents.push(result.tagOf(wrapper, [...properties, ...rebuilt(result, pieces.slice(from, to), depth + 1)]));
    }
  }
  return contents;
}

/** Which side a stretch of words is taken from. Undefined where they conflict. */
function sideFor(
  { changedBy }: Chunk,
  stretches: readonly Piece[][],
  essence: NormalForm,
): "ours" | "theirs" | undefined {
  if (changedBy !== "both") return changedBy === "theirs" ? "theirs" : "ours";
  const [base, ours, theirs] = stretches.map((pieces) => essence.piecesKey(pieces));
  return theirs === base || theirs === ours ? "ours" : ours === base ? "theirs" : undefined;
}

export function mergeParagraph(merger: ItemMerger, versions: Versions<Item>, trail: Trail): Item {
  const { result, exact, essence, log } = merger;
  const [base, ours, theirs] = versions;
  if (exact.key(ours) === exact.key(base)) return result.copy(theirs);
  const within = { items: [ours, theirs, base, ...trail.items] };
  const words = versions.map(wordsIn);
  const [oldKeys, ourKeys, theirKeys] = words.map((own) => own.map((word) => exact.piecesKey(word)));
  const steps = diff3(oldKeys, ourKeys, theirKeys, " ").map((chunk) => {
    const stretches = [chunk.base, chunk.ours, chunk.theirs].map((range, at) => words[at].slice(...range).flat());
    return { stretches, side: sideFor(chunk, stretches, essence) };
  });
  const isClean = steps.every(({ side }) => side);
  const answer = isClean
    ? "ours"
    : log.ask("both sides changed the same words", [[base], [ours], [theirs]], trail, ["both", "text"]);
  const pieces = steps.flatMap(({ stretches: [, our, their], side: own }) => {
    const side = own ?? answer;
    const text = side === "both" ? their.find(({ content }) => typeof content === "string") : undefined;
    return side === "both"
      ? [...our, ...(text ? [{ ...text, content: " " }] : []), ...their]
      : side === "theirs"
        ? their
        : our;
  });
  const content = typeof answer === "object" ? merger.dialect.run(ours, answer.text) : rebuilt(result, pieces);
  const [oldProperties, ourProperties, theirProperties] = versions.map((own) => own.with(propertiesOf(own)));
  const properties = mergeChildren(merger, [oldProperties, ourProperties, theirProperties], within);
  const [closing, opening] = [true, false].map((isLast) =>
    properties.filter(({ local }) => local.startsWith("end") === isLast),
  );
  return merger.mergeTag(versions, [...opening, ...content, ...closing], trail);
}
