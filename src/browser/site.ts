// The script of `xvc serve`.
import { openFold } from "./folds.js";
import "./review.js";

// An element of a document gets its children when it is first opened.
document.addEventListener(
  "toggle",
  ({ target }) => {
    const details = target as HTMLDetailsElement;
    const button = details.open && details.querySelector<HTMLElement>(":scope > summary + .fold > [data-load]");
    if (button) void openFold(button);
  },
  true,
);
