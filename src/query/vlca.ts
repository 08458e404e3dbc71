// Valuable lowest common ancestors, by Kobayashi and Yokota's tag bitmaps. An element is valuable if it is the lowest
// common ancestor of one occurrence of each word, and wherever the ways down to two of them part, no tag is on both.
// Bitmaps are BigInts, so any number of tags and words fits.

/** Some words that can be had below a node, and the tags on the way to them. */
interface Reach {
  readonly words: bigint;
  readonly tags: bigint;
}

/** With words spread over many tags the combinations double with each. Past this many, the fullest are kept. */
const MAX_REACHES = 256;

function wordCount({ words }: Reach): number {
  return words.toString(2).replaceAll("0", "").length;
}

function covers(better: Reach, other: Reach): boolean {
  return (better.words & other.words) === other.words && (better.tags & other.tags) === better.tags;
}

function addReach(reaches: Reach[], reach: Reach): void {
  if (reaches.some((known) => covers(known, reach))) return;
  const kept = [...reaches.filter((known) => !covers(reach, known)), reach];
  if (kept.length > MAX_REACHES) kept.sort((one, other) => wordCount(other) - wordCount(one)).length = MAX_REACHES / 2;
  reaches.splice(0, reaches.length, ...kept);
}

/** One element's verdict, gathered from its own words and from its children that have any. */
export class Candidate {
  /** All the words anywhere below. */
  words = 0n;
  private ownWords = 0n;
  private readonly reaches: Reach[] = [];
  private joinsAll = false;
  private hasFullChild = false;

  /** `tag` is the element's bit, and `all` has a bit for each word. */
  constructor(
    private readonly tag: bigint,
    private readonly all: bigint,
  ) {}

  addOwnWords(words: bigint): void {
    this.ownWords |= words;
    this.words |= words;
  }

  addChild(child: Candidate): void {
    this.words |= child.words;
    this.hasFullChild ||= child.words === this.all;
    this.addBranch(child.reaches.map(({ words, tags }) => ({ words, tags: tags | child.tag })));
  }

  /** To be called once, after all its words and children. */
  finish(): { isValuable: boolean; isSmallest: boolean } {
    if (this.ownWords !== 0n) this.addBranch([{ words: this.ownWords, tags: 0n }]);
    const isOneWord = this.all === 1n;
    return {
      isValuable: this.ownWords === this.all || (this.joinsAll && !isOneWord),
      isSmallest: this.words === this.all && !this.hasFullChild,
    };
  }

  private addBranch(branch: readonly Reach[]): void {
    const joined = this.reaches.flatMap((known) =>
      branch.flatMap((reach) =>
        (known.tags & reach.tags) === 0n ? [{ words: known.words | reach.words, tags: known.tags | reach.tags }] : [],
      ),
    );
    this.joinsAll ||= joined.some(({ words }) => words === this.all);
    for (const reach of [...branch, ...joined]) addReach(this.reaches, reach);
  }
}
