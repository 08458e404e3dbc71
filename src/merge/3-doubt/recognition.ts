// Whether what two paired siblings say shows that they are one node. Likeness alone does not: records of one list are
// all alike. What counts is whether the new one still has what set the old one apart from its siblings.

import type { KeyFields } from "../../formats/rule-set.js";
import { candidateFields, keyFromFields } from "../../match/keys.js";
import { familyOf } from "../../match/lists.js";
import { Evidence, type Matching } from "../../match/matching.js";
import { hashWithout } from "../../match/running-numbers.js";
import { featuresOf } from "../../match/similarity.js";
import { MIN_TELLING_WORDS } from "../../match/thresholds.js";
import { cached, firstIndex } from "../../util/collections.js";
import { hasText } from "../../xml/code.js";
import { spacingOf } from "../../xml/content.js";
import { NONE } from "../../xml/tree.js";
import type { SiblingList } from "./sibling-lists.js";
import { overlap, shared, type Traits } from "./traits.js";

/**
 * "by place" is a pair whose content would fit another pair as well, so that only its position can tell. "rewritten" is
 * the only node of its name, with next to nothing left of what it held.
 */
export type Recognition = "certain" | "by place" | "new key" | "replaced" | "rewritten";

/** Less than this of what set a node apart, and the new node is as likely another one. */
const MIN_KEPT = 0.5;
/** The only node of its name has no look-alike to be taken for, so it is doubted only if next to nothing is left. */
const MIN_KEPT_IF_SOLE = 0.25;
const MIN_TRAITS_TO_DOUBT_SOLE = 4;
/** A new key is outweighed by this many rare traits, which a different record would not have by chance. */
const TRAITS_TO_OUTWEIGH_KEY = 10;
/** A field that only happens to be different in every sibling is outweighed sooner. */
const TRAITS_TO_OUTWEIGH_FIELD = 6;
/** Another candidate that has this share of what the chosen one has is about as good. */
const RIVAL_SHARE = 0.8;
const CANDIDATES_EACH_WAY = 15;

const NUMBER_OR_FLAG = /=([-+\d.]*|true|false|yes|no)$/i;

export class Recogniser {
  private readonly known = new Map<number, Recognition>();
  private readonly rareTraits = new Map<number, Traits>();
  private readonly namingFields = new Map<string, boolean>();
  private readonly looseNodes = new Map<string, number[]>();

  constructor(
    private readonly matching: Matching,
    private readonly olds: SiblingList,
    private readonly news: SiblingList,
  ) {}

  /** `x` is a node of the base whose partner is among `news`. */
  recognise(x: number): Recognition {
    return cached(this.known, x, () => this.judge(x, this.matching.forward[x]));
  }

  /** How much of what sets `x` apart a new node has, from 0 to 1, and how many traits that is. */
  resemblance(x: number, y: number): { share: number; count: number } {
    const [own, census] = [this.olds.traits(x), this.olds.census(familyOf(this.olds.tree, x))];
    const [before, after] = [
      cached(this.rareTraits, x, () => census.rare(own, own)),
      census.rare(this.news.traits(y), own),
    ];
    return { share: overlap(before, after), count: shared(before, after).length };
  }

  /** The new siblings of a node's family that nothing certain accounts for, as far as they lie around `near`. */
  loose(x: number, near: number = this.matching.forward[x]): readonly number[] {
    const { backward, evidence } = this.matching;
    const family = familyOf(this.olds.tree, x);
    const all = cached(this.looseNodes, family, () =>
      this.news.family(family).filter((y) => backward[y] === NONE || evidence[backward[y]] > Evidence.Key),
    );
    const middle = firstIndex(all.length, (at) => all[at] >= near);
    return all.slice(Math.max(0, middle - CANDIDATES_EACH_WAY), middle + CANDIDATES_EACH_WAY);
  }

  private judge(x: number, y: number): Recognition {
    const { matching, olds, news } = this;
    if (matching.evidence[x] === Evidence.Key) return "certain";
    const hash = olds.hash(x);
    if (matching.evidence[x] === Evidence.Number) return this.judgeByNumber(x, y);
    if (hash === news.hash(y)) return this.judgeCopy(x, y);
    const verdict = this.judgeEdit(x, y);
    if (verdict !== "certain") return verdict;
    return olds.withHash(hash).length > 1 || this.hasRival(x, y) ? "by place" : "certain";
  }

  private judgeCopy(x: number, y: number): Recognition {
    const { olds, news } = this;
    const hash = olds.hash(x);
    if (olds.withHash(hash).length > 1 || news.withHash(hash).length > 1) return "by place";
    if (this.matching.keyOf(olds.tree, x)) return "certain";
    const isInline = spacingOf(olds.tree, olds.tree.parents[x]) === "mixed";
    if (isInline && featuresOf(olds.tree, x).length < MIN_TELLING_WORDS) return "by place";
    // The copy may be the new one, and the node itself the one that was edited.
    const isAdded = (other: number): boolean => other !== y && this.matching.backward[other] === NONE;
    const hasEditedCopy = this.loose(x).some((other) => isAdded(other) && this.resemblance(x, other).share > MIN_KEPT);
    return hasEditedCopy ? "by place" : "certain";
  }

  private judgeByNumber(x: number, y: number): Recognition {
    const own = this.olds.traits(x);
    const words = [...own].filter((trait) => trait.includes(" "));
    if (words.length < MIN_TELLING_WORDS) return "certain";
    if (this.isRewritten(own, this.news.traits(y))) return "replaced";
    // The content may have gone to another number.
    const { count, share } = this.resemblance(x, y);
    if (share >= RIVAL_SHARE) return "certain";
    const isOutdone = this.loose(x).some((other) => {
      const rival = this.resemblance(x, other);
      return rival.count > Math.max(count, 1) && rival.share > MIN_KEPT;
    });
    return isOutdone ? "replaced" : "certain";
  }

  private judgeEdit(x: number, y: number): Recognition {
    const { matching, olds, news } = this;
    const [own, census] = [olds.traits(x), olds.census(familyOf(olds.tree, x))];
    const key = matching.keyOf(olds.tree, x);
    // Nothing outweighs a key that the format or the team has named.
    if (key && matching.hasNewKey(x, y) && matching.rules.key(olds.tree, x)) return "new key";
    if (key && matching.hasNewKey(x, y))
      return this.outweighs(x, y, key.fields, TRAITS_TO_OUTWEIGH_KEY) ? "certain" : "new key";
    if (key && matching.keyOf(news.tree, y)) return "certain";
    if (!census.hasOthers(own)) return this.isRewritten(own, news.traits(y)) ? "rewritten" : "certain";
    const field = this.namingField(x);
    if (field !== undefined) {
      const [before, after] = [keyFromFields(olds.tree, x, [field]), keyFromFields(news.tree, y, [field])];
      if (before?.text === after?.text) return "certain";
      if (!this.outweighs(x, y, [field], TRAITS_TO_OUTWEIGH_FIELD) && !isReworded(before?.text, after?.text))
        return "new key";
    }
    const kept = shared(own, news.traits(y));
    if (census.fitAnother(kept, own)) return kept.length === own.size ? "by place" : "replaced";
    if (census.rare(own, own).size === 0) return "by place";
    return this.resemblance(x, y).share >= MIN_KEPT ? "certain" : "replaced";
  }

  /**
   * Whether all else outweighs a new value in the fields that name a node. It takes `needed` rare traits; half as many
   * if more speaks for the pair; and only a phrase, if that is its text and is the same to the letter.
   */
  private outweighs(x: number, y: number, fields: KeyFields, needed: number): boolean {
    const { share, count } = this.resemblance(x, y);
    if (share <= MIN_KEPT) return false;
    const isOtherwiseSame = this.differsOnlyIn(x, y, fields);
    if (isOtherwiseSame && hasText(this.olds.tree, x)) return count >= MIN_TELLING_WORDS;
    return count >= (isOtherwiseSame || this.extendsKey(x, y, fields) ? needed / 2 : needed);
  }

  private differsOnlyIn(x: number, y: number, fields: KeyFields): boolean {
    return fields.some((field) => hashWithout(this.olds.tree, x, field) === hashWithout(this.news.tree, y, field));
  }

  /** Whether one value begins or ends the other, as when `java14` becomes `java14-15`. */
  private extendsKey(x: number, y: number, fields: KeyFields): boolean {
    const [shorter, longer] = [keyFromFields(this.olds.tree, x, fields), keyFromFields(this.news.tree, y, fields)]
      .map((key) => key?.text.replace(/^[^=]*=/, "") ?? "")
      .sort((one, other) => one.length - other.length);
    return shorter.length * 2 > longer.length && (longer.startsWith(shorter) || longer.endsWith(shorter));
  }

  private isRewritten(before: Traits, after: Traits): boolean {
    const isTelling = Math.min(before.size, after.size) >= MIN_TRAITS_TO_DOUBT_SOLE;
    return isTelling && overlap(before, after) < MIN_KEPT_IF_SOLE;
  }

  /** The first field that names a record as a key would: every sibling has its own value, and it is not a quantity. */
  private namingField(x: number): string | undefined {
    const { tree } = this.olds;
    if (!tree.isElement(x)) return undefined;
    const family = familyOf(tree, x);
    const isProse = spacingOf(tree, x) !== "formatting";
    const names = (field: string): boolean => {
      const values = this.olds.sample(family).map((node) => keyFromFields(tree, node, [field])?.text);
      return values.every((value) => value && !NUMBER_OR_FLAG.test(value)) && new Set(values).size === values.length;
    };
    return candidateFields(tree, x).find(
      (field) => (!isProse || field[0] === "@") && cached(this.namingFields, `${family} ${field}`, () => names(field)),
    );
  }

  private hasRival(x: number, y: number): boolean {
    const { count } = this.resemblance(x, y);
    const own = this.olds.traits(x);
    const common = shared(own, this.news.traits(y)).length;
    return this.loose(x).some(
      (other) =>
        other !== y &&
        this.resemblance(x, other).count >= RIVAL_SHARE * count &&
        shared(own, this.news.traits(other)).length >= RIVAL_SHARE * common,
    );
  }
}

/** Whether a field holds a phrase that was edited, and not a name that was changed. */
function isReworded(before = "", after = ""): boolean {
  const [olds, news] = [before, after].map((text) => new Set(text.slice(text.indexOf("=") + 1).split(" ")));
  return olds.size >= MIN_TELLING_WORDS && overlap(olds, news) > MIN_KEPT;
}
