// The script of every page that shows changes.
import { startChoices, toggleLayout } from "./choices.js";
import { startFolds } from "./folds.js";
import { onKeys } from "./keys.js";
import { step } from "./steps.js";

startFolds();
startChoices();
onKeys({ j: () => step(1), n: () => step(1), k: () => step(-1), p: () => step(-1), u: toggleLayout });
document.addEventListener("click", ({ target }) => {
  const direction = (target as Element).closest<HTMLElement>("[data-step]")?.dataset.step;
  if (direction) void step(Number(direction));
});
