// The markers that are still in a working file, as questions. The file itself is all the state there is, so editing it
// by hand, taking a side and answering in a browser can be mixed freely.
import { isUtf8 } from "node:buffer";
import { XvcError } from "../../errors.js";
import { type MarkedBlock, type Padding, readMarkers } from "../../merge/7-mark/markers.js";
import type { Answers } from "../../merge/choose-questions.js";
import { type Block, type Conflict, type Draft, isBlock, type SideName } from "../../merge/draft.js";
import { type BlockRecord, blockFingerprint } from "../../merge/merge-file.js";
import { checkAnswered, type OpenQuestion } from "../../merge/open-file.js";
import { answeredBlocks, decideDraft, groupedBlocks, type Question } from "../../merge/questions.js";
import { groupBy } from "../../util/collections.js";
import { encodeLike } from "../../xml/encode.js";
import { declaredEncoding, decodeStrictly, evidentEncoding, isUtf16, LATIN1, UTF8 } from "../../xml/encoding.js";
import type { UnsettledFile } from "./merge-state.js";

type MarkedFile = Pick<UnsettledFile, "path" | "marks" | "conflicts">;

const UNKNOWN: Conflict = { xpath: "/", reason: "both sides changed these lines" };

/** What the merge recorded of each block. Equal blocks share a fingerprint, and are told apart by their order. */
function recordsOf(blocks: readonly MarkedBlock[], records: readonly BlockRecord[]): Map<MarkedBlock, BlockRecord[]> {
  const byFingerprint = groupBy(records, ([, fingerprint]) => fingerprint);
  const found = new Map<MarkedBlock, BlockRecord[]>();
  for (const [fingerprint, equal] of groupBy(blocks, blockFingerprint)) {
    const own = byFingerprint.get(fingerprint) ?? [];
    const share = own.length / equal.length;
    // If some of them have been settled, it is not known which these are, but they are padded alike.
    const nameless = own.map(([, ...rest]): BlockRecord => ["/", ...rest]);
    for (const [at, block] of equal.entries())
      found.set(block, Number.isInteger(share) ? own.slice(at * share, (at + 1) * share) : nameless);
  }
  return found;
}

export class MarkedQuestions {
  private readonly draft: Draft = [];
  /** Each block as the file has it, and the line that it starts on. */
  private readonly written = new Map<Block, { source: string; line: number }>();
  private readonly encoding: string;

  constructor(
    private readonly bytes: Buffer,
    private readonly file: MarkedFile,
  ) {
    const { path, marks } = file;
    const evident = evidentEncoding(bytes) ?? "";
    const markedIn = marks?.encoding ?? (isUtf16(evident) ? evident : LATIN1);
    const text = decodeStrictly(bytes, markedIn, path);
    // Lines are merged as bytes, which a person wants to see as the characters that they are.
    const isUtf8Text = markedIn === LATIN1 && isUtf8(bytes) && /^(utf-?8)?$/i.test(declaredEncoding(text) ?? "");
    this.encoding = isUtf8Text ? UTF8 : markedIn;
    this.read(readMarkers(text, marks?.size), (own) => (isUtf8Text ? Buffer.from(own, "latin1").toString() : own));
  }

  get isEmpty(): boolean {
    return groupedBlocks(this.draft).length === 0;
  }

  /** `known` are the questions of the merge as it was made, which alone know the base. */
  questions(known: readonly Question[] = []): OpenQuestion[] {
    const groups = groupedBlocks(this.draft);
    const shown = new Set(this.file.marks?.blocks.map(([xpath]) => xpath));
    const ofWholeFile = this.file.marks ? this.file.conflicts.filter(({ xpath }) => !shown.has(xpath)) : [];
    const alike = groupBy(known, ({ ours, theirs }) => `${ours}\0${theirs}`);
    return decideDraft(this.draft, []).questions.map((question, at) => {
      const candidates = alike.get(`${question.ours}\0${question.theirs}`) ?? [];
      const original = candidates.find(({ conflicts }) => conflicts[0]?.xpath === question.conflicts[0].xpath);
      const conflicts = [...(original ?? question).conflicts, ...(at === 0 ? ofWholeFile : [])];
      return { ...question, conflicts, base: original?.base, line: this.written.get(groups[at][0])?.line };
    });
  }

  /** The file with a side in place of the markers that have no answer. */
  settled(answers: Answers, side: SideName): Buffer {
    return this.encode(answers, (block) => block[side]);
  }

  /** The file with some answers, once they are checked. The other markers stay. */
  answered(answers: Answers): Buffer {
    const sides = [this.settled([], "ours"), this.settled([], "theirs")];
    checkAnswered(this.file.path, this.settled(answers, "ours"), sides);
    return this.encode(answers, (block) => this.written.get(block)?.source ?? "");
  }

  private read(parts: readonly (string | MarkedBlock)[], readable: (text: string) => string): void {
    const { marks, conflicts } = this.file;
    const records = recordsOf(
      parts.filter((part) => typeof part !== "string"),
      marks?.blocks ?? [],
    );
    let line = 1;
    for (const part of parts) {
      const source = readable(typeof part === "string" ? part : part.source);
      if (typeof part === "string") this.draft.push(source);
      else {
        const own = records.get(part) ?? [];
        // The line breaks that were added only for the markers go with them.
        const without = (place: Padding, text: string): string =>
          own.length > 0 && own.every(([, , ...padding]) => padding.includes(place))
            ? text.replace(/\r?\n$/, "")
            : text;
        const before = this.draft.pop() as string;
        const reasons = conflicts.filter(({ xpath }) => xpath !== "/" && own.some(([reported]) => reported === xpath));
        const [ours, theirs] = [without("ours", readable(part.ours)), without("theirs", readable(part.theirs))];
        const block = { ours, base: "", theirs, conflicts: reasons.length > 0 ? reasons : [UNKNOWN] };
        this.draft.push(without("before", before), block);
        this.written.set(block, { source: before.slice(without("before", before).length) + source, line });
      }
      line += source.split("\n").length - 1;
    }
  }

  private encode(answers: Answers, unanswered: (block: Block) => string): Buffer {
    const answered = answeredBlocks(groupedBlocks(this.draft), answers);
    const texts = this.draft.map((part) => {
      if (!isBlock(part)) return part;
      return part.ours === part.theirs ? part.ours : (answered.get(part) ?? unanswered(part));
    });
    const text = texts.join("");
    if (this.encoding !== LATIN1 || declaredEncoding(text))
      return encodeLike(text, this.encoding, [this.bytes], this.file.path);
    const foreign = /[^\0-\xff]/u.exec(text);
    if (foreign)
      throw new XvcError("invalid-argument", `"${foreign[0]}" cannot be written in the encoding of ${this.file.path}`);
    return Buffer.from(text, "latin1");
  }
}
