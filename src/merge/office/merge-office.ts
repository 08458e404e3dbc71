// Merges a Word, Excel, PowerPoint or OpenDocument file by applying their changes to our package. Parts and the things in
// them are compared in a normal form, so what a save changes by itself is no change.
import type { OfficeDocument, Part } from "../../office/document.js";
import { housekeepingOf } from "../../office/housekeeping.js";
import { Item } from "../../office/item.js";
import { NormalForm } from "../../office/normal-form.js";
import { isNoise } from "../../office/pieces.js";
import type { Answer, Decided } from "../questions.js";
import { ConflictLog } from "./conflict-log.js";
import { comparerOf, ItemMerger } from "./merge-items.js";
import { mergeChildren } from "./merge-list.js";
import { IN_BASE, IN_OURS, IN_THEIRS, linkUsers, PartPairs, type PartVersions } from "./part-pairs.js";
import { Result, type ResultPart } from "./result.js";
import { Shifts } from "./shifts.js";
import { writePackage } from "./write-package.js";

/** Parts that only hold what other parts refer to. One stays as long as either side has it. */
const CATALOG_KINDS = /^(numbering|footnotes|endnotes|sharedStrings)$/;
/** These have numbers that must be unique in the workbook, and that other parts repeat. */
const NUMBERED_KINDS = /^(table|pivotTable|pivotCacheDefinition|slicer|slicerCache|externalLink|connections)$/;

class OfficeMerge {
  private readonly pairs: PartPairs;
  private readonly result: Result;
  private readonly merger: ItemMerger;
  private readonly log: ConflictLog;
  private readonly merged = new Set<ResultPart>();
  private readonly changed = new Map<Part, boolean>();
  /** It knows a part by which one it is, and not by whether it changed. */
  private readonly plain: NormalForm;

  constructor(
    private readonly documents: readonly [OfficeDocument, OfficeDocument, OfficeDocument],
    answers: readonly (Answer | undefined)[],
  ) {
    const [base, ours, theirs] = documents;
    const pairs = new PartPairs(documents);
    this.pairs = pairs;
    this.plain = new NormalForm((part) => String(pairs.of(part).number), false);
    // A change to a slide or sheet that the other side deleted shows as a change to its entry, and so conflicts.
    const nameOf = (part: Part): string =>
      `${pairs.of(part).number}${this.isChangedAndDeleted(part) ? " changed" : ""}`;
    const [exact, essence] = [true, false].map((countsCached) => new NormalForm(nameOf, countsCached));
    const comparer = comparerOf(ours.dialect, essence);
    this.result = new Result(base, ours, theirs, pairs, exact);
    this.log = new ConflictLog([base, theirs, ours], answers);
    this.merger = new ItemMerger(
      this.result,
      exact,
      essence,
      comparer,
      new Shifts(documents, pairs, essence, comparer),
      this.log,
    );
  }

  run(): Decided {
    const { result, log } = this;
    const [, ours, theirs] = this.documents;
    const isLinked = ours.top.relationships().size > 0;
    const unlinked = [ours, theirs].flatMap((document) => (isLinked ? [] : document.allParts()));
    const wanted = unlinked.filter(
      (part) => housekeepingOf(part.name) !== "index" && !isPicture(part) && this.stays(this.pairs.of(part)),
    );
    for (const part of [ours.top, ...wanted]) result.partFor(part);
    this.mergeWaitingParts();
    for (const { holder, add } of result.additions) {
      this.linkCatalog(holder);
      const root = result.edit(holder);
      if (root) add(root);
    }
    this.mergeWaitingParts();
    this.checkNumberedParts();
    ours.dialect.finish(result);
    const kept = isLinked ? this.reachableParts() : this.withUsedPictures();
    const used = new Set(kept.map(({ name }) => name));
    const wasUsed = isLinked
      ? reachableFrom(ours.top)
      : ours.allParts().filter(({ name }) => housekeepingOf(name) !== "index");
    const dropped = [...wasUsed].map(({ name }) => name).filter((name) => !used.has(name));
    return { content: writePackage(result, kept, dropped), questions: log.questions };
  }

  /** Merging a part can bring in others, which the map's iterator then comes to. */
  private mergeWaitingParts(): void {
    for (const part of this.result.parts.values()) {
      if (this.merged.has(part)) continue;
      this.merged.add(part);
      this.log.isQuiet = housekeepingOf(part.name) !== undefined;
      this.mergeContent(part);
      this.mergeLinks(part);
      for (const { target } of part.links.values()) if (target) this.result.partFor(target);
    }
    this.log.isQuiet = false;
  }

  private mergeContent(part: ResultPart): void {
    const { merger, result } = this;
    const [base, ours, theirs] = part.versions.parts;
    if (!theirs || (ours && housekeepingOf(part.name) === "disposable")) return;
    // Outside the main folder, and in an embedded object, a part means what its bytes say.
    const isOpaque =
      this.documents[1].top.relationships().size > 0
        ? !/^(word|xl|ppt|docProps)\//.test(part.name)
        : part.name.includes("/") || part.name.endsWith(".rdf");
    const [oldRoot, ourRoot, theirRoot] = [base, ours, theirs].map((own) => (isOpaque ? undefined : own?.root()));
    if (theirRoot && !ours)
      part.root = result.copy(theirRoot.with(theirRoot.children.filter((child) => !isNoise(child))));
    else if (theirRoot && ourRoot) {
      const versions = [oldRoot ?? ourRoot.with([]), ourRoot, theirRoot] as const;
      const [oldKey, ourKey, theirKey] = versions.map((root) => merger.exact.key(root));
      if ((theirKey === oldKey || theirKey === ourKey) && !merger.shifts.hazardIn(versions)) return;
      const trail = { items: [ourRoot, theirRoot] };
      part.root = merger.dialect.atomic.has(ourRoot.local)
        ? merger.merge(versions, trail)
        : merger.mergeTag(versions, mergeChildren(merger, versions, trail), trail);
    } else if (ours && !theirs.bytes.equals(ours.bytes) && theirs.hash() !== base?.hash()) {
      const takesTheirs = ours.hash() === base?.hash() || this.askOfPart(ours, "both sides changed it") === "theirs";
      if (takesTheirs) part.source = theirs;
    }
  }

  private askOfPart(part: Part, reason: string): Answer {
    return this.log.ask(reason, [[], [], []], { items: [new Item(part, "#part")] });
  }

  /** Links that some element names come and go with it. The others, such as a slide's to its layout, are merged here. */
  private mergeLinks(part: ResultPart): void {
    const { links, root, versions } = part;
    const { result, merger } = this;
    const [olds, ours, theirs] = versions.parts.map((own) => {
      const standalone = [...(own?.relationships().values() ?? [])].filter(({ id }) => !own?.memo(linkUsers).has(id));
      return new Map(standalone.map((link) => [merger.exact.linkMeaning(link), link]));
    });
    for (const [meaning, link] of ours) {
      const isCatalog = CATALOG_KINDS.test(link.kind) || link.target?.name.startsWith("word/comments");
      const isRemoved = versions.parts[IN_THEIRS] && olds.has(meaning) && !theirs.has(meaning) && !isCatalog;
      // Excel makes its order of calculation anew, and takes a wrong one for damage.
      if (isRemoved || link.kind === "calcChain") links.delete(link.id);
    }
    for (const [meaning, link] of theirs) {
      if (link.kind === "calcChain" || (versions.parts[IN_OURS] && (olds.has(meaning) || ours.has(meaning)))) continue;
      const rival =
        /^slideLayout$/.test(link.kind) && root?.local !== "sldMaster"
          ? [...links.values()].find(({ kind }) => kind === link.kind)
          : undefined;
      if (rival && this.askOfPart(part.source, "both sides changed its layout") !== "theirs") continue;
      if (rival) links.delete(rival.id);
      result.addLink(part, link);
    }
    dropUnusedLinks(part);
  }

  /** Our side may have deleted the part with its last note, to which theirs now adds one. */
  private linkCatalog(holder: Part): void {
    const { result } = this;
    const link = [...result.theirs.main.relationships().values()].find(({ target }) => target === holder);
    if (link) result.addLink(result.partFor(result.ours.main), link);
    result.partFor(holder);
    if (!this.merged.has(result.partFor(holder))) this.mergeWaitingParts();
  }

  private checkNumberedParts(): void {
    const [ours, theirs] = [IN_OURS, IN_THEIRS].map((version) =>
      [...reachableFrom(this.documents[version].top)]
        .flatMap((part) => [...part.relationships().values()])
        .filter(({ kind, target }) => NUMBERED_KINDS.test(kind) && target && !this.pairs.of(target).parts[IN_BASE]),
    );
    const rival = theirs.find(({ kind }) => ours.some((link) => link.kind === kind));
    if (rival?.target)
      this.askOfPart(rival.target, `both sides added a ${rival.kind}, and the two may share a name or number`);
  }

  private isChangedAndDeleted(part: Part): boolean {
    const { parts } = this.pairs.of(part);
    return parts[IN_BASE] !== undefined && parts[IN_BASE] !== part && parts.includes(undefined) && this.isChanged(part);
  }

  /** Whether a side changed a part of the base, or its notes or drawings. */
  private isChanged(part: Part): boolean {
    if (this.changed.has(part)) return this.changed.get(part) === true;
    this.changed.set(part, false);
    const old = this.pairs.of(part).parts[IN_BASE];
    const [before, after] = [old, part].map((own) => (own?.root() ? this.plain.key(own.root() as Item) : own?.hash()));
    const own = [...part.relationships().values()].filter(({ kind }) =>
      /^(notesSlide|comments|drawing|chart)$/.test(kind),
    );
    const isChanged =
      housekeepingOf(part.name) === undefined &&
      (before !== after || own.some(({ target }) => target && this.isChanged(target)));
    this.changed.set(part, isChanged);
    return isChanged;
  }

  /** For a part that goes by its name. One that a side deleted stays only if the other changed it. */
  private stays({ parts: [base, ours, theirs] }: PartVersions): boolean {
    const keeper = ours ?? theirs;
    if (housekeepingOf(keeper?.name ?? "") !== undefined) return ours !== undefined;
    if (!base || !keeper || (ours && theirs)) return true;
    if (keeper.hash() === base.hash()) return false;
    return this.askOfPart(keeper, "one side deleted it, and the other changed it") === (ours ? "ours" : "theirs");
  }

  private reachableParts(): ResultPart[] {
    const { result } = this;
    const found = new Set([result.partFor(result.ours.top)]);
    for (const { links } of found)
      for (const { target } of links.values()) if (target) found.add(result.partFor(target));
    return [...found];
  }

  private withUsedPictures(): ResultPart[] {
    const { result } = this;
    const documents = [...result.parts.values()].filter(({ source }) => !isPicture(source));
    const texts = documents
      .filter(({ name }) => name.endsWith(".xml"))
      .map(({ root, source }) => root?.write() ?? source.bytes.toString());
    const pictures = [...result.ours.allParts(), ...result.theirs.allParts()].filter(
      (part) => isPicture(part) && texts.some((text) => text.includes(part.name)),
    );
    return [...new Set([...documents, ...pictures.map((part) => result.partFor(part))])];
  }
}

function dropUnusedLinks({ root, links, versions }: ResultPart): void {
  const used = new Set<string>();
  root?.walk((item) => {
    for (const value of item.attributes.values()) used.add(value);
  });
  for (const id of root ? (versions.parts[IN_OURS]?.memo(linkUsers).keys() ?? []) : [])
    if (!used.has(id)) links.delete(id);
}

function isPicture({ name }: Part): boolean {
  return /^Pictures\/./.test(name);
}

function reachableFrom(top: Part): Set<Part> {
  const found = new Set([top]);
  for (const part of found) for (const { target } of part.relationships().values()) if (target) found.add(target);
  return found;
}

/** `documents` are the base, ours and theirs. They are changed on the way, so each merge needs its own. */
export function mergeOffice(
  [base, ours, theirs]: readonly OfficeDocument[],
  answers: readonly (Answer | undefined)[],
): Decided {
  return new OfficeMerge([base, ours, theirs], answers).run();
}
