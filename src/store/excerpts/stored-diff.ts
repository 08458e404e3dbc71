// Pairs two versions of a large stored file, reading only the pages that differ and the start tags around them.

import type { MatchedTrees } from "../../diff/compare.js";
import { type Sibling, siblingsOfEvent, type UnreadPages } from "../../diff/positions.js";
import type { FileRules } from "../../formats/rules.js";
import { cached, firstIndex } from "../../util/collections.js";
import { UTF8 } from "../../xml/encoding.js";
import { Kind } from "../../xml/events.js";
import { scanXml } from "../../xml/scan.js";
import { NONE, type Tree } from "../../xml/tree.js";
import type { StoredFile } from "../graph/files.js";
import { startTagName } from "../pages/page-events.js";
import { pagesOf } from "../pages/page-reader.js";
import { MIN_EXCERPTED_BYTES } from "../pages/page-sizes.js";
import { type OmittedPage, readOmitted } from "../read/marked-tree.js";
import type { Store } from "../store.js";
import { type Excerpt, omittedPages, placedExcerpt, type Span } from "./excerpt.js";
import { alignStoredPages } from "./page-alignment.js";

export function isWorthExcerpting(file: StoredFile): boolean {
  return file.encoding === UTF8 && file.size >= MIN_EXCERPTED_BYTES;
}

export function matchStoredFiles(
  store: Store,
  before: StoredFile,
  after: StoredFile,
  rules: FileRules,
): MatchedTrees | undefined {
  if (!isWorthExcerpting(before) || after.encoding !== UTF8) return undefined;
  const headers = pagesOf(store, before);
  const excerpt = placedExcerpt(
    { store, file: before, headers, rules },
    alignStoredPages(store, headers, pagesOf(store, after)),
  );
  return excerpt && withUnreadPages(store, excerpt);
}

export function withUnreadPages(store: Store, { matching, moved, spans }: Excerpt): MatchedTrees {
  const hidden = new Map<string, PageChildren>();
  /** The children that some pages give the element that is open at `depth` where they start. */
  function* childrenIn(headers: readonly OmittedPage[], depth: number): Generator<Sibling> {
    for (const header of headers.filter(({ floor }) => floor <= depth)) {
      const { children, closes } = cached(hidden, `${header.key} ${depth}`, () => childrenOnPage(store, header, depth));
      yield* children;
      if (closes) return;
    }
  }
  const linesBefore = [0];
  for (const span of spans)
    linesBefore.push(
      omittedPages(span).reduce((sum, header) => sum + header.newlines, linesBefore[linesBefore.length - 1]),
    );
  const unreadIn = (tree: Tree, firstEvent: (span: Span) => number): UnreadPages => {
    const spanIndex = (event: number): number => firstIndex(spans.length, (at) => firstEvent(spans[at]) > event) - 1;
    return {
      linesBefore: (event) => linesBefore[spanIndex(event)],
      isUnread: (event) => omittedPages(spans[spanIndex(event)]).length > 0,
      siblingsAt(parent, event): Iterable<Sibling> | undefined {
        const index = spanIndex(event);
        const omitted = omittedPages(spans[index]);
        if (omitted.length === 0) return undefined;
        // A stub may put several events under one parent. The hidden siblings are reported once, at the first of them.
        const previous = tree.kinds[event - 1] === Kind.End ? tree.parents[event - 1] : event - 1;
        if (previous >= firstEvent(spans[index])) return [];
        const depth = tree.path(parent).length;
        return childrenIn(omitted, depth);
      },
    };
  };
  return {
    matching,
    moved,
    unread: [unreadIn(matching.a, (span) => span.oldStarts[0]), unreadIn(matching.b, (span) => span.newFrom)],
  };
}

interface PageChildren {
  readonly children: readonly Sibling[];
  /** Whether their parent ends on the page. */
  readonly closes: boolean;
}

function childrenOnPage(store: Store, header: OmittedPage, depth: number): PageChildren {
  const children: Sibling[] = [];
  const { source, open: openAtStart } = readOmitted(store, header);
  const events = scanXml(source, { midFile: true });
  const { kinds, offsets } = events;
  for (let event = 1, open = openAtStart.length; event < events.count; event++) {
    const kind = kinds[event];
    if (open === depth && kind !== Kind.Attribute) {
      const name = kind === Kind.Start ? startTagName(source.toString("utf8", offsets[event], offsets[event + 1])) : "";
      children.push(...siblingsOfEvent(events, event, name, NONE));
    }
    open += kind === Kind.Start ? 1 : kind === Kind.End ? -1 : 0;
    if (open < depth) return { children, closes: true };
  }
  return { children, closes: false };
}
