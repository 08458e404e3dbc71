// Merges three versions of an item, and so all that is in it.
import type { Dialect } from "../../office/dialect.js";
import { kindOf, ROWS } from "../../office/grid.js";
import { type Content, type Item, localName } from "../../office/item.js";
import type { NormalForm } from "../../office/normal-form.js";
import type { Comparer } from "../../office/pairing.js";
import { cached } from "../../util/collections.js";
import type { ConflictLog, Trail, Versions } from "./conflict-log.js";
import { mergeRows } from "./merge-grid.js";
import { mergeChildren } from "./merge-list.js";
import { mergeParagraph } from "./merge-paragraph.js";
import { wordsOf } from "./part-pairs.js";
import type { Result } from "./result.js";
import type { Shifts } from "./shifts.js";

export function inside(trail: Trail, [base, ours, theirs]: Versions<Item>): Trail {
  return { items: [ours, theirs, base, ...trail.items] };
}

export function comparerOf({ identities }: Dialect, form: NormalForm): Comparer<Item> {
  const texts = new Map<Item, string>();
  return {
    key: (item) => form.key(item),
    kind: kindOf,
    text: (item) => cached(texts, item, () => wordsOf(item)),
    identity(item): string | undefined {
      const shape = item.children[0] instanceof Object ? item.children[0].child("cNvPr") : undefined;
      if (shape) return `${shape.get("id")} ${shape.get("name")}`;
      const values = Object.hasOwn(identities, item.local) ? identities[item.local].map((name) => item.get(name)) : [];
      return values[0] === undefined ? undefined : `${item.local} ${values}`;
    },
  };
}

export class ItemMerger {
  readonly dialect: Dialect;

  /** `exact` counts cached values as content, and `essence` does not. */
  constructor(
    readonly result: Result,
    readonly exact: NormalForm,
    readonly essence: NormalForm,
    readonly comparer: Comparer<Item>,
    readonly shifts: Shifts,
    readonly log: ConflictLog,
  ) {
    this.dialect = result.ours.dialect;
  }

  differs(one: Item, other: Item): boolean {
    return this.essence.key(one) !== this.essence.key(other);
  }

  merge(versions: Versions<Item>, trail: Trail): Item {
    const { dialect, exact, result, shifts } = this;
    const [base, ours, theirs] = versions;
    const hazard = shifts.hazardIn(versions);
    if (!hazard && (exact.key(theirs) === exact.key(base) || exact.key(theirs) === exact.key(ours)))
      return result.copy(ours);
    if (hazard && versions.some((item) => dialect.addresses?.(item) !== undefined))
      return this.conflict(hazard, versions, trail);
    if (dialect.paragraphs.has(base.local)) return mergeParagraph(this, versions, trail);
    const holdsText = versions.some(({ children }) => children.some((child) => typeof child === "string"));
    if (holdsText || dialect.atomic.has(base.local) || versions.some(({ standing }) => standing === "cached"))
      return hazard ? this.conflict(hazard, versions, trail) : this.whole(versions, trail, "both sides changed it");
    const columns = new Set(versions.map((item) => dialect.columns(item)));
    if (columns.size > 1)
      return this.whole(versions, trail, "one side changed the table's columns, and the other changed the table too");
    const children =
      base.name === ROWS ? mergeRows(this, versions, trail) : mergeChildren(this, versions, inside(trail, versions));
    return this.mergeTag(versions, children, trail);
  }

  /** The side that changed an item that cannot be merged in parts. Undefined if both did. */
  winner([base, ours, theirs]: Versions<Item>): Item | undefined {
    const { exact } = this;
    if (exact.key(ours) === exact.key(base)) return theirs;
    if (!this.differs(base, theirs) || !this.differs(ours, theirs) || ours.standing === "cached") return ours;
    return this.differs(base, ours) ? undefined : theirs;
  }

  whole(versions: Versions<Item>, trail: Trail, reason: string): Item {
    const winner = this.winner(versions);
    return winner ? this.result.copy(winner) : this.conflict(reason, versions, trail);
  }

  conflict(reason: string, [base, ours, theirs]: Versions<Item>, trail: Trail): Item {
    return this.result.copy(this.log.ask(reason, [[base], [ours], [theirs]], trail) === "theirs" ? theirs : ours);
  }

  /** Merges the attributes, one by one. */
  mergeTag(versions: Versions<Item>, children: Content[], trail: Trail): Item {
    const [base, ours, theirs] = versions;
    const merged = (ours.name.startsWith("#") ? theirs : ours).with(children);
    const takeTheirs = (name: string): void => {
      if (theirs.attributes.has(name)) merged.put(name, this.result.valueOf(theirs, name));
      else merged.put(name, undefined);
    };
    const contested: string[] = [];
    for (const name of new Set([...ours.attributes.keys(), ...theirs.attributes.keys()])) {
      const [old, our, their] = versions.map((item) => this.exact.meaning(item, name));
      if ((our === old && their !== old) || ours.name.startsWith("#")) takeTheirs(name);
      else if (their !== old && their !== our) contested.push(name);
      else if (name.startsWith("xmlns") && !ours.attributes.has(name)) takeTheirs(name);
    }
    const tags = [base, ours, theirs].map((item) => [item.with([])]);
    const reason = `both sides changed its ${contested.map(localName).join(" and ")}`;
    if (contested.length > 0 && this.log.ask(reason, [tags[0], tags[1], tags[2]], inside(trail, versions)) === "theirs")
      contested.forEach(takeTheirs);
    return merged;
  }
}
