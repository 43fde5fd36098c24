// Draws tiles as a strip or a plane. It knows nothing of what they stand for, and is styled by attributes, so it saves as it is.
import { element, type Point, text } from "./svg";

/** Each differs from the others in shape or in lightness, and not only in colour. */
export type Mark = "empty" | "full" | "half" | "hatched" | "crossed" | "ringed" | "framed";

export interface Tile {
  marks: Mark[];
  /** An arrow, or another single character. */
  sign?: string;
  /** What pointing at it tells, with code in backticks. */
  description: string;
}

/** A column, and a row counted from the bottom. */
export type Spot = [column: number, row: number];

export interface Chart {
  title: string;
  /** Across and, for a plane, up. Each has a label for each of its tiles. */
  axes: { name: string; labels: string[] }[];
  rows: (Tile | null)[][];
  legend: { mark: Mark; text: string }[];
  signs: { sign: string; text: string }[];
  /** A path that ends in a token. It breaks where it has no spot. */
  trail: (Spot | undefined)[];
}

export interface Room {
  width: number;
  /** For the tiles alone. */
  height: number;
}

export type Box = [x: number, y: number, width: number, height: number];

export interface Drawing {
  svg: SVGElement;
  boxOf: (spot: Spot) => Box;
  spotAt: (point: Point) => Spot;
}

/** In pixels. A character's width is a generous guess, since the drawing is measured before it is shown. */
const [CHARACTER, LINE, SMALLEST_TILE, WIDEST_TILE, TALLEST_TILE] = [6.8, 17, 11, 64, 34];
const MAX_SIGNS = 6;
const ARROWS = "→↗↑↖←↙↓↘";

const INK = { fill: "none", stroke: "currentColor" };
const FILL = { class: "filled", fill: "#8fd19e" };

function rectangle([x, y, width, height]: Box): string {
  return `M${x} ${y}h${width}v${height}h${-width}z`;
}

function ring([x, y, width, height]: Box): string {
  const radius = Math.max(4, Math.min(width, height) / 2 - 2.5);
  return `M${x + width / 2 - radius} ${y + height / 2}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;
}

/** From the bottom layer up. */
const LOOKS: Record<Mark, [outline: (box: Box) => string, attributes: Record<string, string | number>]> = {
  full: [rectangle, FILL],
  half: [([x, y, width, height]) => `M${x} ${y}v${height}h${width}z`, FILL],
  hatched: [rectangle, { fill: "url(#hatched)" }],
  crossed: [rectangle, { fill: "url(#crossed)" }],
  empty: [rectangle, { ...INK, "stroke-width": 0.5, "stroke-opacity": 0.3 }],
  ringed: [ring, { ...INK, "stroke-width": 1.5 }],
  framed: [rectangle, { ...INK, "stroke-width": 2.5 }],
};

/** One path for each mark, however many tiles have it. */
function layers(tiles: { box: Box; marks: Mark[] }[]): SVGElement[] {
  return Object.entries(LOOKS).flatMap(([mark, [outline, attributes]]) => {
    const d = tiles.filter(({ marks }) => mark === "empty" || marks.includes(mark as Mark)).map(({ box }) => outline(box)).join("");
    return d === "" ? [] : [element("path", { ...attributes, "data-mark": mark, d })];
  });
}

function pattern(id: string, d: string): SVGElement {
  const attributes = { id, width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  return element("pattern", attributes, element("path", { ...INK, d, "stroke-opacity": 0.45 }));
}

function centre([x, y, width, height]: Box): Point {
  return [x + width / 2, y + height / 2];
}

/** Arrows are drawn, since those of most fonts are too faint at this size. */
function signAt([x, y]: Point, sign: string, size: number): SVGElement {
  const turn = ARROWS.indexOf(sign);
  const transform = `translate(${x} ${y}) rotate(${-45 * turn}) scale(${size / 14})`;
  return turn < 0
    ? element("text", { x, y: y + 0.35 * size, "text-anchor": "middle", fill: "currentColor", "font-size": size, "font-weight": "bold" }, sign)
    : element("path", { ...INK, "data-sign": sign, d: "M-5 0H5M1-4 5 0 1 4", "stroke-width": 1.8, transform });
}

function widthOf(labels: string[]): number {
  return Math.ceil(CHARACTER * Math.max(0, ...labels.map((label) => label.length)));
}

/** How many tiles fit across and up, leaving a margin for labels. A strip's are narrower, as they are tall. */
export function capacity({ width, height }: Room, isStrip: boolean): number[] {
  const counts = isStrip ? [(width - 50) / 5] : [(width - 110) / SMALLEST_TILE, height / SMALLEST_TILE];
  return counts.map((count) => Math.max(4, Math.floor(count)));
}

/** The indices of the labels that have room, at round intervals. */
function ticks(count: number, tile: number, needed: number): number[] {
  const step = [1, 2, 5, 10, 20, 25, 50, 100].find((it) => it * tile >= needed) ?? count;
  return Array.from({ length: Math.ceil(count / step) }, (_, index) => index * step);
}

function wrapped(sentence: string, width: number): string[] {
  return sentence.match(new RegExp(`\\S.{0,${Math.max(10, Math.floor(width / CHARACTER))}}(?=\\s|$)|\\S+`, "g")) ?? [];
}

/** The key's drawings, and where they end. */
function key({ legend, signs }: Chart, top: number, width: number): [SVGElement[], number] {
  const drawn: SVGElement[] = [];
  let [x, y] = [2, top];
  for (const { mark, text: words } of legend) {
    const needed = 26 + widthOf([words]);
    [x, y] = x > 2 && x + needed > width ? [2, y + LINE] : [x, y];
    drawn.push(...layers([{ box: [x, y - 11, 13, 13], marks: [mark] }]), text([x + 18, y], "start", words));
    x += needed;
  }
  for (const { sign, text: words } of signs.slice(0, MAX_SIGNS)) {
    drawn.push(signAt([8, y + LINE - 4], sign, 13));
    for (const line of wrapped(words, width - 20)) {
      y += LINE;
      drawn.push(text([20, y], "start", line));
    }
  }
  if (signs.length > MAX_SIGNS) {
    y += LINE;
    drawn.push(text([20, y], "start", `and ${signs.length - MAX_SIGNS} more; point at a cell for its own`));
  }
  return [drawn, y + 6];
}

/** In a row of narrow tiles, a sign that would touch the one before it is left out. */
function signsOf({ rows }: Chart, boxOf: Drawing["boxOf"]): SVGElement {
  const [, , width, height] = boxOf([0, 0]);
  const size = Math.min(16, height, Math.max(SMALLEST_TILE, width));
  const drawn = rows.flatMap((tiles, row) => {
    let free = -Infinity;
    return tiles.flatMap((tile, column) => {
      const [x, y] = centre(boxOf([column, row]));
      if (!tile?.sign || x < free) {
        return [];
      }
      free = x + size;
      return [signAt([x, y], tile.sign, size)];
    });
  });
  return element("g", { class: "signs" }, ...drawn);
}

function trailOf({ trail }: Chart, boxOf: Drawing["boxOf"]): SVGElement[] {
  const points = trail.map((spot) => spot && centre(boxOf(spot)));
  const d = points.map((point, index) => (point ? `${points[index - 1] ? "L" : "M"}${point.join(" ")}` : "")).join("");
  const last = points.at(-1);
  return [
    element("path", { class: "trail", d, fill: "none", stroke: "#1a5fb4", "stroke-width": 3, "stroke-linejoin": "round" }),
    ...(last ? [element("circle", { class: "token halo", cx: last[0], cy: last[1], r: 6.5, fill: "#1a5fb4", stroke: "#fff", "stroke-width": 2 })] : []),
  ];
}

export function drawChart(chart: Chart, room: Room): Drawing {
  const [across = { name: "", labels: [] }, up] = chart.axes;
  const [columns, rows] = [across.labels.length, chart.rows.length];
  const [left, top] = [up ? widthOf(up.labels) + 10 : 4, up ? LINE + 4 : 4];
  const width = Math.max(2, Math.min(WIDEST_TILE, Math.floor((room.width - left - 8) / columns)));
  const height = Math.max(2, Math.min(TALLEST_TILE, Math.floor(room.height / rows)));
  const bottom = top + rows * height;
  const boxOf = ([column, row]: Spot): Box => [left + column * width, bottom - (row + 1) * height, width, height];
  const spotAt = ([x, y]: Point): Spot => [Math.floor((x - left) / width), Math.floor((bottom - y) / height)];

  const labelsAcross = ticks(columns, width, widthOf(across.labels) + 10).flatMap((column) => {
    const [[x], label] = [centre(boxOf([column, 0])), across.labels[column] ?? ""];
    const half = widthOf([label]) / 2;
    const tick = element("path", { ...INK, d: `M${x} ${bottom}v3` });
    return x + half > room.width ? [] : [tick, text([x < half ? 0 : x, bottom + 15], x < half ? "start" : "middle", label)];
  });
  const labelsUp = up ? ticks(rows, height, LINE).map((row) => text([left - 6, centre(boxOf([0, row]))[1] + 4], "end", up.labels[row] ?? "")) : [];
  const names = [text([left + (columns * width) / 2, bottom + 31], "middle", `${across.name} →`), ...(up ? [text([2, 13], "start", `↑ ${up.name}`)] : [])];
  const tiles = chart.rows.flatMap((cells, row) => cells.flatMap((tile, column) => (tile ? [{ box: boxOf([column, row]), marks: tile.marks }] : [])));
  const [legend, end] = key(chart, bottom + 50, room.width);
  const svg = element(
    "svg",
    { width: room.width, height: end, viewBox: `0 0 ${room.width} ${end}`, "font-family": "sans-serif", "font-size": 12, role: "img", "aria-label": chart.title },
    element("desc", {}, chart.title),
    element("defs", {}, pattern("hatched", "M3 0v6"), pattern("crossed", "M3 0v6M0 3h6")),
    element("g", { class: "tiles" }, ...layers(tiles)),
    signsOf(chart, boxOf),
    ...trailOf(chart, boxOf),
    element("g", { class: "axes" }, ...labelsAcross, ...labelsUp, ...names),
    element("g", { class: "legend" }, ...legend),
  );
  return { svg, boxOf, spotAt };
}
