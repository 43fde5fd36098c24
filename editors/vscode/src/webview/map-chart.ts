// Reads a family's map as a chart.
import type { Bounds, FamilyMap, MapCell, MapParameter } from "../protocol";
import type { Chart, Mark, Spot, Tile } from "./chart";
import { amount } from "./numbers";

const ARROWS = ["↙↓↘", "←•→", "↖↑↗"];
const LETTERS = "abcdefghijklmnopqrstuvwxyz";

function valueName({ names, low }: MapParameter, value: number): string {
  return names?.[value - low] ?? amount(value);
}

function axesOf(map: FamilyMap): { parameter: MapParameter; starts: number[] }[] {
  return map.axes.map(({ parameter, starts }) => ({ parameter: map.parameters[parameter] as MapParameter, starts }));
}

function boundsOf(starts: number[], from: number, to = from): Bounds {
  return [starts[from] ?? 0, (starts[to + 1] ?? 0) - 1];
}

export function hasBlocks(map: FamilyMap): boolean {
  return map.axes.some(({ starts }) => (starts[1] ?? 0) - (starts[0] ?? 0) > 1);
}

/** The window around a block that has it whole, and as many values as there is room for cells. */
export function windowAround(map: FamilyMap, spot: Spot, cells: number[]): Bounds[] {
  return map.axes.map(({ starts }, axis) => {
    const [[low, high], [from, to]] = [boundsOf(starts, 0, starts.length - 2), boundsOf(starts, spot[axis] ?? 0)];
    const size = Math.min(high - low + 1, Math.max(to - from + 1, cells[axis] ?? 1));
    const first = Math.max(low, Math.min(high - size + 1, Math.ceil((from + to + 1 - size) / 2)));
    return [first, first + size - 1];
  });
}

/** Where a state such as `sea[3]` is, if this map has it. */
export function spotOf(map: FamilyMap, state: string): Spot | undefined {
  // A crowd's name does not spell out its coordinates, so it is found only where a cell has it.
  const named = map.rows.findIndex((cells) => cells.some((cell) => cell?.state === state));
  if (state.includes(", with ")) {
    return named < 0 ? undefined : [map.rows[named]?.findIndex((cell) => cell?.state === state) ?? 0, named];
  }
  const [, family, list = ""] = /^([^[]*)\[(.*)\]$/.exec(state) ?? [];
  const words = list.replaceAll(/[[\]\s]/g, "").split(",");
  const values = map.parameters.map(({ names, low }, position) => {
    const word = words[position] ?? "";
    return names?.includes(word) ? low + names.indexOf(word) : Number(word);
  });
  const isInSlice = map.parameters.every(({ value }, position) => value === values[position] || map.axes.some((axis) => axis.parameter === position));
  const [column = 0, row = 0] = map.axes.map(({ parameter, starts }) => starts.findIndex((start) => start > (values[parameter] ?? NaN)) - 1);
  return family === map.family && isInSlice && column >= 0 && row >= 0 ? [column, row] : undefined;
}

/** An arrow for each move that is the only one to lead its way, and a letter for the others. */
function signsOf(map: FamilyMap): Map<number, string> {
  const played = [...new Set(map.rows.flat().flatMap((cell) => cell?.move ?? []))].sort((a, b) => a - b);
  const arrows = played.map((move) => {
    const [across = 0, up = 0] = map.moves[move]?.direction ?? [];
    return ARROWS[up + 1]?.[across + 1];
  });
  return new Map(played.map((move, index) => {
    const arrow = arrows[index];
    return [move, arrow && arrows.indexOf(arrow) === arrows.lastIndexOf(arrow) ? arrow : (LETTERS[index] ?? "*")];
  }));
}

function marksOf(cell: MapCell): Mark[] {
  const marks: (Mark | false)[] = [
    cell.holds === 0 ? "empty" : cell.holds < cell.states ? "half" : "full",
    cell.gained > 0 && "hatched",
    cell.lost > 0 && "crossed",
    cell.initial && "ringed",
    cell.chosen && "framed",
  ];
  return marks.filter((mark) => mark !== false);
}

function describe(map: FamilyMap, cell: MapCell, spot: Spot): string {
  const isBlock = cell.states > 1;
  const block = (): string[] => axesOf(map).map(({ parameter, starts }, axis) => {
    const ends = new Set(boundsOf(starts, spot[axis] ?? 0).map((value) => valueName(parameter, value)));
    return `\`${parameter.name}\` ${[...ends].join(" to ")}`;
  });
  const verdict = isBlock ? `holds in ${amount(cell.holds)} of ${amount(cell.states)} states` : cell.holds > 0 ? "holds" : "fails";
  const share = (count: number): string => (isBlock ? `in ${amount(count)} ` : "");
  const move = map.moves[cell.move ?? -1];
  return [
    isBlock ? block().join(", ") : `\`${cell.state}\``,
    map.formula === null ? isBlock && `${amount(cell.states)} states` : verdict,
    cell.gained > 0 && `${share(cell.gained)}only thanks to the norm`,
    cell.lost > 0 && `${share(cell.lost)}lost to the norm`,
    cell.initial && (isBlock ? "has a start" : "a start"),
    move?.text,
  ].filter(Boolean).join(" · ");
}

const MEANINGS: [Mark, string][] = [
  ["full", "holds"],
  ["half", "holds in part"],
  ["empty", "fails"],
  ["hatched", "holds only with the norm"],
  ["crossed", "holds only without the norm"],
  ["ringed", "start"],
  ["framed", "explained"],
];

/** `trail` is the states of a play. */
export function chartOf(map: FamilyMap, trail: string[]): Chart {
  const signs = signsOf(map);
  const tile = (cell: MapCell, spot: Spot): Tile => ({ marks: marksOf(cell), sign: signs.get(cell.move ?? -1), description: describe(map, cell, spot) });
  const rows = map.rows.map((cells, row) => cells.map((cell, column) => cell && tile(cell, [column, row])));
  const used = new Set(rows.flat().flatMap((it) => it?.marks ?? []));
  return {
    title: map.formula === null ? `The states of ${map.family}` : `Where ${map.formula} holds in ${map.family}`,
    axes: axesOf(map).map(({ parameter, starts }) => ({ name: parameter.name, labels: starts.slice(0, -1).map((start) => valueName(parameter, start)) })),
    rows,
    legend: MEANINGS.filter(([mark]) => used.has(mark) && (map.formula !== null || mark === "ringed")).map(([mark, text]) => ({ mark, text })),
    signs: [...signs].map(([move, sign]) => ({ sign, text: map.moves[move]?.text.replaceAll("`", "") ?? "" })),
    trail: trail.map((state) => spotOf(map, state)),
  };
}
