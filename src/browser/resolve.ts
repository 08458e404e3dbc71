// The keys of `xvc resolve --web`. The page is a plain form, and works without them.
import { onKeys } from "./keys.js";

const editors = document.querySelectorAll("textarea");
const byKey = (key: string): HTMLElement | null => document.querySelector(`[aria-keyshortcuts="${key}"]`);

onKeys({
  ...Object.fromEntries([..."otbjk"].map((key) => [key, () => byKey(key)?.click()])),
  e: () => editors[0]?.focus(),
});
for (const editor of editors)
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) byKey("Control+Enter")?.click();
    if (event.key === "Escape") editor.blur();
  });
