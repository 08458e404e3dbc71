// Steps from change to change.
import { focusOn, openFold } from "./folds.js";

const STOPS = "[data-change], [data-later], .reading :is(p, tr, .table-row):is(.changed, .added, .removed, .moved)";
/** The toolbar and a file's bar cover this much of the top of the window. */
const COVERED_PIXELS = 100;

let current: HTMLElement | undefined;

function isInSight(element: HTMLElement): boolean {
  const { top, bottom } = element.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/** It goes on from the last stop, unless the reader has scrolled away from that. */
function nextStop(direction: number): HTMLElement | undefined {
  const stops = [...document.querySelectorAll<HTMLElement>(STOPS)].filter(
    (stop) => stop.offsetParent !== null && !stop.parentElement?.closest(STOPS),
  );
  if (current && stops.includes(current) && isInSight(current)) return stops[stops.indexOf(current) + direction];
  const isBelow = (stop: HTMLElement): boolean => stop.getBoundingClientRect().top >= Math.min(scrollY, COVERED_PIXELS);
  return direction > 0 ? stops.find(isBelow) : stops.findLast((stop) => !isBelow(stop));
}

export async function step(direction: number): Promise<void> {
  let stop = nextStop(direction);
  while (stop?.matches("[data-later]")) {
    await openFold(stop);
    if (stop.isConnected) break;
    stop = nextStop(direction);
  }
  if (!stop) return;
  current?.classList.remove("current");
  current = stop;
  stop.classList.add("current");
  focusOn(stop);
  stop.scrollIntoView({ block: stop.offsetHeight > innerHeight / 2 ? "start" : "center" });
}
