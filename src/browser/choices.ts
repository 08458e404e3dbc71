// The layout, and the view of each file. The last choice holds for the next page too.

function remembered(name: string, value?: string): string | undefined {
  try {
    if (value !== undefined) localStorage.setItem(`xvc.${name}`, value);
    return localStorage.getItem(`xvc.${name}`) ?? undefined;
  } catch {
    // A browser may give a local file no storage.
    return value;
  }
}

function press(buttons: Iterable<HTMLElement>, isChosen: (button: HTMLElement) => boolean): void {
  for (const button of buttons) button.setAttribute("aria-pressed", String(isChosen(button)));
}

function setLayout(layout: string | undefined = "split"): void {
  document.documentElement.classList.toggle("unified", layout === "unified");
  press(document.querySelectorAll<HTMLElement>("[data-layout]"), (button) => button.dataset.layout === layout);
}

export function toggleLayout(): void {
  setLayout(remembered("layout", document.documentElement.classList.contains("unified") ? "split" : "unified"));
}

function showView(file: HTMLElement, view: string | undefined): void {
  file.dataset.chosen = "";
  const buttons = [...file.querySelectorAll<HTMLElement>("[data-view]")];
  if (!buttons.some((button) => button.dataset.view === view)) return;
  press(buttons, (button) => button.dataset.view === view);
  for (const panel of file.querySelectorAll<HTMLElement>("[data-panel]")) panel.hidden = panel.dataset.panel !== view;
}

function applyToNewFiles(): void {
  for (const file of document.querySelectorAll<HTMLElement>(".file:not([data-chosen])"))
    showView(file, remembered("view"));
}

export function startChoices(): void {
  setLayout(remembered("layout"));
  applyToNewFiles();
  document.addEventListener("foldopened", applyToNewFiles);
  document.addEventListener("click", ({ target }) => {
    const button = (target as Element).closest<HTMLElement>("button");
    const { layout, view } = button?.dataset ?? {};
    const file = button?.closest<HTMLElement>(".file");
    if (layout) setLayout(remembered("layout", layout));
    if (view && file) showView(file, remembered("view", view));
  });
}
