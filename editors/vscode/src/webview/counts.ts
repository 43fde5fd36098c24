// The fields in which the user says how many of a group take each action.
import type { Group } from "../protocol";
import { html, numberField, numberIn } from "./dom";
import { prose } from "./lines";
import { amount } from "./numbers";

/** The counts always add up: the field that was edited longest ago gives way first. */
export function countFields(group: Group, id: string, onChange: (counts: number[]) => void): HTMLElement {
  const fields = group.actions.map(({ count }, index) => Object.assign(numberField(0, group.size, count), { id: `${id}-${index}` }));
  // At first the legal actions give way, so that nobody defects unless the user says so.
  const isLegal = (field: HTMLInputElement): number => Number(group.actions[fields.indexOf(field)]?.legal);
  let byAge = [...fields].sort((a, b) => isLegal(b) - isLegal(a));
  for (const field of fields) {
    field.disabled = fields.length === 1;
    field.addEventListener("input", () => {
      const others = byAge.filter((other) => other !== field);
      let excess = fields.reduce((sum, it) => sum + numberIn(it), -group.size);
      for (const other of others) {
        const taken = Math.min(numberIn(other), excess);
        other.value = String(numberIn(other) - taken);
        excess -= taken;
      }
      byAge = [...others, field];
      onChange(fields.map(numberIn));
    });
    field.addEventListener("change", () => { field.value = String(numberIn(field)); });
  }
  const labels = group.actions.map(({ action, legal }, index) =>
    html("label", {}, fields[index] ?? "", " ", html("code", {}, action), legal ? "" : html("span", { className: "forbidden" }, " ⚠ forbidden")),
  );
  return html("fieldset", {}, html("legend", {}, ...prose(`Choose for ${group.agents} (${amount(group.size)} in all)`)), ...labels);
}
