// Orders version numbers as Maven and Semantic Versioning do, and declines where that would be a guess.

interface VersionNumber {
  /** Such as `v` or `shop-`. */
  readonly prefix: string;
  readonly numbers: readonly bigint[];
  /** An index into STAGES. */
  readonly stage: number;
  /** What follows, with its digits taken out. Two versions compare only if this is the same, as `-jre` must be. */
  readonly flavour: string;
  readonly laterNumbers: readonly bigint[];
}

const STAGES = [
  /^(alpha|a)$/,
  /^(beta|b)$/,
  /^(milestone|m)$/,
  /^(preview|pre)$/,
  /^(rc|cr)$/,
  /^snapshot$/,
  /^(final|ga|release|)$/,
  /^sp$/,
];
const RELEASE = STAGES.findIndex((stage) => stage.test(""));

const VERSION = /^(v|[a-z][\w.-]*?[-_/]v?)?(\d+(?:\.\d+)*)([-+._a-z][-+.\w]*)?$/;

function numbersIn(text: string): bigint[] {
  return (text.match(/\d+/g) ?? []).map(BigInt);
}

function parse(text: string): VersionNumber | undefined {
  const [, prefix = "", core, suffix = ""] = VERSION.exec(text.toLowerCase()) ?? [];
  // With no dot, `7f3a2` is more likely a hash, and `01-02-2025` a date.
  if (core === undefined || (!core.includes(".") && !/^(-snapshot)?$/.test(suffix))) return undefined;
  const [, word = "", count = "", snapshot] = /^[-._]?([a-z]*)([-._]?[\d.]*\d)?(-snapshot)?$/.exec(suffix) ?? [];
  const stage = word === "" ? -1 : STAGES.findIndex((known) => known.test(word));
  const numbers = numbersIn(core);
  if (stage < 0)
    return { prefix, numbers, stage: RELEASE, flavour: suffix.replace(/\d+/g, "0"), laterNumbers: numbersIn(suffix) };
  // The snapshot of a candidate comes before that candidate.
  return { prefix, numbers, stage, flavour: "", laterNumbers: [...numbersIn(count), ...(snapshot ? [-1n] : [])] };
}

function compareNumbers(one: readonly bigint[], other: readonly bigint[]): number {
  for (let at = 0; at < Math.max(one.length, other.length); at++) {
    const [own, theirs] = [one[at] ?? 0n, other[at] ?? 0n];
    if (own !== theirs) return own < theirs ? -1 : 1;
  }
  return 0;
}

/** How the first stands to the second. Undefined if they do not compare, or are two spellings of one version. */
export function compareVersions(first: string, second: string): "lower" | "higher" | undefined {
  const [one, other] = [parse(first), parse(second)];
  if (!one || !other || one.prefix !== other.prefix || one.flavour !== other.flavour) return undefined;
  const order =
    compareNumbers(one.numbers, other.numbers) ||
    one.stage - other.stage ||
    compareNumbers(one.laterNumbers, other.laterNumbers);
  return order === 0 ? undefined : order < 0 ? "lower" : "higher";
}
