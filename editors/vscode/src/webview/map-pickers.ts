// The controls that choose a map's family, its axes and the values of its other parameters.
import type { FamilyMap, MapParameter } from "../protocol";
import { html, numberField, numberIn, picker } from "./dom";

export interface Picks {
  family: (state: string) => void;
  axes: (positions: number[]) => void;
  value: (position: number, value: number) => void;
}

function valuePicker({ low, high, value, names }: MapParameter, position: number, picks: Picks): HTMLElement {
  const id = `map-value-${position}`;
  if (names) {
    return picker(id, names, value - low, (index) => { picks.value(position, low + index); });
  }
  const field = Object.assign(numberField(low, high, value), { id });
  field.addEventListener("change", () => { picks.value(position, numberIn(field)); });
  return field;
}

export function pickersOf(map: FamilyMap, picks: Picks): HTMLElement[] {
  const families = map.families.map(({ name }) => name);
  const family = picker("map-family", families, families.indexOf(map.family), (index) => { picks.family(map.families[index]?.state ?? map.state); });
  const axes = map.axes.map(({ parameter }) => parameter);
  const axisPickers = axes.map((current, axis) => {
    // Picking what the other axis has swaps the two.
    const pick = (picked: number): void => { picks.axes(axes.map((other, index) => (index === axis ? picked : other === picked ? current : other))); };
    return html("label", {}, axis === 0 ? "across " : "up ", picker(`map-axis-${axis}`, map.parameters.map(({ name }) => name), current, pick));
  });
  return [
    families.length > 1 ? html("label", {}, "Map of ", family) : html("span", {}, "Map of ", html("code", {}, map.family)),
    ...(map.parameters.length > 1 ? axisPickers : []),
    ...map.parameters.flatMap((parameter, position) => (axes.includes(position) ? [] : [html("label", {}, `${parameter.name} = `, valuePicker(parameter, position, picks))])),
  ];
}
