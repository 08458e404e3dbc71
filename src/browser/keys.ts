/** Runs an action for each of some keys, except while the reader is typing or holds a modifier. */
export function onKeys(actions: Readonly<Record<string, () => unknown>>): void {
  document.addEventListener("keydown", (event) => {
    const isTyping = (event.target as Element).matches("input, textarea, select");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}
