// The space of profiles: a line for two actions, a triangle for three. It is styled by attributes, so it saves as it is.
import type { ProfileSpace } from "../protocol";
import { element, type Point, text } from "./svg";

/** Okabe and Ito's colours, which people with any colour vision tell apart. Each successor has a shape too. */
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999999"];
const SHAPES = ["M-1-1H1V1H-1Z", "M-1 0A1 1 0 1 0 1 0A1 1 0 1 0-1 0Z", "M0-1.2 1.2 1H-1.2Z", "M0-1.3 1.3 0 0 1.3-1.3 0Z", "M0 1.2 1.2-1H-1.2Z"];
const [WIDTH, MARGIN, LEGEND_ROW] = [460, 40, 20];
const MAX_LEGEND = 12;

function marker([x, y]: Point, outcome: number, size: number): SVGElement {
  const [d, fill] = [SHAPES[outcome % SHAPES.length] ?? "", COLOURS[outcome % COLOURS.length] ?? ""];
  return element("path", { d, fill, transform: `translate(${x} ${y}) scale(${size})` });
}

function described(space: ProfileSpace, counts: number[]): string {
  return counts.map((count, action) => `#${space.actions[action] ?? ""} = ${count}`).join(", ");
}

interface Frame {
  height: number;
  size: number;
  place: (counts: number[], outcome: number) => Point;
  region: Point[];
  axes: SVGElement[];
}

/** Each successor has a row of its own, so that a single profile stands out. */
function line(space: ProfileSpace): Frame {
  const rows = Math.min(space.outcomes.length, MAX_LEGEND);
  const [bottom, x] = [16 + 16 * rows, (count = 0): number => MARGIN + ((WIDTH - 2 * MARGIN) * count) / space.agents];
  const ticks = [...new Set([0, 0.2, 0.4, 0.6, 0.8, 1].map((share) => Math.round(share * space.agents)))];
  const [from, to] = space.region.map(([count]) => x(count));
  return {
    height: bottom + 44,
    size: Math.max(2.2, Math.min(5, 150 / space.steps)),
    place: ([count], outcome) => [x(count), 16 + 16 * (outcome % rows)],
    region: from === undefined ? [] : [[from - 3, 4], [(to ?? from) + 3, 4], [(to ?? from) + 3, bottom - 4], [from - 3, bottom - 4]],
    axes: [
      element("path", { d: `M${x(0)} ${bottom}H${x(space.agents)}${ticks.map((tick) => `M${x(tick)} ${bottom}v4`).join("")}`, stroke: "currentColor" }),
      ...ticks.map((tick) => text([x(tick), bottom + 16], "middle", String(tick))),
      text([WIDTH / 2, bottom + 32], "middle", `how many play ${space.actions[0] ?? ""}; the rest play ${space.actions[1] ?? ""}`),
    ],
  };
}

function triangle(space: ProfileSpace): Frame {
  const [side, top] = [WIDTH - 2 * MARGIN, 28];
  const bottom = top + side * 0.866;
  const place = ([a = 0, , c = 0]: number[]): Point => [MARGIN + (side * (c + a / 2)) / space.agents, bottom - ((bottom - top) * a) / space.agents];
  const corner = (action: number): string => `all play ${space.actions[action] ?? ""}`;
  return {
    height: bottom + 36,
    size: Math.min(8, (0.36 * side) / space.steps),
    place,
    region: space.region.map(place),
    axes: [text([WIDTH / 2, top - 14], "middle", corner(0)), text([MARGIN - 8, bottom + 22], "start", corner(1)), text([WIDTH - MARGIN + 8, bottom + 22], "end", corner(2))],
  };
}

export function drawProfiles(space: ProfileSpace): SVGElement {
  const frame = space.actions.length === 2 ? line(space) : triangle(space);
  const markers = space.points.map(({ counts, outcome, legal }) => {
    const tooltip = `${described(space, counts)} leads to ${space.outcomes[outcome] ?? ""}${legal ? "" : "; ruled out by compliance"}`;
    const shape = marker(frame.place(counts, outcome), outcome, frame.size * (legal ? 1 : 0.7));
    return element("g", { class: legal ? "legal" : "illegal", opacity: legal ? 1 : 0.35 }, element("title", {}, tooltip), shape);
  });
  const outline = { class: "region", points: frame.region.join(" "), fill: "none", stroke: "currentColor", "stroke-width": 1.5, "stroke-dasharray": "5 3" };
  const legend = space.outcomes.slice(0, MAX_LEGEND).flatMap((name, outcome) => {
    const [x, y] = [MARGIN + 135 * (outcome % 3), frame.height + 8 + LEGEND_ROW * Math.floor(outcome / 3)];
    return [marker([x, y], outcome, 5), text([x + 12, y + 4], "start", name)];
  });
  const height = frame.height + LEGEND_ROW * Math.ceil(legend.length / 6) + 4;
  const attributes = { width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}`, "font-family": "sans-serif", "font-size": 12, role: "img" };
  return element("svg", attributes, ...frame.axes, ...markers, ...(frame.region.length > 0 ? [element("polygon", outline)] : []), ...legend);
}

export function profilesNote(space: ProfileSpace): string {
  return [
    "Each mark is a profile, drawn by where it leads.",
    space.region.length > 0 && "The dashed outline is what compliance leaves.",
    space.steps < space.agents && `This is a sample: ${space.steps} steps across ${space.agents} agents, and one profile for each rule.`,
    space.outcomes.length > MAX_LEGEND && `The key shows ${MAX_LEGEND} of ${space.outcomes.length} successors; point at a mark for its own.`,
  ].filter(Boolean).join(" ");
}
