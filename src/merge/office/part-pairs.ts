// Which part of one version is which of another. Office renames sheets and slides when it saves, so names do not tell.

import { similarity } from "../../match/similarity.js";
import { definitionOf } from "../../office/dialect.js";
import { STRING_NUMBER } from "../../office/dialects/excel-sheet.js";
import type { OfficeDocument, Part, Relationship } from "../../office/document.js";
import { housekeepingOf } from "../../office/housekeeping.js";
import type { Item } from "../../office/item.js";
import { featuresOfText, MIN_ALIKE } from "../../office/pairing.js";
import { cached, groupBy } from "../../util/collections.js";
import { required } from "../../util/invariant.js";

/** One part in the base, ours and theirs. */
export interface PartVersions {
  readonly number: number;
  readonly parts: (Part | undefined)[];
}

export const [IN_BASE, IN_OURS, IN_THEIRS] = [0, 1, 2];

/** Kinds that many parts link to, each with the root of the part that lists them. */
const LISTED_BY: Readonly<Record<string, string>> = {
  slide: "presentation",
  slideMaster: "presentation",
  notesMaster: "presentation",
  slideLayout: "sldMaster",
};

/** The element that names a relationship, by its id. One that has none, such as that to the styles, holds by itself. */
export function linkUsers(part: Part): Map<string, Item> {
  const users = new Map<string, Item>();
  part.root()?.walk((item) => {
    for (const [name, value] of item.attributes) if (part.isLink(name)) users.set(value, item);
  });
  return users;
}

interface Link extends Relationship {
  readonly target: Part;
  readonly user: Item | undefined;
}

function linksOwnedBy(part: Part | undefined): Map<string, Link[]> {
  const isOwned = ({ kind }: Relationship): boolean =>
    !Object.hasOwn(LISTED_BY, kind) || LISTED_BY[kind] === part?.root()?.local;
  const links = [...(part?.relationships().values() ?? [])].flatMap((link) =>
    link.target && isOwned(link) ? { ...link, target: link.target, user: part?.memo(linkUsers).get(link.id) } : [],
  );
  return groupBy(links, ({ kind }) => kind);
}

/** What marks a part as the same one, surest first. */
const MARKS: readonly ((link: Link) => string | undefined)[] = [
  ({ user }) => (user?.local === "sheet" ? user.get("name") : undefined),
  ({ target }) => target.root()?.child("cSld", "extLst")?.find("creationId")[0]?.get("val"),
  ({ target }) => target.root()?.child("cSld")?.get("name"),
  ({ target }) => target.hash(),
];

/** After these and the likeness of their words: marks that another part may have been given in its place. */
const WEAK_MARKS: readonly ((link: Link) => string | undefined)[] = [
  ({ user }) => user?.attributes.get("sheetId") ?? user?.attributes.get("id"),
  ({ kind, user, target }) => (kind === "slide" || !target.root() ? undefined : `${user?.get("type")} ${target.name}`),
];

function pairLinks(olds: readonly Link[], news: readonly Link[]): Map<Link, Link> {
  const pairs = new Map<Link, Link>();
  const [oldsLeft, newsLeft] = [new Set(olds), new Set(news)];
  const pair = (old: Link, now: Link | undefined): void => {
    if (now && oldsLeft.has(old) && newsLeft.delete(now) && oldsLeft.delete(old)) pairs.set(now, old);
  };
  const byMark = (mark: (link: Link) => string | undefined): void => {
    const marked = groupBy(newsLeft, mark);
    marked.delete(undefined);
    for (const old of [...oldsLeft]) pair(old, marked.get(mark(old))?.shift());
  };
  if (olds.length === 1 && news.length === 1 && !olds[0].user && olds[0].target.root()) pair(olds[0], news[0]);
  MARKS.forEach(byMark);
  const words = new Map([...oldsLeft, ...newsLeft].map((link) => [link, featuresOfText(wordsOf(link.target.root()))]));
  const scored = [...oldsLeft].flatMap((old) =>
    [...newsLeft].map((now) => ({
      old,
      now,
      score: similarity(required(words.get(old), "words"), required(words.get(now), "words")),
    })),
  );
  for (const { old, now } of scored
    .filter(({ score }) => score >= MIN_ALIKE)
    .sort((one, other) => other.score - one.score))
    pair(old, now);
  WEAK_MARKS.forEach(byMark);
  return pairs;
}

/** Its text, with that of its shared strings. */
export function wordsOf(item: Item | undefined): string {
  if (!item) return "";
  const shared = item.local === "c" ? definitionOf(item, STRING_NUMBER) : undefined;
  const isInline = item.part.document.dialect.wrappers.has(item.local);
  let text = shared ? shared.text() : "";
  for (const child of item.children)
    text += typeof child === "string" ? child : child.standing === "noise" ? "" : wordsOf(child);
  return isInline ? text : `${text} `;
}

function isIndex({ name }: Part): boolean {
  return housekeepingOf(name) === "index";
}

export class PartPairs {
  private readonly byPart = new Map<Part, PartVersions>();
  private readonly byName = new Map<string, PartVersions>();

  /** The base is undefined if both sides added the file. */
  constructor(readonly documents: readonly (OfficeDocument | undefined)[]) {
    const [base, ...sides] = documents;
    const top = this.versionsNamed("");
    for (const [at, document] of documents.entries()) if (document) this.place(top, at, document.top);
    for (const [at, side] of sides.entries()) if (side) this.pairBelow(base?.top, side.top, at + 1);
    for (const part of documents.flatMap((document) => document?.allParts() ?? [])) if (!isIndex(part)) this.of(part);
  }

  of(part: Part): PartVersions {
    const known = this.byPart.get(part);
    if (known) return known;
    // OpenDocument has no relationships, and a part that none leads to has only its name to go by.
    const version = this.documents.indexOf(part.document);
    const isLinked = part.document.top.relationships().size > 0;
    // A picture is known by its bytes, wherever it is used.
    const versions = this.versionsNamed(!isLinked ? part.name : part.root() ? `${version} ${part.name}` : part.hash());
    for (const [at, document] of this.documents.entries()) {
      const namesake = isLinked && at !== version ? undefined : document?.part(part.name);
      if (namesake) this.place(versions, at, namesake);
    }
    return versions;
  }

  private versionsNamed(name: string): PartVersions {
    return cached(this.byName, name, () => ({ number: this.byName.size, parts: [undefined, undefined, undefined] }));
  }

  private place(versions: PartVersions, version: number, part: Part): void {
    versions.parts[version] ??= part;
    this.byPart.set(part, versions);
  }

  private pairBelow(old: Part | undefined, now: Part, version: number): void {
    const olds = linksOwnedBy(old);
    for (const [kind, links] of linksOwnedBy(now)) {
      const pairs = pairLinks(olds.get(kind) ?? [], links);
      for (const link of links) {
        const { target, user } = link;
        if (this.byPart.has(target) || !target.root()) continue;
        const earlier = pairs.get(link)?.target;
        // A part has only one set of notes or styles, so if both sides add those they are the same part.
        const ownName = !user && links.length === 1 ? `${this.of(now).number} ${kind}` : `${version} ${target.name}`;
        this.place(earlier ? this.of(earlier) : this.versionsNamed(ownName), version, target);
        this.pairBelow(earlier, target, version);
      }
    }
  }
}
