// The folds of a served diff. Each is known by its place among the others, so it can be made again from the file's diff.
import { XvcError } from "../errors.js";
import { type Folds, type Frame, type Make, plainFrame } from "../render/pages/folds.js";
import { type Content, html } from "../render/pages/html.js";

/** What a file's page has offered so far, by fold: "" is the file itself, and "2.0" the first fold within its third. */
export class OfferedFolds {
  private readonly makers = new Map<string, Make>();

  constructor(
    root: Make,
    private readonly urlOf: (fold: string) => string,
  ) {
    this.makers.set("", root);
  }

  open(fold: string): Content {
    const steps = fold.split(".");
    // Drawing a fold offers those within it, which a restarted server has yet to do.
    for (let depth = 0; depth < steps.length && !this.makers.has(fold); depth++) {
      if (!this.makers.has(steps.slice(0, depth + 1).join("."))) this.draw(steps.slice(0, depth).join("."));
    }
    return this.draw(fold);
  }

  private draw(fold: string): Content {
    const make = this.makers.get(fold);
    if (!make) throw new XvcError("not-found", "there is no such fold");
    let count = 0;
    const offer = (inner: Make): string => {
      const id = fold === "" ? String(count++) : `${fold}.${count++}`;
      this.makers.set(id, inner);
      return this.urlOf(id);
    };
    const folds: Folds = {
      batch: ROWS_AT_ONCE,
      closed: (label, _rows, inner) => loadButton(offer(inner), label),
      later: (label, inner, frame: Frame = plainFrame) => frame(loadButton(offer(inner), label, true)),
    };
    return make(folds);
  }
}

const ROWS_AT_ONCE = 120;

/** With `isAutomatic`, the page presses it as it comes into sight. */
export function loadButton(url: string, label: string, isAutomatic = false): Content {
  return html`<button type="button" data-load="${url}"${isAutomatic && html` data-later`}>${label}</button>`;
}
