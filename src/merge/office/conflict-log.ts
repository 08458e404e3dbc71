// The conflicts of an office document, each named by its paragraph or cell. A document cannot hold markers, so it gets
// our side of each, unless an answer says otherwise.
import type { OfficeDocument } from "../../office/document.js";
import { columnName } from "../../office/grid.js";
import type { Item } from "../../office/item.js";
import { type Block, isBlank, wholeText } from "../../office/reading/block.js";
import { type Place, walkPlaces } from "../../office/reading/places.js";
import { once } from "../../util/collections.js";
import type { Answer, Question } from "../questions.js";

/** What the base, ours and theirs have at some place. */
export type Versions<Own> = readonly [base: Own, ours: Own, theirs: Own];

/** The items around a conflict, innermost first, and for a cell its column. */
export interface Trail {
  readonly items: readonly Item[];
  readonly column?: number;
}

export class ConflictLog {
  readonly questions: Question[] = [];
  /** Set while a part is merged whose conflicts do not matter. */
  isQuiet = false;

  private readonly blocks = once(() => {
    const found = new Map<Item | undefined, { block: Block; place: Place }>();
    for (const document of this.documents)
      walkPlaces(document.dialect.read(document), (block, place) => found.set(block.source, { block, place }));
    return found;
  });

  constructor(
    private readonly documents: readonly OfficeDocument[],
    private readonly answers: readonly (Answer | undefined)[],
  ) {}

  /** Notes a conflict, and says how it is to be settled. `can` is what else than a side would do as an answer. */
  ask(reason: string, versions: Versions<readonly Item[]>, trail: Trail, can: Question["can"] = []): Answer {
    if (this.isQuiet) return "ours";
    const [olds, ours, theirs] = versions;
    const own = trail.column === undefined ? [...ours, ...theirs, ...olds] : [];
    const around = [...own, ...trail.items];
    const known = around.flatMap((item) => this.blocks().get(item) ?? []);
    const { place } =
      (trail.column === undefined ? undefined : known.find(({ block }) => !isBlank(block))) ?? known[0] ?? {};
    const part = around[0].part.name;
    const { xpath, label } = !place
      ? { xpath: "/", label: part }
      : trail.column === undefined
        ? place
        : placeOfCell(place, trail.column);
    const [base, our, their] = versions.map((items) => items.map((item) => this.textOf(item)).join("\n"));
    this.questions.push({ conflicts: [{ xpath, reason, part, place: label }], base, ours: our, theirs: their, can });
    return this.answers[this.questions.length - 1] ?? "ours";
  }

  private textOf(item: Item): string {
    const { block } = this.blocks().get(item) ?? this.blocks().get(item.part.linkOf(item)?.target?.root()) ?? {};
    return block
      ? wholeText(block)
      : item.text() || (item.children.length > 0 || item.local.length > 1 ? item.write() : "");
  }
}

function placeOfCell({ xpath, label }: Place, column: number): Place {
  return { xpath: `${xpath}/cell[${column + 1}]`, label: label.replace(/\d+$/, (row) => columnName(column) + row) };
}
