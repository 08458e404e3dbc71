import { writeFileSync } from "node:fs";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 320, 64, 24, 56, 48];
const COLOURS = ["#0757ba", "#c2410c", "#15803d"];

function ticks(most) {
  const unit = 10 ** Math.floor(Math.log10(most / 2));
  const step = [1, 2, 5, 10].map((factor) => factor * unit).find((candidate) => most / candidate <= 6);
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, at) => Number((at * step).toPrecision(3)));
}

/** Writes a line chart as SVG, if a folder for plots was named. `series` maps each name to its [x, y] points. */
export function plot(folder, name, { title, xLabel, series }) {
  if (!folder) return;
  const points = Object.values(series).flat();
  const [xTicks, yTicks] = [0, 1].map((axis) => ticks(Math.max(...points.map((point) => point[axis]))));
  const x = (value) => (LEFT + (value / xTicks.at(-1)) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const y = (value) => (HEIGHT - BOTTOM - (value / yTicks.at(-1)) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
  const text = (atX, atY, anchor, content, fill = "#333") =>
    `<text x="${atX}" y="${atY}" text-anchor="${anchor}" fill="${fill}">${content}</text>`;
  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(LEFT, 20, "start", title),
    text(WIDTH / 2, HEIGHT - 8, "middle", xLabel),
    ...yTicks.map(
      (tick) =>
        `<path d="M${LEFT} ${y(tick)}H${WIDTH - RIGHT}" stroke="#ddd"/>${text(LEFT - 8, Number(y(tick)) + 4, "end", tick)}`,
    ),
    ...xTicks.map((tick) => text(x(tick), HEIGHT - BOTTOM + 18, "middle", tick)),
    ...Object.entries(series).flatMap(([label, line], at) => [
      text(LEFT + at * 220, 42, "start", `— ${label}`, COLOURS[at]),
      `<polyline fill="none" stroke="${COLOURS[at]}" stroke-width="2" points="${line.map(([a, b]) => `${x(a)},${y(b)}`).join(" ")}"/>`,
    ]),
    "</svg>\n",
  ];
  writeFileSync(`${folder}/${name}.svg`, parts.join("\n"));
}
