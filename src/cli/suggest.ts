/** How many letters must be added, dropped, replaced or swapped with their neighbour to make one word of another. */
function distance(from: string, to: string): number {
  const rows = [Array.from({ length: to.length + 1 }, (_, at) => at)];
  for (let x = 1; x <= from.length; x++) {
    rows.push([x]);
    for (let y = 1; y <= to.length; y++) {
      const isSwap = x > 1 && y > 1 && from[x - 1] === to[y - 2] && from[x - 2] === to[y - 1];
      const replacing = isSwap ? rows[x - 2][y - 2] + 1 : rows[x - 1][y - 1] + Number(from[x - 1] !== to[y - 1]);
      rows[x].push(Math.min(replacing, rows[x - 1][y] + 1, rows[x][y - 1] + 1));
    }
  }
  return rows[from.length][to.length];
}

/** The names that a mistyped or abbreviated word most likely stands for. */
export function closest(word: string, names: readonly string[]): string[] {
  const typed = word.toLowerCase().slice(0, 40);
  const costs = names.map((name) => (typed.length > 1 && name.startsWith(typed) ? 0.5 : distance(typed, name)));
  const least = Math.min(...costs, typed.length > 4 ? 2 : 1);
  return names.filter((_name, at) => costs[at] === least);
}
