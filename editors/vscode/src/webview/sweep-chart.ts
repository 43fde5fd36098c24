// Reads a sweep's answer as a chart.

import type { Bounds, Outcomes, Sweep } from "../protocol";
import type { Chart, Mark, Spot, Tile } from "./chart";
import { amount } from "./numbers";

const MEANINGS: [Mark, string][] = [
  ["full", "holds"],
  ["half", "holds in part"],
  ["empty", "fails"],
  ["hatched", "the spec has an error"],
  ["crossed", "not decided"],
];

const OUTCOMES = ["holds", "fails", "has an error", "is not decided"];

/** For each constant, the values in the tile. */
export function blockAt({ axes }: Sweep, spot: Spot): { name: string; bounds: Bounds }[] {
  return axes.map(({ name, starts }, axis) => {
    const place = spot[axis] ?? 0;
    return { name, bounds: [starts[place] ?? 0, (starts[place + 1] ?? 0) - 1] };
  });
}

function tile(sweep: Sweep, outcomes: Outcomes, spot: Spot): Tile {
  const [holds, fails, invalid, unknown] = outcomes;
  const marks: (Mark | false)[] = [
    holds > 0 && (fails + invalid + unknown > 0 ? "half" : "full"),
    holds === 0 && fails > 0 && "empty",
    invalid > 0 && "hatched",
    unknown > 0 && "crossed",
  ];
  const block = blockAt(sweep, spot).map(({ name, bounds }) => `\`${name}\` ${[...new Set(bounds)].map(amount).join(" to ")}`);
  const isOne = holds + fails + invalid + unknown === 1;
  const counts = outcomes.flatMap((count, kind) => (count === 0 ? [] : [`${OUTCOMES[kind] ?? ""}${isOne ? "" : ` at ${amount(count)}`}`]));
  return { marks: marks.filter((mark) => mark !== false), description: [block.join(", "), ...counts].join(" · ") };
}

export function chartOf(sweep: Sweep): Chart {
  const rows = sweep.rows.map((cells, row) => cells.map((outcomes, column) => tile(sweep, outcomes, [column, row])));
  const used = new Set(rows.flat().flatMap(({ marks }) => marks));
  return {
    title: sweep.lines[0]?.text.replaceAll("`", "") ?? "",
    axes: sweep.axes.map(({ name, starts }) => ({ name, labels: starts.slice(0, -1).map(amount) })),
    rows,
    legend: MEANINGS.filter(([mark]) => used.has(mark)).map(([mark, text]) => ({ mark, text })),
    signs: [],
    trail: [],
  };
}
