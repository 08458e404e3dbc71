// A version that shuffles a list moves nearly every record. Sorted, its new labels and its old ones each differ from the
// one before in a few bits, and all that is left to say is which belongs to which.
import { deflateSync, inflateSync } from "node:zlib";
import { ByteReader, ByteWriter } from "../../util/bytes.js";
import { compareText } from "../../util/collections.js";
import { required } from "../../util/invariant.js";

/** No zlib stream, which is the other form, starts with this byte. */
const COMPACT = 1;

export function isCompact(stored: Buffer): boolean {
  return stored[0] === COMPACT;
}

/** Each label as how much of the last one to drop, and what to put there. */
function writeLabels(labels: readonly string[]): Buffer {
  const writer = new ByteWriter();
  let last = "";
  for (const label of labels) {
    let shared = 0;
    while (shared < last.length && last[shared] === label[shared]) shared++;
    writer.unsigned(last.length - shared).sized(Buffer.from(label.slice(shared)));
    last = label;
  }
  return writer.finish();
}

function readLabels(bytes: Buffer): string[] {
  const [reader, labels] = [new ByteReader(bytes), [] as string[]];
  for (let last = ""; !reader.done; labels.push(last))
    last = last.slice(0, last.length - reader.unsigned()) + reader.sized().toString();
  return labels;
}

/** Takes old labels by new label. */
export function encodeCompactly(moves: ReadonlyMap<string, string>): Buffer {
  const [news, olds] = [moves.keys(), moves.values()].map((labels) => [...labels].sort(compareText));
  const ranks = new Map(olds.map((label, at) => [label, at]));
  const pairing = news.map((label) => required(ranks.get(moves.get(label) ?? ""), "the rank of an old label"));
  // Records that moved together are a run, in which each rank is the last one's successor.
  const steps = pairing.map((rank, at) => (rank - (pairing[at - 1] ?? -1) - 1 + olds.length) % olds.length);
  const highParts = steps.reduce((writer, step) => writer.unsigned(step >> 8), new ByteWriter()).finish();
  const sections = [writeLabels([...news, ...olds]), Buffer.from(steps.map((step) => step & 0xff)), highParts];
  const header = new ByteWriter().unsigned(COMPACT);
  return sections.reduce((writer, section) => writer.sized(deflateSync(section, { level: 9 })), header).finish();
}

export function decodeCompact(stored: Buffer): Map<string, string> {
  const sections = new ByteReader(stored, 1);
  const [bothLists, lowBytes, highBytes] = Array.from({ length: 3 }, () => inflateSync(sections.sized()));
  const [labels, highParts, count] = [readLabels(bothLists), new ByteReader(highBytes), lowBytes.length];
  let rank = -1;
  return new Map(
    Array.from(lowBytes, (low, at) => {
      rank = (rank + 1 + highParts.unsigned() * 0x100 + low) % count;
      return [labels[at], labels[count + rank]];
    }),
  );
}
