// Opens a fold: from the template beside its button, or from the server.

const opening = new WeakMap<Element, Promise<void>>();

/** Loads what is to be shown in any case, shortly before it comes into sight. */
const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      watcher.unobserve(target);
      void openFold(target as HTMLElement);
    }
  },
  { rootMargin: "600px" },
);

function watchWithin(root: ParentNode): void {
  for (const button of root.querySelectorAll("[data-later]")) watcher.observe(button);
}

async function contentOf(button: HTMLElement): Promise<DocumentFragment> {
  if (button.nextElementSibling instanceof HTMLTemplateElement) return button.nextElementSibling.content;
  const response = await fetch(button.dataset.load ?? "");
  if (!response.ok)
    throw new Error(response.status === 409 ? "the file has changed; reload the page" : response.statusText);
  const template = document.createElement("template");
  template.innerHTML = await response.text();
  return template.content;
}

async function replaceFold(button: HTMLElement): Promise<void> {
  try {
    const content = await contentOf(button);
    const [first, hadFocus] = [content.firstElementChild, button === document.activeElement];
    watchWithin(content);
    (button.closest(".fold") ?? button).replaceWith(content);
    if (hadFocus && first instanceof HTMLElement) focusOn(first.querySelector("a") ?? first);
    document.dispatchEvent(new Event("foldopened"));
  } catch (error) {
    opening.delete(button);
    button.textContent = `Could not load this (${(error as Error).message}). Try again`;
  }
}

export function focusOn(element: HTMLElement): void {
  if (element.tabIndex < 0) element.tabIndex = -1;
  element.focus({ preventScroll: true });
}

export function openFold(button: HTMLElement): Promise<void> {
  const opened = opening.get(button) ?? replaceFold(button);
  opening.set(button, opened);
  return opened;
}

export function startFolds(): void {
  watchWithin(document);
  document.addEventListener("click", ({ target }) => {
    const button = (target as Element).closest<HTMLElement>(".fold button");
    if (button) void openFold(button);
  });
}
